"""The arithmetic of the analysis. The definitions that stand beside each figure are in `analysis`."""

import math
import statistics
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet, Value

from railway_ops.office.scope import Scope
from railway_ops.registers.counting import minutes_detained, trains_detained
from railway_ops.registers.filters import covers_gear_of
from workflows import clock
from workflows.engine.flags import Flag
from workflows.engine.models import Record
from workflows.engine.procedure import KINDS, Procedure
from workflows.network.models import Division, Gear, Section
from workflows.procedures.failure import Failure
from workflows.procedures.failure.terms import OPEN, STAGES, department_of
from workflows.procedures.obstruction import INCIDENCE, Obstruction


class Spread(NamedTuple):
    known: int
    mean: float | None = None
    median: float | None = None
    ninetieth: int | None = None

    @classmethod
    def of(cls, minutes: Iterable[int]) -> "Spread":
        if not (ordered := sorted(minutes)):
            return cls(0)
        nearest_rank = math.ceil(len(ordered) * 9 / 10)
        return cls(len(ordered), statistics.fmean(ordered), statistics.median(ordered), ordered[nearest_rank - 1])


def reach(division: Division) -> timedelta:
    """How long a failure can go on making later ones repeats."""
    return max(timedelta(days=division.repeat_days), timedelta(hours=division.repeat_hours))


def repeats(times: Sequence[datetime], division: Division) -> Iterator[datetime]:
    """Of one gear's failures in order, those that came too soon after the last, or made too many."""
    for place, at in enumerate(times):
        recent = place + 1 - bisect_left(times, at - timedelta(days=division.repeat_days))
        soon = place > 0 and at - times[place - 1] <= timedelta(hours=division.repeat_hours)
        if soon or recent >= division.repeat_count:
            yield at


@dataclass
class Tally:
    by: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    minutes: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    failures: int = 0
    unsafe: int = 0
    still_open: int = 0
    detained_by_cause: Counter[str] = field(default_factory=Counter)
    repairs_by_station: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))


@dataclass
class GearRecord:
    """One gear's troubles in the span. The ends of a crossover are one gear."""

    gear: Gear
    failures: list[datetime] = field(default_factory=list)
    incidences: list[datetime] = field(default_factory=list)
    repeat_failures: int = 0
    repeat_incidences: int = 0
    causes: Counter[str] = field(default_factory=Counter)

    @property
    def gaps(self) -> list[int]:
        return [clock.minutes_between(*pair) for pair in pairwise(self.failures)]


