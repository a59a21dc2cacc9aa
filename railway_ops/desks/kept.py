"""Cards and rows that a control desk has made already.

Such a desk is drawn again at every step in its division, and a step changes only the rows of its own stations.
Making the others afresh was half of the desk's time. Each is kept until its stations' beats move, and for a minute
at most.
"""

import hashlib
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from django import template
from django.core.cache import caches
from django.middleware.csrf import get_token
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import get_language

from railway_ops.desks.rows import Row
from railway_ops.records.cards import Card
from railway_ops.web.access import Visit
from railway_ops.web.polling import Look
from railway_ops.web.tags import running_clock
from workflows import clock, sql
from workflows.ledger.writing import station_chain
from workflows.network.edition import shelf_of
from workflows.staff.models import Role

register = template.Library()

LONGEST = timedelta(minutes=1)
CLOCK = re.compile(r'<time class="clock".*?</time>')


class KeptCard(NamedTuple):
    card: Card
    beats: list[int]
    made_at: datetime


class Kept:
    """Make it before reading the desk's records, so that nothing is kept under a later beat than the one it shows."""

    def __init__(self, request: Visit, role: Role, now: Look) -> None:
        chains = {station_chain(code): code for code in now.stations}
        found = sql.rows(f"SELECT name, beat FROM workflows_chain WHERE name IN ({sql.each(chains)})", chains)
        self.role, self._beats = role, dict.fromkeys(now.stations, 0) | {chains[name]: beat for name, beat in found}
        self._shelf, self._reader = shelf_of(now.edition), ("cards", now.user, role.value, now.duties, get_language())
        # A row's buttons carry a token that is good in this browser alone.
        get_token(request)
        self._browser = (*self._reader, now.edition, request.META["CSRF_COOKIE"])
        self._now = clock.now()
        self._cards: dict[str, KeptCard] = {
            number: each
            for number, each in self._shelf.get(self._reader, {}).items()
            if each.beats == self._beats_of([each.card]) and abs(self._now - each.made_at) < LONGEST
        }

    def _beats_of(self, cards: Iterable[Card]) -> list[int]:
        """None at all if a station is in another division, since nothing would tell of a change there."""
        stations = sorted({code for card in cards for code in card.record.stations})
        return [self._beats[code] for code in stations] if self._beats.keys() >= set(stations) else []

    def cards(self) -> dict[str, Card]:
        """By number. Each is a copy, to which the desk may add."""
        return {number: replace(each.card, advices=[]) for number, each in self._cards.items()}

    def keep(self, cards: Iterable[Card]) -> None:
        """These alone, as `card_for` made them."""
        kept = {
            card.record.number: self._cards.get(card.record.number) or KeptCard(replace(card), beats, self._now)
            for card in cards
            if (beats := self._beats_of([card]))
        }
        self._shelf.put(self._reader, kept, 0 if self._reader in self._shelf else 100)

    def drawing(self, name: str, cards: list[Card], draw: Callable[[], list[str]]) -> list[str]:
        if not (beats := self._beats_of(cards)):
            return draw()
        told = [(card.record.number, [advice.pk for advice in card.advices]) for card in cards]
        key = hashlib.sha256(repr((self._browser, name, beats, told)).encode()).hexdigest()
        return caches["rows"].get_or_set(key, draw, LONGEST.seconds) or []


@register.simple_tag(takes_context=True)
def desk_row(context: template.Context, name: str, shown: Row | Card) -> SafeString:
    """Like `{% include name %}`, for a template that shows only this row or card. Its clock is always drawn afresh."""
    row = template.Engine.get_default().get_template(name)
    kept: Kept | None = context.get("kept")
    if not kept:
        return row.render(context)
    cards, main = (shown.cards, shown.main) if isinstance(shown, Row) else ([shown], shown)
    first, *rest = kept.drawing(name, cards, lambda: CLOCK.split(row.render(context)))
    return mark_safe(first + "".join(running_clock(main.since) + each for each in rest))
