"""One gear's last twelve months: its summary, and its chart."""

from collections import Counter
from datetime import date
from typing import NamedTuple

from railway_ops.office.figures import Spread, reach, repeats
from railway_ops.office.findings import commonest_cause
from railway_ops.office.usual import Trouble, troubles
from railway_ops.registers.counting import minutes_detained, trains_detained
from railway_ops.web.tables import as_text, duration
from workflows import clock
from workflows.engine.models import Cover, Record
from workflows.network.models import Division, Gear, GearKind
from workflows.procedures.failure import Failure
from workflows.procedures.obstruction import INCIDENCE, Obstruction
from workflows.wording import say

MONTHS = 12
# In pixels: where the bars stand, and the height of the tallest.
FLOOR, TALLEST = 100, 80


class Column(NamedTuple):
    """A bar of the chart. `left`, `middle` and `width` are shares of the chart's width, so that text keeps its size."""

    series: str
    figure: int
    left: str
    middle: str
    width: str
    top: int
    height: int


class Month(NamedTuple):
    first: date
    failures: int
    incidences: int
    middle: str
    columns: list[Column]


class GearYear:
    def __init__(self, gear: Gear, division: Division) -> None:
        self.is_point, self.division = gear.kind == GearKind.POINT, division
        self.firsts = [clock.month_after(clock.today(), -back) for back in reversed(range(MONTHS))]
        self.start = clock.midnight(self.firsts[0])
        covering = Cover.objects.filter(
            gear=gear.ref, kind__in=[Failure.KIND, Obstruction.KIND], opened_at__gte=self.start - reach(division)
        )
        found = sorted(troubles(Record.objects.filter(pk__in=covering.values("record"))))
        self._failed_at = [each.began_at for each in found if each.is_failure]
        self._troubles = [each for each in found if each.began_at >= self.start]
        self.failures = [each for each in self._troubles if each.is_failure]
        self.incidences = [each for each in self._troubles if each.state == INCIDENCE]

    def figures(self) -> dict[str, object]:
        detentions = [detention for each in self._troubles for detention in each.detentions]
        repair = Spread.of(each.minutes for each in self.failures if each.minutes is not None)
        return {
            say("Failures"): len(self.failures),
            say("Repeat failures"): sum(at >= self.start for at in repeats(self._failed_at, self.division)),
            **({say("Incidences"): len(self.incidences)} if self.is_point else {}),
            say("Median time to repair"): as_text(duration(repair.median)) or "–",
            say("Trains detained"): trains_detained(detentions),
            say("Detention minutes"): minutes_detained(detentions),
        }

    def commonest_cause(self) -> str:
        return commonest_cause(Counter(each.cause or "" for each in self.failures))

    def months(self) -> list[Month]:
        failures, incidences = _by_month(self.failures), _by_month(self.incidences)
        series = {"failures": failures} | ({"incidences": incidences} if incidences else {})
        most = max([2, *failures.values(), *incidences.values()])
        width = 0.7 / len(series)

        def column(name: str, count: int, left: float) -> Column:
            height = max(2, round(TALLEST * count / most))
            return Column(name, count, _across(left), _across(left + width / 2), _across(width), FLOOR - height, height)

        return [
            Month(
                first,
                failures[first],
                incidences[first],
                _across(place + 0.5),
                [
                    column(name, counts[first], place + 0.15 + order * width)
                    for order, (name, counts) in enumerate(series.items())
                    if counts[first]
                ],
            )
            for place, first in enumerate(self.firsts)
        ]


def _by_month(found: list[Trouble]) -> Counter[date]:
    return Counter(clock.day(each.began_at).replace(day=1) for each in found)


def _across(months: float) -> str:
    return f"{100 * months / MONTHS:.2f}%"
