"""The count in the bar and the tab's title, which every page keeps fresh without disturbing itself."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Sum
from django.http import HttpResponse
from django.shortcuts import render

from railway_ops.desks import cards
from railway_ops.desks.kept import Kept
from railway_ops.desks.rows import rows_of
from railway_ops.records.cards import Card
from railway_ops.records.trains import trains_among
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.polling import look, nothing_new
from workflows.engine.actor import Actor
from workflows.engine.archive import StoredSituation
from workflows.engine.models import Record
from workflows.staff.models import Role


def own_beat(actor: Actor) -> int:
    """A Loco Pilot watches no station, only their own records."""
    if Role.LOCO_PILOT not in actor.roles:
        return 0
    return 1 + (Record.objects.filter(shown_to=actor.user).aggregate(sum=Sum("version"))["sum"] or 0)


def cards_by_role(actor: Actor, situation: StoredSituation, kept: Kept | None = None) -> dict[Role, list[Card]]:
    return {
        role: cards.of_role(actor, role, situation, kept if kept and kept.role == role else None)
        for role in actor.roles
    }


def attention(found: Iterable[list[Card]]) -> dict[str, Any]:
    """Each call is named by what it asks, so that the page can sound when there is one that it has not had."""
    desks = list(found)
    calling = {card.record.number: card for each in desks for card in each if card.mine or card.urgent}
    rows = {row.incident.main.number for each in desks for row in rows_of(each) if row.calls}
    rows |= {train.card.record.number for each in desks for train in trains_among(each) if train.card.mine}
    calls = [f"{number}:{card.record.state}" for number, card in calling.items()]
    calls += [f"advice:{advice.pk}" for card in calling.values() for advice in card.advices if advice.urgent]
    calls += [f"{number}:{lead.step}" for number, card in calling.items() for due in card.mine for lead in due.leads]
    return {"count": len(rows), "calls": " ".join(calls), "urgent": any(card.urgent for card in calling.values())}


@signed_in
def pulse(request: Visit) -> HttpResponse:
    now, own = look(request.actor.sight, request.actor.user), own_beat(request.actor)
    if answer := nothing_new(request, now, own):
        return answer
    found = cards_by_role(request.actor, request.situation)
    return render(request, "desks/attention.html", {"attention": attention(found.values()), "pulse": now.beat + own})
