"""A record's page, and its sealed form."""

from django.http import Http404, HttpResponse, HttpResponseBase
from django.middleware.csrf import get_token
from django.shortcuts import render

from railway_ops.files.attachments import attached_file
from railway_ops.printing import documents
from railway_ops.printing.composing import compose
from railway_ops.records import reach
from railway_ops.records.cards import card_for
from railway_ops.records.foresight import Prompt
from railway_ops.records.incidents import first_claim, precedence
from railway_ops.records.naming import put_in_words
from railway_ops.records.offers import further_offers, guest_leads
from railway_ops.records.timeline import stages_of
from railway_ops.web.access import Visit, find, signed_in
from railway_ops.web.kinds import Shown, panels_for, site_of
from railway_ops.web.polling import look, nothing_new
from workflows.engine.actor import Actor, is_outsider
from workflows.engine.archive import StoredSituation, is_for, made_under
from workflows.engine.history import entries_of, histories, history
from workflows.engine.models import Held, Record
from workflows.engine.procedure import Procedure
from workflows.staff.models import Role


@signed_in
def record_page(request: Visit, number: str) -> HttpResponse:
    actor, situation = request.actor, request.situation
    now = look([number.partition("/")[0]], actor.user)
    record = find(request, number)
    if outsider := is_outsider(actor, record):
        now = now._replace(beat=_own_beat(record, actor, situation))
    if answer := nothing_new(request, now):
        return answer
    family = [] if outsider else site_of(record).family(record)
    related = _related(record, family, actor, situation)
    card = card_for(record, actor, situation)
    advices = reach.advices_of([record])
    card.advices = [advice for advice in advices if is_for(advice, actor)]
    possible = further_offers(card, actor, situation)
    blocked = [each for each in possible if each.blocked and each.lead.step not in site_of(record).seldom_wanted]
    stories = histories([record, *family], outsider)
    lines = stories.pop(number)
    names = put_in_words(lines, situation, (advice.user for advice in advices))
    context = {
        "record": record,
        "station": situation.yard.station(record.station_id),
        "beat": now.beat,
        "card": card,
        "stages": stages_of(record, lines),
        "blocked": blocked,
        "more": [offer for offer in possible if offer not in blocked],
        "lines": lines,
        "flags": [flag for flag in record.flags if not outsider or flag in record.OUTSIDE_FLAGS],
        "outsider": outsider,
        "site": site_of(record),
        "panels": panels_for(Shown(record, actor, situation, outsider, lines, list(stories.values()))),
    }
    if not outsider:
        context |= {
            "guest_leads": guest_leads(card, lines, actor, situation),
            "sealing_fault": documents.sealing_fault(record),
            "advices": [(advice, names.get(advice.user) or Role(advice.role).label) for advice in advices[-30:]],
            "related": related,
            "in_an_incident": precedence(record) or first_claim(record, related),
        }
        context |= reach.troubles(advices, actor, situation)
    return render(request, "records/record.html", context)


def _own_beat(record: Procedure, actor: Actor, situation: StoredSituation) -> int:
    """The station's beat would tell a Loco Pilot when it is busy. This moves only with what their page shows."""
    is_held_back = any(isinstance(due, Prompt) and due.blocked for due in card_for(record, actor, situation).mine)
    return 2 * record.version + is_held_back


def _related(record: Procedure, family: list[Record], actor: Actor, situation: StoredSituation) -> list[Procedure]:
    numbers = {*record.linked, *(each.number for each in family)}
    if record.has_ended:
        numbers.update(made_under(record))
    else:
        numbers |= {holding.number for holding in situation.on(record.covers, *Held)} - {record.number}
    return sorted(filter(actor.sees, situation.of_any_kind(numbers)), key=lambda each: each.pk)


@signed_in
def since(request: Visit, number: str, version: int) -> HttpResponse:
    """Polled by a step's page. The work is often done before the signing, so a refusal then would come too late."""
    record = find(request, number)
    if request.GET.get("shown", str(version)) == str(record.version):
        return HttpResponse(status=204)
    lines = history(type(record), entries_of(number), is_outsider(request.actor, record))
    context = {"record": record, "version": version, "changes": [line for line in lines if line.version > version]}
    return render(request, "records/since.html", context)


@signed_in
def sealed_form(request: Visit, number: str) -> HttpResponseBase:
    record = find(request, number)
    if document := documents.current(record, request.actor):
        return documents.response(document)
    response = render(
        request,
        "records/sealing.html",
        {"record": record, "fault": documents.ask_for(record, request.actor)},
        status=202,
    )
    response["Refresh"] = "1"
    return response


@signed_in
def print_now(request: Visit, number: str) -> HttpResponse:
    """The same form as a page to print, for one that a Loco Pilot carries and that cannot wait for its seal."""
    record = find(request, number)
    if not site_of(record).carried:
        raise Http404
    more = {"csrf_token": get_token(request), "at_desk": request.actor.on_duty_at == record.station_id}
    return HttpResponse(compose(entries_of(number), [], is_outsider(request.actor, record), in_browser=True, **more))


@signed_in
def attachment(request: Visit, number: str, sha256: str) -> HttpResponseBase:
    record = find(request, number)
    file = next((each for each in record.attachments if each["sha256"] == sha256), None)
    if file is None or is_outsider(request.actor, record):
        raise Http404
    return attached_file(file, number.replace("/", "-"))
