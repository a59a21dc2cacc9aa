"""Each train as one row, whether it is listed as waiting, has an authority, or both."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.utils.timezone import localtime

from railway_ops.records.cards import Card
from railway_ops.web.kinds import site_of
from workflows.engine.refusals import Lead


@dataclass(eq=False)
class Train:
    """`cards` are those of its listing and of its authority, whichever it has."""

    name: str
    cards: list[Card]

    @property
    def since(self) -> datetime:
        return min(card.record.began_at for card in self.cards)

    @property
    def left_at(self) -> datetime | None:
        return site_of(self.card.record).left_at(self.card.record)

    @property
    def left_words(self) -> str:
        return site_of(self.card.record).left_words.given(time=f"{localtime(self.left_at):%H:%M}")

    @cached_property
    def card(self) -> Card:
        """The one on which something is due."""
        return next((card for card in reversed(self.cards) if card.mine), self.cards[-1])

    @property
    def progress(self) -> str:
        return site_of(self.card.record).progress(self.card.record)

    @property
    def gear(self) -> set[str]:
        return set(self.cards[-1].record.covers)

    @property
    def lead(self) -> Lead | None:
        return next((lead for due in self.card.mine for lead in due.leads), None)


def trains_among(cards: Iterable[Card], station: str = "") -> list[Train]:
    """In the order that they came to a stand, and then those that have passed.

    With a `station`, another's train is among them only while it waits for a step from here.
    """
    found: dict[tuple[str, str, object], list[Card]] = defaultdict(list)
    for card in cards:
        record, site = card.record, site_of(card.record)
        is_ours = station in ("", record.station_id) or bool(card.mine)
        if (name := site.train(record)) and not record.has_ended and is_ours:
            # A train that has passed one signal may be waiting again at the next.
            found[record.station_id, name.casefold(), site.left_at(record)].append(card)
    trains = [Train(site_of(own[0].record).train(own[0].record), own) for own in found.values()]
    return sorted(trains, key=lambda train: (train.left_at is not None, train.since, train.cards[0].record.pk))
