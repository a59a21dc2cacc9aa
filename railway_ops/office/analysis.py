"""The analysis page. Each figure has its definition beside it, and leads to the rows that make it."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any, NamedTuple

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from railway_ops.office.figures import Figures, Spread
from railway_ops.office.findings import Finding, findings
from railway_ops.office.scope import Scope
from railway_ops.registers.filters import NOT_KNOWN_CHOICE, QuickSelect
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.forms import DayField
from railway_ops.web.tables import Link, Row, Table, duration
from workflows import clock
from workflows.engine.procedure import Procedure
from workflows.network.models import Gear, GearKind
from workflows.procedures.failure import Cause, Department, Failure
from workflows.procedures.failure.terms import STAGES
from workflows.procedures.obstruction import INCIDENCE, Obstruction
from workflows.staff.models import HEADQUARTERS, Role
from workflows.wording import joined, labels, say

READERS = (*HEADQUARTERS, Role.SUPERVISOR)
ALL = ("", say("All"))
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


class AnalysisForm(SpanForm):
    station = forms.ChoiceField(label=say("Station"), required=False, widget=QuickSelect)
    gear_kind = forms.ChoiceField(
        label=say("Kind of gear"), required=False, widget=QuickSelect, choices=[ALL, *labels(GearKind).items()]
    )

    def __init__(self, scope: Scope, given: Mapping[str, str]) -> None:
        super().__init__(given)
        self.scope, stations = scope, self.fields["station"]
        assert isinstance(stations, forms.ChoiceField)
        stations.choices = [ALL, *((code, str(each)) for code, each in scope.stations.items())]

    def analysis(self) -> "Analysis":
        given = self.cleaned_data
        scope = self.scope.only(given["station"]) if given["station"] else self.scope
        return Analysis(scope, given["since"], given["until"], given["gear_kind"])


class Bar(NamedTuple):
    label: object
    failures: int
    percent: int
    address: str


def gear_link(gear: Gear) -> Link:
    return Link(joined([gear.place, str(gear)]), reverse("gear", args=[gear.ref]))


class Analysis(Figures):
    def _register(self, kind: type[Procedure], **filters: Any) -> str:
        chosen = {"since": self.since, "until": self.until, "gear_kind": self.gear_kind}
        return self.scope.register(kind, **chosen | filters)

    def rows(self, **filters: Any) -> str:
        return self._register(Failure, **{"counted": "yes"} | filters)

    @property
    def name(self) -> str:
        return joined([self.scope.name, labels(GearKind).get(self.gear_kind)], " · ")

    def to_act_on(self) -> list[Finding]:
        return list(findings(self, self.rows))

    def headline(self) -> dict[str, Link]:
        return {
            say("Failures"): Link(self.tally.failures, self.rows()),
            say("Incidences"): Link(self.incidences(), self._register(Obstruction, state=INCIDENCE)),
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
        kinds = say("A memo counts once under each kind of gear that it covers.")
        departments = say("The department to which the cause is charged.")
        charts = {
            "cause": (say("By cause"), say("As the Maintainer gave it, or as corrected."), labels(Cause)),
            "gear_kind": (say("By kind of gear"), kinds, labels(GearKind)),
            "department": (say("By department"), departments, labels(Department)),
            "station": (say("By station"), say("The station that issued the memo."), stations),
        }
        chosen = {"gear_kind": self.gear_kind, "station": len(stations) == 1}
        return [
            (title, definition, self._bars(name, words))
            for name, (title, definition, words) in charts.items()
            if not chosen.get(name)
        ]

    def _bars(self, name: str, words: Mapping[str, str]) -> list[Bar]:
        # Equal counts go by name, since a database gives its rows in no set order.
        counts = sorted(self.tally.by[name].items(), key=lambda each: (-each[1], each[0] or ""))
        unknown, not_known = NOT_KNOWN_CHOICE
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
        rows = [
            [Link(kind.TITLE, self._register(kind, detained="yes")), trains, minutes]
            for kind, (trains, minutes) in self.detention().items()
        ]
        note = say("As recorded on records that began in the span and were not cancelled. A train counts each time.")
        headings = [say("Record"), say("Trains detained"), say("Detention minutes")]
        return Table(say("Detention"), headings, rows, note, when_empty=say("No detention was recorded in this span."))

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
        headings, empty = [say("Gear"), say("Intervals"), *SPREAD[:2]], say("No listed gear failed twice in this span.")
        return Table(say("Time between failures"), headings, rows, note, when_empty=empty)

    def _repeaters(self) -> Table:
        found = [each for each in self.by_gear if each.repeat_failures or each.repeat_incidences]
        found.sort(key=lambda each: (-each.repeat_failures, -each.repeat_incidences))
        rows = [
            [
                gear_link(e.gear),
                Link(len(e.failures), self.rows(gear=e.gear.ref)),
                e.repeat_failures,
                Link(len(e.incidences), self._register(Obstruction, state=INCIDENCE, gear=e.gear.ref)),
                e.repeat_incidences,
            ]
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
        empty = say("No gear was a repeater in this span.")
        return Table(say("Repeaters"), headings, rows, joined([*rules, apart]), when_empty=empty)


@signed_in
def analysis(request: Visit) -> HttpResponse:
    scope, today = Scope.of(request.actor, READERS, request.GET.get("division")), clock.today()
    form = AnalysisForm(scope, {"since": str(clock.year_begins(today)), "until": str(today)} | request.GET.dict())
    figures = form.is_valid() and form.analysis()
    return render(request, "office/analysis.html", {"scope": scope, "form": form, "analysis": figures, "today": today})
