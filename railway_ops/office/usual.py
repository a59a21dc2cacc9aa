"""The weeks before a morning meeting: what is usual, and which gear had given trouble already."""

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

from django.db.models import Min, QuerySet

from railway_ops.office.figures import Spread, reach, repeats
from railway_ops.office.scope import Scope
from railway_ops.registers.counting import minutes_detained, trains_detained
from railway_ops.web.tables import as_text, duration
from workflows.engine.models import Record
from workflows.engine.procedure import KINDS
from workflows.procedures.duty import Duty
from workflows.procedures.obstruction import INCIDENCE
from workflows.wording import say

DAY = timedelta(days=1)
MOST_MORNINGS, FEWEST_MORNINGS = 28, 7
NONE = "–"


class Day(NamedTuple):
    """What 24 hours came to."""

    failures: int
    incidences: int
    trains: int
    minutes_detained: int
    repairs: list[int]


class Figure(NamedTuple):
    label: str
    value: str
    usual: str
    is_high: bool


class Trouble(NamedTuple):
    began_at: datetime
    pk: int
    kind: str
    state: str
    covers: list[str]
    detentions: list[dict[str, int]]
    is_failure: bool | None
    minutes: int | None
    cause: str | None


def troubles(records: QuerySet[Record]) -> list[Trouble]:
    """Those that were not cancelled, of whatever kind, in one query."""
    shared = ("began_at", "pk", "kind", "state", "covers", "detentions")
    of_a_memo = ("as_failure__counted", "as_failure__minutes", "as_failure__cause")
    return [Trouble(*each) for each in records.exclude(state="cancelled").values_list(*shared, *of_a_memo)]


class Past:
    """The few weeks that end 24 hours after `start`. Nothing older is read, so years of records cost nothing."""

    def __init__(self, scope: Scope, start: datetime) -> None:
        self.start, (self.division,) = start, scope.divisions
        self.reach = reach(self.division)
        self.since = start - MOST_MORNINGS * DAY
        self.records = Record.objects.filter(
            station__in=scope.stations, began_at__gte=self.since - self.reach, began_at__lt=start + DAY
        )
        self.kinds = [name for name, kind in KINDS.items() if kind.DETAINS]

    @cached_property
    def _troubles(self) -> list[Trouble]:
        return troubles(self.records.filter(kind__in=self.kinds))

    @cached_property
    def _by_gear(self) -> dict[tuple[str, str], list[Trouble]]:
        found = defaultdict(list)
        for trouble in self._troubles:
            for ref in trouble.covers if trouble.is_failure or trouble.state == INCIDENCE else ():
                found[trouble.kind, ref].append(trouble)
        return found

    def repeated(self, record: Record) -> str:
        """Why this failure or incidence is a repeat, if it is one. Each sort is counted apart."""
        at, most = record.began_at, 0
        for ref in record.covers if at >= self.since else ():
            earlier = (each for each in self._by_gear.get((record.kind, ref), ()) if each[:2] < (at, record.pk))
            times = [*sorted(each.began_at for each in earlier if each.began_at >= at - self.reach), at]
            if at in repeats(times, self.division):
                most = max(most, len(times))
        return say("Repeated: {count} in {days} days", count=most, days=math.ceil(self.reach / DAY)) if most else ""

    @cached_property
    def mornings(self) -> int:
        """How many earlier mornings can be compared. Days before the first record do not count as quiet days."""
        first = self.records.filter(kind__in=[Duty.KIND, *self.kinds]).aggregate(at=Min("began_at"))["at"]
        return max(0, min(MOST_MORNINGS, (self.start - first) // DAY)) if first else 0

    @property
    def is_enough(self) -> bool:
        return self.mornings >= FEWEST_MORNINGS

    def _day(self, start: datetime) -> Day:
        begun = [each for each in self._troubles if start <= each.began_at < start + DAY]
        failures = [each for each in begun if each.is_failure]
        detentions = [detention for each in begun for detention in each.detentions]
        return Day(
            len(failures),
            sum(each.state == INCIDENCE for each in begun),
            trains_detained(detentions),
            minutes_detained(detentions),
            [each.minutes for each in failures if each.minutes is not None],
        )

    def against(self, today: Day) -> list[Figure]:
        days = [self._day(self.start - back * DAY) for back in range(1, self.mornings + 1) if self.is_enough]
        return [
            _count(say("Failures"), today.failures, [each.failures for each in days]),
            _count(say("Incidences"), today.incidences, [each.incidences for each in days]),
            _count(say("Trains detained"), today.trains, [each.trains for each in days]),
            _count(say("Detention minutes"), today.minutes_detained, [each.minutes_detained for each in days]),
            _repair(today.repairs, [minutes for each in days for minutes in each.repairs]),
        ]

    def definition(self) -> str:
        if not self.is_enough:
            words = say("Too little history to say what is usual. It takes {fewest} mornings, and there are {count}.")
            return words.given(fewest=FEWEST_MORNINGS, count=self.mornings)
        return say(
            "The usual is the mean of the {count} mornings before, and for repairs their median. "
            "High is above nine in ten of them.",
            count=self.mornings,
        )


def _is_high(value: float | None, earlier: Sequence[int]) -> bool:
    ninetieth = Spread.of(earlier).ninetieth
    return value is not None and ninetieth is not None and value > ninetieth


def _count(label: str, value: int, earlier: Sequence[int]) -> Figure:
    return Figure(label, str(value), f"{statistics.fmean(earlier):.1f}" if earlier else NONE, _is_high(value, earlier))


def _repair(today: Sequence[int], earlier: Sequence[int]) -> Figure:
    median, usual = Spread.of(today).median, Spread.of(earlier).median
    value, usually = (as_text(duration(each)) or NONE for each in (median, usual))
    # With fewer than ten earlier repairs, chance alone would often make today's look high.
    return Figure(say("Median time to repair"), value, usually, len(earlier) >= 10 and _is_high(median, earlier))
