"""The circulars that ship with the product. Every division takes them up when it is loaded."""

import json
from datetime import timedelta

from django.conf import settings

from workflows import clock
from workflows.network.circulars import Adoption, Circular
from workflows.network.models import Division
from workflows.wording import say

# Ours: none of these orders names a day by which it must be done. An officer may set another.
DUE_AFTER = timedelta(days=90)
SHIPPED = json.loads((settings.ASSETS_DIR / "fixtures" / "circulars.json").read_text(encoding="utf-8"))
WORDS = {text: say(text) for each in SHIPPED for text in (each["title"], each["words"])}


def in_words(text: str) -> str:
    """Our own wording is translated, and an officer's never is."""
    return WORDS.get(text, text)


def adopt() -> None:
    taken = set(Adoption.objects.values_list("division", "circular"))
    wanted = [(code, each["code"]) for code in Division.objects.values_list("code", flat=True) for each in SHIPPED]
    if lacking := [each for each in wanted if each not in taken]:
        Circular.objects.bulk_create([Circular(**each) for each in SHIPPED], ignore_conflicts=True)
        due = clock.today() + DUE_AFTER
        Adoption.objects.bulk_create(
            [Adoption(division_id=division, circular_id=code, due=due) for division, code in lacking],
            ignore_conflicts=True,
        )
