"""The axle counter reset register on the site."""

from collections.abc import Iterator, Mapping

from django.urls import reverse

from railway_ops.registers.columns import (
    SM,
    Column,
    plain,
    signer,
    yes_no,
)
from railway_ops.web.kinds import FAILURES, KindSite, register
from railway_ops.web.tables import Link
from workflows.engine.archive import StoredSituation
from workflows.engine.flags import Flag
from workflows.engine.history import stories
from workflows.engine.models import Record
from workflows.procedures.reset import Reset
from workflows.wording import say


def cooperated_by_phone(numbers: list[str]) -> dict[str, str]:
    """For each reset whose co-operation was relayed, who gave it."""
    resets = Record.objects.filter(number__in=numbers).only("number", "flags", "about", "about_words")
    told = stories(reset for reset in resets if Flag.RELAYED in reset.flags)
    given = ((number, each.stated) for number, story in told.items() for each in story if each.step == "cooperate")
    return {number: stated.get("relayed_from", "") for number, stated in given}


def _cooperated(signed_by: Mapping[str, str], caller: str | None) -> str | None:
    """When it came by phone, the signature is that of the SM who took the call."""
    return say("{name}, by phone", name=caller) if caller else signed_by.get("cooperate")


@register
class ResetSite(KindSite[Reset]):
    kind = Reset
    shelf = FAILURES
    manual = "roles/station-master.md#resetting-an-axle-counter"
    columns = (
        plain(say("Axle counter"), "gear"),
        plain(say("Opened"), "began_at"),
        yes_no(say("Supervisory"), "supervisory"),
        plain(say("Last train"), "last_train"),
        plain(say("Counter before"), "counter_before"),
        plain(say("Counter after"), "counter_after"),
        plain(say("Private number"), "private_number"),
        plain(say("Verified by"), "verified_by"),
        plain(say("Applied"), "applied_at"),
        plain(say("First train"), "train"),
        signer(SM, "apply", "open"),
        Column(say("Co-operated"), ("signed_by",), _cooperated, looks_up=cooperated_by_phone),
    )
    reviewed = True
    expected = ("vacant", "counter_before", "verified_by")

    def desk_links(self, station: str, situation: StoredSituation) -> Iterator[Link]:
        yield Link(say("Reset an axle counter"), reverse("new", args=[Reset.KIND]))
