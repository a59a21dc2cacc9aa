"""A record's page, and its sealed form."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render

from railway_ops.desks import cards, guests
from railway_ops.desks.access import Visit, beat, find, signed_in, unchanged
from railway_ops.history import entries_of, history
from railway_ops.printing import documents
from railway_ops.printing.models import Document
from workflows import clock
from workflows.engine.actor import MAINTAINER, Actor
from workflows.engine.archive import stored_situation, unread_advices, visible
from workflows.engine.deciding import foresee, open_to
from workflows.engine.models import Held, Record
from workflows.engine.procedure import KINDS, Procedure
from workflows.engine.refusals import Lead, Refused
from workflows.engine.situation import Situation
from workflows.procedures.repercussion import repercussion


@dataclass
class Offer:
    """A step that this person could take, or the rule that stands in its way."""

    lead: Lead
    in_table: bool
    blocked: Refused | None


def offers(record: Procedure, actor: Actor, situation: Situation) -> Iterator[Offer]:
    for act in open_to(record, actor, situation, clock.now()):
        label = f"From a call: {act.step.done.lower()}" if act.relayed else act.step.label
        blocked = next((refusal for refusal in foresee(act) if not refusal.way_out), None)
        yield Offer(record.lead(act.step.name, label), act.step.in_table, blocked)


@signed_in
def record_page(request: Visit, number: str) -> HttpResponse:
    actor, situation = request.actor, stored_situation()
    if unchanged(request, now := beat([number.partition("/")[0]])):
        return HttpResponse(status=204)
    record = find(request, number, situation)
    card = cards.card_for(record, actor, situation)
    card.advices = list(unread_advices(actor).filter(record=record.pk))
    possible = list(offers(record, actor, situation))
    shown = {lead.step for due in card.mine for lead in due.leads if lead.number == number} | {"note"}
    lines = history(type(record), entries_of(number))
    context = {
        "record": record,
        "station": situation.yard.station(record.station_id),
        "beat": now,
        "card": card,
        "stages": _stages(record, {line.entry["changes"].get("state") for line in lines}),
        "blocked": [offer for offer in possible if offer.blocked],
        "more": [offer for offer in possible if not offer.blocked and offer.lead.step not in shown],
        "guest_leads": _guest_leads(record, card, situation) if actor.on_duty_at == record.station_id else [],
        "lines": lines,
        "related": _related(record, actor, situation),
        "effect": repercussion(situation, record.covers) if record.covers and not record.has_ended else "",
        "past": cards.past_failures(actor, [record])[0],
        "sealing_fault": documents.sealing_fault(record),
    }
    return render(request, "records/record.html", context)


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


def _guest_leads(record: Procedure, card: cards.Card, situation: Situation) -> list[Lead]:
    due = [lead for each in card.others if each.party == MAINTAINER and not each.waits for lead in each.leads]
    possible = offers(record, guests.stand_in(record.station_id), situation)
    return due + [each.lead for each in possible if each.in_table and each.lead.step not in {lead.step for lead in due}]


def _related(record: Procedure, actor: Actor, situation: Situation) -> list[Procedure]:
    numbers = {*record.linked}
    if not record.has_ended:
        numbers |= {holding.number for holding in situation.on(record.covers, *Held)} - {record.number}
    found = cards.load(situation, visible(Record, actor).filter(number__in=numbers).values_list("kind", "number"))
    return sorted(found, key=lambda each: each.pk)


@signed_in
def sealed_form(request: Visit, number: str) -> HttpResponseBase:
    record = find(request, number, stored_situation())
    if document := documents.current(record):
        return documents.response(document)
    response = render(
        request, "records/sealing.html", {"record": record, "fault": documents.ask_for(record)}, status=202
    )
    response["Refresh"] = "1"
    return response


def verify_copy(request: HttpRequest, token: str) -> HttpResponse:
    """Where a form's QR code leads. It needs no sign-in, so it tells only who signed and when."""
    document = Document.objects.select_related("record").filter(token=token).first()
    if document is None:
        return render(request, "records/verify.html", status=404)
    kind = KINDS[document.record.kind]
    lines = history(kind, entries_of(document.record.number))
    upload = request.FILES.get("copy")
    context = {
        "document": document,
        "kind": kind,
        "signatures": [line for line in lines if line.signed and line.version <= document.version],
        "later": [line for line in lines if line.version > document.version],
        "upload": upload,
        "upload_matches": upload and hashlib.sha256(upload.read()).hexdigest() == document.sha256,
    }
    return render(request, "records/verify.html", context)
