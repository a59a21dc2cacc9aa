"""The station diary: every entry that a station sees, in order of time, for a day, a shift or one SM's duty."""

from datetime import date, datetime, timedelta
from hashlib import sha256
from typing import Any
from uuid import uuid4

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from railway_ops.registers.views import tabs
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.forms import DayField, TextField
from railway_ops.web.kinds import site_of
from workflows import clock
from workflows.engine import gateway
from workflows.engine.archive import with_entries_between
from workflows.engine.history import Line, histories
from workflows.engine.models import Record
from workflows.engine.refusals import Refused
from workflows.engine.scope import at_stations, near
from workflows.network.yard import Yard
from workflows.procedures.duty import Duty
from workflows.wording import say

SHIFTS = {"": (0, 24), "night": (0, 8), "day": (8, 16), "evening": (16, 24)}


class DiaryForm(forms.Form):
    station = forms.ChoiceField(label=say("Station"))
    day = DayField(label=say("Day"))
    shift = forms.ChoiceField(label=say("Shift"), required=False)


class NoteForm(forms.Form):
    text = TextField(say("Write in the diary"), long=True)

    def write(self, request: Visit) -> bool:
        """What an SM writes is a remark on their duty, so it is in the ledger and the evidence like any other."""
        actor = request.actor
        if not self.is_valid():
            return False
        if not actor.on_duty_at:
            self.add_error(None, say("Only the SM on duty writes in the diary. Take over the station first."))
            return False
        # Back shows the page with its old mark, and new words under that mark are a new entry.
        marked = f"{self.data.get('once') or uuid4()} {self.cleaned_data['text']}"
        remark = gateway.Request(Duty.KIND, "remark", self.cleaned_data, actor.duty)
        try:
            gateway.submit(actor.user, remark, key=sha256(marked.encode()).hexdigest())
        except Refused as refusal:
            self.add_error(None, str(refusal))
        return not self.errors


def _spans(station: str, day: date) -> dict[str, tuple[str, datetime, datetime]]:
    midnight = clock.midnight(day)
    spans: dict[str, tuple[str, datetime, datetime]] = {
        name: (
            say("{start}:00 to {end}:00", start=f"{start:02}", end=f"{end:02}") if name else say("The whole day"),
            midnight + timedelta(hours=start),
            midnight + timedelta(hours=end),
        )
        for name, (start, end) in SHIFTS.items()
    }
    overlapping = Duty.objects.filter(
        Q(left_at=None) | Q(left_at__gte=midnight), station=station, began_at__lt=spans[""][2]
    )
    for duty in overlapping.order_by("began_at"):
        # A duty that nobody ended would otherwise bring weeks on to one page.
        start = max(duty.began_at, midnight - timedelta(days=1))
        end = min((duty.left_at or clock.now()) + timedelta(seconds=1), midnight + timedelta(days=2))
        spans[duty.number] = (
            say("Duty of {holder}, from {time}", holder=duty.holder, time=clock.show(duty.began_at)),
            start,
            end,
        )
    return spans


def written_between(station: str, start: datetime, end: datetime, yard: Yard) -> list[tuple[Line, Record]]:
    """Each entry is on the page for the time at which it happened, as last corrected."""
    # A record of a section may be in the chain of its other end, or of a station that shares the memo.
    during = with_entries_between(near([station], yard), start, end)
    records = at_stations(Record, [station], yard, by_id=True).filter(number__in=during).in_bulk(field_name="number")
    working = (record for record in records.values() if not site_of(record).stands_apart)
    lines = [line for story in histories(working).values() for line in story if start <= line.at < end]
    lines.sort(key=lambda line: (line.at, line.recorded, line.entry["seq"]))
    return [(line, records[line.entry["subject"]]) for line in lines]


@signed_in
def diary(request: Visit) -> HttpResponse:
    actor = request.actor
    if not actor.sight:
        raise Http404
    note = NoteForm(request.POST or None)
    if note.write(request):
        messages.success(request, say("It is written in the diary."))
        return redirect("diary")
    given = {"station": actor.on_duty_at or min(actor.sight), "day": str(clock.day(clock.now()))} | request.GET.dict()
    form = DiaryForm(given | {"shift": ""})
    _offer(form, "station", [(code, code) for code in sorted(actor.sight)])
    context: dict[str, Any] = {"form": form, "is_diary": True}
    if actor.on_duty_at or note.is_bound:
        context["note"] = note
    if form.is_valid():
        code, yard = form.cleaned_data["station"], request.situation.yard
        spans = _spans(code, form.cleaned_data["day"])
        _offer(form, "shift", [(name, span[0]) for name, span in spans.items()])
        form.data = given
        _, start, end = spans.get(given.get("shift", ""), spans[""])
        rows = written_between(code, start, end, yard)
        context |= {"station": yard.station(code), "start": start, "end": end, "rows": rows}
    return render(request, "registers/diary.html", context | tabs())


def _offer(form: forms.Form, name: str, choices: list[tuple[str, str]]) -> None:
    field = form.fields[name]
    assert isinstance(field, forms.ChoiceField)
    field.choices = choices
