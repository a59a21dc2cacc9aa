"""A week's programme: each line's slots, day by day, with their clashes."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, NamedTuple

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import render

from railway_ops.desks import board
from railway_ops.programme.finding import slots_during
from railway_ops.programme.use import READERS
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.forms import DayField
from workflows import clock
from workflows.engine.archive import StoredSituation
from workflows.procedures.slot import Slot
from workflows.procedures.slot.clashes import DEFINITION, Clash, clashes_among
from workflows.procedures.slot.terms import LONGEST, REFUSED, REQUESTED, WITHDRAWN
from workflows.staff.models import Role
from workflows.wording import joined, say

DAY, WEEK = timedelta(days=1), timedelta(days=7)


class WeekForm(forms.Form):
    day = DayField(label=say("The week of"))


class Entry(NamedTuple):
    """A slot on one of its days. One that crosses midnight is on both."""

    slot: Slot
    clashes: list[Clash]
    from_yesterday: bool
    into_tomorrow: bool


@dataclass
class Week:
    monday: date
    stations: frozenset[str]
    situation: StoredSituation

    def __post_init__(self) -> None:
        start, yard = clock.midnight(self.monday), self.situation.yard
        # With the next week, which is counted; and the eve of this one, since a slot at its edge may clash there.
        found = slots_during(self.stations, start - LONGEST, start + 2 * WEEK, yard)
        self.clashes = clashes_among(found, yard)
        booked = [each for each in found if each.state not in (REFUSED, WITHDRAWN)]
        self.slots = [each for each in booked if each.ends_at > start and each.starts_at < start + WEEK]
        self.in_next = sum(each.ends_at > start + WEEK for each in booked)

    @property
    def days(self) -> list[date]:
        return [self.monday + place * DAY for place in range(7)]

    @property
    def waiting(self) -> int:
        return sum(each.state == REQUESTED for each in self.slots)

    @property
    def clashing(self) -> int:
        return sum(bool(self.clashes[each.number]) for each in self.slots)

    def lines(self) -> Iterator[tuple[str, list[tuple[date, list[Entry]]]]]:
        """The lines of the Controller's board that have a slot. At a junction, a slot is on each of its lines."""
        # The board leaves out a halt that has no trouble, and a slot there must not be lost with it.
        drawn = [{stop.code: stop.name for stop in line} for line in board.lines(self.stations, self.situation)]
        halts = sorted({each.station_id for each in self.slots}.difference(*drawn))
        for line in [*drawn, *({code: self.situation.yard.station(code).called} for code in halts)]:
            if own := [each for each in self.slots if each.station_id in line]:
                names = list(line.values())
                name = joined(dict.fromkeys([names[0], names[-1]]), " – ")
                yield name, [(day, list(self._entries(own, day))) for day in self.days]

    def _entries(self, slots: list[Slot], day: date) -> Iterator[Entry]:
        start, end = clock.midnight(day), clock.midnight(day + DAY)
        for slot in slots:
            if slot.starts_at < end and slot.ends_at > start:
                yield Entry(slot, self.clashes[slot.number], slot.starts_at < start, slot.ends_at > end)


@signed_in
def programme(request: Visit) -> HttpResponse:
    actor, today = request.actor, clock.today()
    if not actor.sight:
        raise Http404
    form = WeekForm({"day": request.GET.get("day") or str(today)})
    day = form.cleaned_data["day"] if form.is_valid() else today
    monday = day - day.weekday() * DAY
    week = Week(monday, actor.sight, request.situation)
    context: dict[str, Any] = {"form": form, "week": week, "lines": list(week.lines()), "today": today}
    context |= {"before": monday - WEEK, "after": monday + WEEK, "definition": DEFINITION, "now": clock.now()}
    context["may_ask"] = Role.MAINTAINER in actor.roles or Role.SUPERVISOR in actor.roles
    context["sees_use"] = any(role in READERS for role in actor.roles)
    return render(request, "programme/week.html", context)
