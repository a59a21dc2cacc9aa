"""A record's page, and its sealed form."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import render

from railway_ops.files.attachments import attached_file
from railway_ops.printing import documents
from railway_ops.printing.composing import compose
from railway_ops.records import guests, reach
from railway_ops.records.cards import Card, card_for
from railway_ops.records.foresight import Prompt, in_the_way
from railway_ops.web.access import Visit, find, signed_in
from railway_ops.web.kinds import Shown, panels_for, site_of
from railway_ops.web.polling import look, nothing_new
from workflows import clock
from workflows.engine.actor import MAINTAINER, Actor, is_outsider
from workflows.engine.archive import StoredSituation, is_for, made_under
from workflows.engine.deciding import foresee, open_to
from workflows.engine.history import Line, entries_of, histories, history
from workflows.engine.models import Advice, Held, Record
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import Lead, Refused
from workflows.staff.models import Role
from workflows.wording import say


@dataclass
class Offer:
    """A step that this person could take, or the rule that stands in its way."""

    lead: Lead
    in_table: bool
    blocked: Refused | None


def offers(record: Procedure, actor: Actor, situation: StoredSituation) -> Iterator[Offer]:
    for act in open_to(record, actor, situation, clock.now()):
        label = say("From a call: {done}", done=act.step.done) if act.relayed else act.step.label
        blocked = next((refusal for refusal in foresee(act) if not refusal.way_out), None)
        yield Offer(record.lead(act.step.name, label), act.step.in_table, blocked)


@signed_in
def record_page(request: Visit, number: str) -> HttpResponse:
    actor, situation = request.actor, request.situation
    now = look([number.partition("/")[0]], actor.user)
    record = find(request, number)
    if answer := nothing_new(request, now):
        return answer
    outsider = is_outsider(actor, record)
    family = [] if outsider else site_of(record).family(record)
    related = _related(record, family, actor, situation)
    card = card_for(record, actor, situation)
    advices = reach.advices(Advice.objects.filter(record=record.pk), [record])
    card.advices = [advice for advice in advices if is_for(advice, actor)]
    possible = list(offers(record, actor, situation))
    prompts = [due for due in card.mine + card.optional if isinstance(due, Prompt)]
    on_card = [lead for due in prompts for lead in (*due.leads, *(lead for lead, _ in due.blocked))]
    shown = {lead.step for lead in on_card if lead.number == number} | {"note"}
    stories = histories([record, *family], outsider)
    lines = stories.pop(number)
    context = {
        "record": record,
        "station": situation.yard.station(record.station_id),
        "beat": now.beat,
        "card": card,
        "stages": _stages(record, {line.entry["changes"].get("state") for line in lines}),
        "blocked": [offer for offer in possible if offer.blocked and offer.lead.step not in shown],
        "more": [offer for offer in possible if not offer.blocked and offer.lead.step not in shown],
        "lines": lines,
        "flags": [flag for flag in record.flags if not outsider or flag in record.OUTSIDE_FLAGS],
        "outsider": outsider,
        "site": site_of(record),
        "panels": panels_for(Shown(record, actor, situation, outsider, lines, list(stories.values()))),
    }
    if not outsider:
        context |= _for_staff(record, card, lines, actor, situation) | {"advices": advices, "related": related}
        context |= reach.troubles(advices, actor, situation)
    return render(request, "records/record.html", context)


def _for_staff(
    record: Procedure, card: Card, lines: list[Line], actor: Actor, situation: StoredSituation
) -> dict[str, Any]:
    return {
        "guest_leads": _guest_leads(record, card, lines, situation) if actor.on_duty_at == record.station_id else [],
        "sealing_fault": documents.sealing_fault(record),
    }


def _stages(record: Procedure, reached: set[str]) -> list[dict[str, Any]]:
    """The usual path, with where the record stands on it. A state off that path is put after those reached."""
    path = list(record.PATH)
    if record.state not in path:
        passed = max((place for place, state in enumerate(path, 1) if state in reached), default=0)
        path = [*path[:passed], record.state, *([] if record.has_ended else path[passed:])]
    here = path.index(record.state)
    return [
        {"words": record.STATES[state], "done": place < here and state in reached, "here": place == here}
        for place, state in enumerate(path)
    ]


def _guest_leads(record: Procedure, card: Card, lines: list[Line], situation: StoredSituation) -> list[Lead]:
    guest = guests.stand_in(record.station_id)
    due = [lead for each in card.others if each.party == MAINTAINER and not each.waits for lead in each.leads]
    leads = [lead for lead in due if not in_the_way(lead, guest, situation)]
    possible = (each for each in offers(record, guest, situation) if each.in_table and not each.blocked)
    leads += [each.lead for each in possible if each.lead.step not in {lead.step for lead in due}]
    if any(line.entry["actor"]["role"] == Role.MAINTAINER and line.step.name in record.authors for line in lines):
        leads.append(record.lead("correct", say("Correct an entry of their own")))
    return leads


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
    return HttpResponse(compose(entries_of(number), [], is_outsider(request.actor, record), in_browser=True))


@signed_in
def attachment(request: Visit, number: str, sha256: str) -> HttpResponseBase:
    record = find(request, number)
    file = next((each for each in record.attachments if each["sha256"] == sha256), None)
    if file is None or is_outsider(request.actor, record):
        raise Http404
    return attached_file(file, number.replace("/", "-"))
