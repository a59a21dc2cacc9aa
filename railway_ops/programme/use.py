"""The office's page of the time asked for, granted and used. Every time is as last corrected."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from django.http import HttpResponse
from django.shortcuts import render

from railway_ops.office.analysis import SpanForm
from railway_ops.office.scope import Scope
from railway_ops.programme.finding import slots_during
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.tables import Duration, Link, Row, Table
from workflows import clock
from workflows.engine.archive import StoredSituation
from workflows.procedures.disconnection import Disconnection
from workflows.procedures.slot import Slot
from workflows.procedures.slot.terms import UNUSED
from workflows.staff.models import HEADQUARTERS, Role
from workflows.wording import joined, say

READERS = (*HEADQUARTERS, Role.SUPERVISOR)
USUAL_SPAN = timedelta(days=30)
MOST_LISTED = 200
ASKED, GRANTED, USED = say("Time asked"), say("Time granted"), say("Time used")


class Use(NamedTuple):
    """`notices` are those under which work began, with any that were split from them."""

    slot: Slot
    notices: list[Disconnection]

    @property
    def granted(self) -> int:
        return self.slot.minutes if self.slot.approved_at else 0

    @property
    def allowed_at(self) -> datetime | None:
        return min(filter(None, (each.allowed_at for each in self.notices)), default=None)

    @property
    def is_in_hand(self) -> bool:
        return not all(each.has_ended for each in self.notices)

    @property
    def used(self) -> int:
        if self.is_in_hand:
            return 0
        return minutes_within(
            (e.allowed_at, e.reconnected_at) for e in self.notices if e.allowed_at and e.reconnected_at
        )


def minutes_within(spans: Iterable[tuple[datetime, datetime]]) -> int:
    """A minute that is in several of them counts once."""
    total, reached = timedelta(), None
    for start, end in sorted(spans):
        start = max(start, reached or start)
        reached = max(start, end)
        total += reached - start
    return total // timedelta(minutes=1)


def uses(scope: Scope, since: date, until: date, situation: StoredSituation) -> list[Use]:
    """A slot counts at its own station, on the day of its start."""
    start, end = clock.midnight(since), clock.midnight(until + timedelta(days=1))
    found = slots_during(scope.stations, start, end, situation.yard)
    slots = [each for each in found if each.starts_at >= start and each.station_id in scope.stations]
    under: dict[str | None, list[Disconnection]] = defaultdict(list)
    within = Slot.objects.filter(starts_at__gte=start, starts_at__lt=end).values("number")
    for notice in Disconnection.objects.filter(slot__in=within):
        under[notice.slot_id].append(notice)
    return [
        Use(slot, [each for each in under[slot.number] if each.number in slot.begun or each.split_from_id])
        for slot in slots
    ]


def _totals(name: object, own: list[Use]) -> Row:
    return [
        name,
        len(own),
        sum(bool(each.granted) for each in own),
        sum(each.slot.state == UNUSED for each in own),
        sum(each.used > each.granted for each in own),
        Duration(sum(each.slot.minutes_asked for each in own)),
        Duration(sum(each.granted for each in own)),
        Duration(sum(each.used for each in own)),
    ]


def by_station(scope: Scope, found: list[Use]) -> Table:
    codes = sorted({each.slot.station_id for each in found})
    rows = [_totals(scope.stations[code], [e for e in found if e.slot.station_id == code]) for code in codes]
    counts = [say("Slots asked for"), say("Approved"), say("Not used"), say("Took longer than granted")]
    note = say(
        "A slot counts on the day of its start. Time used runs from the SM’s permission until the tested "
        "reconnection, and is counted once all the gear is back. Every time is as last corrected."
    )
    rows += [_totals(say("All"), found)] if len(rows) > 1 else []
    empty = say("No slot starts in these days.")
    return Table(say("By station"), [say("Station"), *counts, ASKED, GRANTED, USED], rows, note, when_empty=empty)


def each_slot(found: list[Use]) -> Table:
    rows = [
        [
            Link.to_record(use.slot.number),
            joined([use.slot.about, use.slot.work], ": "),
            use.slot.starts_at,
            use.allowed_at,
            Duration(use.slot.minutes_asked),
            Duration(use.granted) if use.granted else None,
            say("Still disconnected") if use.is_in_hand else Duration(use.used) if use.notices else None,
            use.slot.state_words,
        ]
        for use in found[::-1][:MOST_LISTED]
    ]
    headings = [say("Number"), say("Work"), say("Planned start"), say("Allowed"), ASKED, GRANTED, USED, say("State")]
    note = say("The latest {most} are listed.", most=MOST_LISTED) if len(found) > MOST_LISTED else ""
    return Table(say("Each slot"), headings, rows, note)


@signed_in
def use_page(request: Visit) -> HttpResponse:
    scope = Scope.of(request.actor, READERS, request.GET.get("division"))
    today = clock.today()
    form = SpanForm({"since": str(today - USUAL_SPAN), "until": str(today)} | request.GET.dict())
    context: dict[str, Any] = {"scope": scope, "form": form}
    if form.is_valid():
        found = uses(scope, form.cleaned_data["since"], form.cleaned_data["until"], request.situation)
        context["tables"] = [by_station(scope, found), *([each_slot(found)] if found else [])]
        context["figures"] = dict(zip([ASKED, GRANTED, USED], _totals("", found)[-3:], strict=True))
    return render(request, "programme/use.html", context)