class Figures:
    def __init__(self, scope: Scope, since: date, until: date, gear_kind: str = "") -> None:
        self.scope, self.since, self.until, self.gear_kind = scope, since, until, gear_kind
        self.start, self.end = clock.midnight(since), clock.midnight(until + timedelta(days=1))

    def _within(self, kind: type[Procedure], start: datetime | None = None) -> QuerySet[Any]:
        return self._of_the_gear(self.scope.own(kind)).filter(began_at__gte=start or self.start, began_at__lt=self.end)

    def _of_the_gear(self, records: QuerySet[Any]) -> QuerySet[Any]:
        return records.filter(covers_gear_of(self.gear_kind)) if self.gear_kind else records

    @cached_property
    def gear(self) -> Mapping[str, Gear]:
        own = list(self.scope.stations)
        sections = Section.objects.filter(Q(from_station__in=own) | Q(to_station__in=own)).values("code")
        return Gear.objects.filter(Q(place__in=own) | Q(place__in=sections)).in_bulk()

    @cached_property
    def tally(self) -> Tally:
        tally = Tally()
        times = ("began_at", "acknowledged_at", "arrived_at", "rectified_at", "closed_at", "minutes")
        memos = self._within(Failure).filter(counted=True)
        fields = ("station", "covers", "cause", "department", "imported", "flags", "state", "detentions", *times)
        for memo in memos.values_list(*fields, named=True).iterator():
            tally.failures += 1
            tally.unsafe += Flag.UNSAFE_SIDE in memo.flags
            tally.still_open += memo.state in OPEN
            tally.detained_by_cause[memo.cause] += minutes_detained(memo.detentions)
            tally.by["cause"][memo.cause] += 1
            tally.by["department"][department_of(memo.department, memo.cause, memo.imported)] += 1
            tally.by["station"][memo.station] += 1
            tally.by["gear_kind"].update({self.gear[ref].kind if ref in self.gear else "" for ref in memo.covers})
            if memo.minutes is None:
                continue
            tally.minutes["repair"].append(memo.minutes)
            tally.repairs_by_station[memo.station].append(memo.minutes)
            for stage, (_, *columns) in STAGES.items():
                start, end = (getattr(memo, name) for name in columns)
                if start and end and start <= end:
                    tally.minutes[stage].append(clock.minutes_between(start, end))
        return tally

    def by_month(self) -> dict[date, int]:
        """For the railway's year in which the span ends, and the year before it."""
        first = clock.month_after(clock.year_begins(self.until), -12)
        months = [clock.month_after(first, count) for count in range(25)]
        edges = list(map(clock.midnight, months))
        memos = self.scope.own(Failure).filter(counted=True, began_at__gte=edges[0], began_at__lt=edges[-1])
        times = self._of_the_gear(memos).values_list("began_at", flat=True)
        counts = Counter(bisect_right(edges, at) - 1 for at in times.iterator())
        return {month: counts[place] for place, month in enumerate(months[:-1])}

    def detention(self) -> dict[type[Procedure], tuple[int, int]]:
        """Trains, and their minutes, for each kind of record that can detain one."""
        found = {name: (0, 0) for name, kind in KINDS.items() if kind.DETAINS}
        span = {"began_at__gte": self.start, "began_at__lt": self.end}
        records = Record.objects.filter(kind__in=found, station__in=self.scope.stations, **span).exclude(detentions=[])
        for name, some in (
            self._of_the_gear(records).exclude(state="cancelled").values_list("kind", "detentions").iterator()
        ):
            trains, minutes = found[name]
            found[name] = trains + trains_detained(some), minutes + minutes_detained(some)
        return {KINDS[name]: figures for name, figures in found.items()}

    def incidences(self) -> int:
        return self._within(Obstruction).filter(state=INCIDENCE).count()

    @cached_property
    def by_gear(self) -> list[GearRecord]:
        earliest = self.start - max(map(reach, self.scope.divisions))
        failures = self._within(Failure, earliest).filter(counted=True)
        incidences = self._within(Obstruction, earliest).filter(state=INCIDENCE).annotate(cause=Value(""))
        found: dict[tuple[str, str], GearRecord] = {}
        divisions = {}
        for name, records in (("failures", failures), ("incidences", incidences)):
            columns = records.order_by("began_at").values_list("station", "began_at", "covers", "cause")
            for station, at, covers, cause in columns:
                listed = (self.gear[ref] for ref in sorted(covers, reverse=True) if ref in self.gear)
                for key, gear in {(g.place, g.crossover or g.ref): g for g in listed}.items():
                    if self.gear_kind not in ("", gear.kind):
                        continue
                    getattr(found.setdefault(key, GearRecord(gear)), name).append(at)
                    found[key].causes[cause] += at >= self.start
                    divisions[key] = self.scope.stations[station].division
        for key, each in found.items():
            # What came just before the span can make a repeat within it, and is not itself counted.
            each.repeat_failures = sum(at >= self.start for at in repeats(each.failures, divisions[key]))
            each.repeat_incidences = sum(at >= self.start for at in repeats(each.incidences, divisions[key]))
            each.failures = [at for at in each.failures if at >= self.start]
            each.incidences = [at for at in each.incidences if at >= self.start]
        return sorted(found.values(), key=lambda each: (-len(each.failures), each.gear.ref))
