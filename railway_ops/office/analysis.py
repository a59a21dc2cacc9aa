"""The analysis page. Each figure has its definition beside it, and leads to the rows that make it."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any, NamedTuple

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from railway_ops.office.figures import Figures, Spread
from railway_ops.office.scope import Scope
from railway_ops.registers.filters import NOT_KNOWN_CHOICE
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.forms import DayField
from railway_ops.web.tables import Link, Row, Table, duration
from workflows import clock
from workflows.network.models import Gear, GearKind
from workflows.procedures.failure import Cause, Department, Failure
from workflows.procedures.failure.terms import STAGES
from workflows.procedures.obstruction import INCIDENCE, Obstruction
from workflows.staff.models import HEADQUARTERS
from workflows.wording import joined, labels, say

MOST_LISTED = 25
LONGEST_SPAN = timedelta(days=3 * 366)
REPAIR = say("Time to repair: from the failure to its rectification")
SPREAD = [say("Mean"), say("Median"), say("90th percentile")]


class SpanForm(forms.Form):
    since = DayField(label=say("From"))
    until = DayField(label=say("To"))

    def clean(self) -> None:
        if (
            not self.errors
            and not timedelta() <= self.cleaned_data["until"] - self.cleaned_data["since"] <= LONGEST_SPAN
        ):
            self.add_error("until", say("The span must run forwards, for at most three years."))


class Bar(NamedTuple):
    label: object
    failures: int
    percent: int
    address: str


def gear_link(gear: Gear) -> Link:
    return Link(joined([gear.place, str(gear)]), reverse("gear", args=[gear.ref]))


class Analysis(Figures):
    def rows(self, **filters: Any) -> str:
        return self.scope.register(Failure, **{"since": self.since, "until": self.until, "counted": "yes"} | filters)

    def headline(self) -> dict[str, Link]:
        incidences = self.scope.register(Obstruction, since=self.since, until=self.until, state=INCIDENCE)
        return {
            say("Failures"): Link(self.tally.failures, self.rows()),
            say("Incidences"): Link(self.incidences(), incidences),
        }

    def months(self) -> list[tuple[Bar, Bar]]:
        counts = self.by_month()
        most = max(*counts.values(), 1)

        def bar(month: date) -> Bar:
            address = self.rows(since=month, until=clock.month_after(month) - timedelta(days=1))
            return Bar(month, counts[month], round(100 * counts[month] / most), address)

        bars = list(map(bar, counts))
        return list(zip(bars[:12], bars[12:], strict=True))

    def years(self) -> list[str]:
        """The two that `months` compares."""
        year = clock.year_begins(self.until).year
        return [f"{each}–{(each + 1) % 100:02}" for each in (year - 1, year)]

    def charts(self) -> list[tuple[str, str, list[Bar]]]:
        stations = {code: str(station) for code, station in self.scope.stations.items()}
        return [
            (say("By cause"), say("As the Maintainer gave it, or as corrected."), self._bars("cause", labels(Cause))),
            (
                say("By kind of gear"),
                say("A memo counts once under each kind of gear that it covers."),
                self._bars("gear_kind", labels(GearKind)),
            ),
            (
                say("By department"),
                say("The department to which the cause is charged."),
                self._bars("department", labels(Department)),
            ),
            (say("By station"), say("The station that issued the memo."), self._bars("station", stations)),
        ]

    def _bars(self, name: str, words: Mapping[str, str]) -> list[Bar]:
        counts, (unknown, not_known) = self.tally.by[name].most_common(), NOT_KNOWN_CHOICE
        return [
            Bar(
                words.get(key, not_known), count, round(100 * count / counts[0][1]), self.rows(**{name: key or unknown})
            )
            for key, count in counts
        ]

    def tables(self) -> list[Table]:
        return [self._repair(), self._detention(), self._between(), self._repeaters()]

    def _repair(self) -> Table:
        rows: list[Row] = []
        for stage, (words, *_) in {"repair": (REPAIR,), **STAGES}.items():
            known, *spread = Spread.of(self.tally.minutes[stage])
            memos = self.rows(counted=stage if stage in STAGES else "timed")
            rows.append([Link(words, memos), known, *map(duration, spread)])
        note = say(
            "Only counted failures that have been rectified at a known time, and each part only where both its times "
            "are known. An old register seldom has those, so the rows may count different memos. The 90th percentile "
            "is the least time within which nine in ten were done."
        )
        return Table(say("Time to repair"), [say("Time"), say("Failures"), *SPREAD], rows, note)

    def _detention(self) -> Table:
        span = {"since": self.since, "until": self.until, "detained": "yes"}
        rows = [
            [Link(kind.TITLE, self.scope.register(kind, **span)), trains, minutes]
            for kind, (trains, minutes) in self.detention().items()
        ]
        note = say("As recorded on records that began in the span and were not cancelled. A train counts each time.")
        return Table(say("Detention"), [say("Record"), say("Trains detained"), say("Detention minutes")], rows, note)

    def _between(self) -> Table:
        again = [each for each in self.by_gear if each.gaps]
        every = Spread.of(gap for each in again for gap in each.gaps)
        spreads = [(say("All gear"), every)] if again else []
        rows = [
            [name, spread.known, duration(spread.mean), duration(spread.median)]
            for name, spread in [*spreads, *((gear_link(e.gear), Spread.of(e.gaps)) for e in again[:MOST_LISTED])]
        ]
        note = say(
            "From one failure of a listed gear to its next, both in the span. The worst {most} are named.",
            most=MOST_LISTED,
        )
        return Table(say("Time between failures"), [say("Gear"), say("Intervals"), *SPREAD[:2]], rows, note)

    def _repeaters(self) -> Table:
        found = [each for each in self.by_gear if each.repeat_failures or each.repeat_incidences]
        found.sort(key=lambda each: (-each.repeat_failures, -each.repeat_incidences))
        rows = [
            [gear_link(e.gear), len(e.failures), e.repeat_failures, len(e.incidences), e.repeat_incidences]
            for e in found[: 4 * MOST_LISTED]
        ]
        rules = (
            say(
                "{code}: a repeat is the same gear again within {hours} hours, or {count} times in {days} days.",
                code=each.code,
                hours=each.repeat_hours,
                count=each.repeat_count,
                days=each.repeat_days,
            )
            for each in self.scope.divisions
        )
        apart = say("Incidences are counted apart. The worst {most} are listed.", most=4 * MOST_LISTED)
        headings = [say("Gear"), say("Failures"), say("Repeat failures"), say("Incidences"), say("Repeat incidences")]
        return Table(say("Repeaters"), headings, rows, joined([*rules, apart]))


@signed_in
def analysis(request: Visit) -> HttpResponse:
    scope, today = Scope.of(request.actor, HEADQUARTERS, request.GET.get("division")), clock.today()
    form = SpanForm({"since": str(clock.year_begins(today)), "until": str(today)} | request.GET.dict())
    figures = form.is_valid() and Analysis(scope, form.cleaned_data["since"], form.cleaned_data["until"])
    return render(request, "office/analysis.html", {"scope": scope, "form": form, "analysis": figures, "today": today})
