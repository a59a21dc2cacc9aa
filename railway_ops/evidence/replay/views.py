from datetime import datetime, timedelta
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from railway_ops.evidence.replay.playing import Replay
from railway_ops.evidence.span import SpanForm
from railway_ops.evidence.timeline import Timeline, records_of, refusals_at
from railway_ops.office.scope import Scope
from railway_ops.records.gathering import incident_of
from railway_ops.web.access import Visit, find, signed_in
from railway_ops.web.links import path_to
from workflows import clock
from workflows.engine.models import Record
from workflows.ledger.models import Entry
from workflows.staff.models import Role
from workflows.wording import say

MOST_STATIONS, MOST_HOURS, MOST_ENTRIES = 6, 48, 2000
LIMITS = say(
    "At most {stations} stations, {hours} hours and {entries} entries. The evidence archive replays more.",
    stations=MOST_STATIONS,
    hours=MOST_HOURS,
    entries=MOST_ENTRIES,
)
A_NIGHT = timedelta(hours=12)
# An incident's replay begins this long before it, and ends this long after.
MARGIN = timedelta(minutes=10)


class ReplayForm(SpanForm):
    longest = timedelta(hours=MOST_HOURS)
    too_long = say("The span must run forwards, for at most {hours} hours.", hours=MOST_HOURS)

    def clean_stations(self) -> list[str]:
        stations = list(dict.fromkeys(self.cleaned_data["stations"]))
        if len(stations) > MOST_STATIONS:
            self.add_error("stations", say("Choose at most {most} stations.", most=MOST_STATIONS))
        return stations


@signed_in
def replay_page(request: Visit) -> HttpResponse:
    scope = Scope.of(request.actor, [Role.OFFICER], request.GET.get("division"))
    form = ReplayForm(scope, request.GET if "start" in request.GET else None)
    soon = clock.now() + timedelta(minutes=1)
    form.initial = {"start": soon - A_NIGHT, "end": soon}
    context = {"scope": scope, "form": form, "limits": LIMITS}
    if form.is_valid():
        stations, start, end = (form.cleaned_data[name] for name in ("stations", "start", "end"))
        records = records_of(stations, start, end)
        if _is_too_much(stations, start, end, records):
            words = say("That is more than {most} entries. Choose fewer stations or hours.", most=MOST_ENTRIES)
            form.add_error("end", words)
        else:
            context |= _shown(request, Replay(Timeline(stations, start, end, records)))
    return render(request, "replay/page.html", context)


def _is_too_much(stations: list[str], start: datetime, end: datetime, records: list[Record]) -> bool:
    """Counted before any is read. A record is read whole, so its entries outside the span count too."""
    if len(records) > MOST_ENTRIES:
        return True
    numbers = [record.number for record in records]
    entries = Entry.objects.filter(subject__in=numbers).count()
    return entries + refusals_at(stations, start, end, numbers).count() > MOST_ENTRIES


def _shown(request: Visit, replay: Replay) -> dict[str, Any]:
    moments, place = replay.moments, replay.place_of(request.GET.get("at", ""))
    return {
        "replay": replay,
        "span": _query(replay.codes, replay.start, replay.end),
        "place": place,
        "now": moments[place],
        "previous": moments[max(place - 1, 0)],
        "next": moments[min(place + 1, len(moments) - 1)],
        "yards": replay.yards_at(place),
        # A browser that follows the links runs no script, and has no use for the other moments' drawings.
        "reel": None if "still" in request.GET else replay.reel(),
    }


def _query(stations: list[str], start: datetime, end: datetime) -> str:
    span = {"start": clock.iso(start), "end": clock.iso(end)}
    return urlencode({"stations": stations} | {name: at.removesuffix("+05:30") for name, at in span.items()}, True, ":")


@signed_in
def replay_incident(request: Visit, number: str) -> HttpResponse:
    actor = request.actor
    incident = incident_of(find(request, number), actor, request.situation)
    stations = [code for code in incident.main.stations if code in actor.stations(Role.OFFICER)]
    if not stations:
        raise Http404
    last = max(record.finished_at or clock.now() for record in incident.records)
    start, end = (at.replace(second=0, microsecond=0) for at in (incident.main.began_at - MARGIN, last + MARGIN))
    if end - start > ReplayForm.longest:
        end = start + ReplayForm.longest
        messages.info(request, say("These are its first {hours} hours. Change the span for more.", hours=MOST_HOURS))
    return redirect(f"{path_to('replay')}?{_query(stations, start, end)}")
