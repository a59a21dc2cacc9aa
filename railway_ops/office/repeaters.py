"""The gear at some stations that is a repeater now, by its division's rule."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from math import ceil

from railway_ops.office.figures import reach, repeats
from workflows import clock
from workflows.engine.models import Held
from workflows.engine.situation import Situation
from workflows.network.models import Division, Gear
from workflows.procedures.failure import Failure
from workflows.procedures.investigation import Investigation
from workflows.wording import sentence


@dataclass
class Repeater:
    """The ends of a crossover are one gear. `remedy` is the work last done on it."""

    gear: Gear
    division: Division
    failures: list[datetime] = field(default_factory=list)
    remedy: str = ""
    is_investigated: bool = False

    @property
    def title(self) -> str:
        return sentence(str(self.gear))

    @property
    def days(self) -> int:
        return ceil(reach(self.division) / timedelta(days=1))


def _investigated(stations: Collection[str], situation: Situation) -> set[str]:
    held = (each for code in stations for each in situation.at(code, Held.OPEN) if each.kind == Investigation.KIND)
    return {ref for record in situation.records(Investigation, (each.number for each in held)) for ref in record.covers}


def repeaters(stations: Collection[str], situation: Situation) -> list[Repeater]:
    """The worst first, from one query that reads only the last few weeks."""
    yard, investigated = situation.yard, _investigated(stations, situation)
    divisions = {code: yard.station(code).division for code in stations}
    since = {code: clock.now() - reach(each) for code, each in divisions.items()}
    memos = Failure.objects.filter(
        kind=Failure.KIND, station__in=stations, began_at__gte=min(since.values(), default=clock.now()), counted=True
    )
    found: dict[tuple[str, str], Repeater] = {}
    rows = memos.order_by("began_at").values_list("station", "began_at", "covers", "work_done")
    for station, at, covers, done in rows:
        listed = filter(None, map(yard.gear, sorted(covers, reverse=True) if at >= since[station] else ()))
        for key, gear in {(each.place, each.crossover or each.ref): each for each in listed}.items():
            repeater = found.setdefault(
                key, Repeater(gear, divisions[station], is_investigated=gear.ref in investigated)
            )
            repeater.failures.append(at)
            repeater.remedy = done or repeater.remedy
    again = (each for each in found.values() if any(repeats(each.failures, each.division)))
    return sorted(again, key=lambda each: (len(each.failures), each.failures[-1]), reverse=True)
