"""One gear's summary, and its whole history."""

from django.http import Http404, HttpResponse
from django.shortcuts import render

from railway_ops.office.gear_year import GearYear
from railway_ops.office.investigated import investigations_of
from railway_ops.office.meeting import cause_and_remedy
from railway_ops.registers.register import FLAGS
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.forms import PAGE, whole_number
from railway_ops.web.tables import Link, Table, Tagged, Tags, duration
from workflows.engine import queries
from workflows.engine.models import Record
from workflows.engine.procedure import KINDS
from workflows.procedures.failure import Failure
from workflows.staff.models import Role
from workflows.wording import say


@signed_in
def gear_page(request: Visit, ref: str) -> HttpResponse:
    situation = request.situation
    gear = situation.yard.gear(ref)
    if gear is None or request.actor.sight.isdisjoint(situation.yard.seeing(ref)):
        raise Http404
    before = whole_number(request.GET.get("before"))
    last = Record.objects.filter(pk=before, cover_rows__gear=ref).first() if before else None
    found = situation.of_any_kind(queries.history_of(ref, KINDS, PAGE + 1, last))
    rows = []
    for record in filter(request.actor.sees, found[:PAGE]):
        memo = record if isinstance(record, Failure) else None
        rows.append(
            [
                *(Link.to_record(record.number), record.began_at, record.TITLE, record.summary()),
                memo and cause_and_remedy(memo),
                memo and duration(memo.minutes),
                Tagged(record.state_words, Tags(FLAGS[flag] for flag in record.flags)),
            ]
        )
    headings = [say("Number"), say("When"), say("Record"), say("About"), say("Cause"), say("Duration")]
    investigation = investigations_of([ref]).get(ref)
    engineers = request.actor.stations(Role.SUPERVISOR) | request.actor.stations(Role.OFFICER)
    is_theirs = not gear.retired and not engineers.isdisjoint(situation.yard.seeing(ref))
    context = {
        "investigation": investigation,
        "may_investigate": is_theirs and (investigation is None or investigation.has_ended),
        "gear": gear,
        "year": not last and GearYear(gear, situation.yard.station(situation.yard.seeing(ref)[0]).division),
        "status": situation.status(ref),
        "routes": situation.yard.routes_over(ref),
        "table": Table(
            say("History"), [*headings, say("State")], rows, when_empty=say("Nothing has been recorded of this gear.")
        ),
        "older": found[PAGE - 1].pk if len(found) > PAGE else None,
    }
    return render(request, "office/gear.html", context)
