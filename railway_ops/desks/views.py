"""Each role's one screen."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any, cast

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import get_language

from railway_ops.desks import board, cards, supervising
from railway_ops.desks.attention import attention, cards_by_role, own_beat
from railway_ops.desks.kept import Kept
from railway_ops.desks.phones import directory
from railway_ops.desks.rows import crowding, rows_of
from railway_ops.records import reach
from railway_ops.records.cards import Card, card_for
from railway_ops.records.trains import trains_among
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.kinds import BACKLOG, SITES, site_of
from railway_ops.web.polling import look, nothing_new
from workflows import clock
from workflows.engine.actor import Actor
from workflows.engine.archive import StoredSituation
from workflows.engine.models import Record
from workflows.engine.procedure import Procedure
from workflows.engine.situation import OUT_OF_SERVICE
from workflows.network.diagrams.models import plan_of
from workflows.network.models import SIGNALS, is_unlisted
from workflows.network.yard import StoredYard, natural
from workflows.staff.models import HEADQUARTERS, Role
from workflows.wording import listed, say, sentence, some_of

Context = dict[str, Any]
# More signals, routes or gear than this, as after a cable cut, are shown in short.
MANY = 12
# So many rows of a list have their buttons, and the rest only their headings.
IN_FULL = 30


@signed_in
def desk(request: Visit) -> HttpResponse:
    actor = request.actor
    now, own = look(actor.sight, actor.user), own_beat(actor)
    if answer := nothing_new(request, now, own):
        return answer
    role = next((role for role in actor.roles if role == request.GET.get("as")), next(iter(actor.roles), None))
    if role is None:
        return redirect("network") if request.user.is_administrator else render(request, "desks/no_posting.html")
    template, gather = DESKS[role]
    situation = request.situation
    is_control_redraw = role in HEADQUARTERS and "HX-Request" in request.headers and request.GET.get("beat")
    kept = Kept(request, role, now) if is_control_redraw else None
    found = cards_by_role(actor, situation, kept)
    context: Context = {"role": role, "kept": kept, "beat": now.beat + own, "attention": attention(found.values())}
    if role in (Role.OFFICER, Role.MAINTAINER):
        context["overdue"] = [
            c for c in sorted(actor.stations(role)) if c in situation.yard.station(c).division.overdue_at
        ]
    for name, site in SITES.items():
        site.dress_cards([card for card in found[role] if card.record.kind == name], role, actor)
    context |= reach.troubles(reach.still_unread(actor) if actor.sight else [], actor, situation)
    return render(request, template, context | gather(actor, found[role], situation))


def _sorted_out(found: list[Card], in_control: bool = False) -> Context:
    rows, advices = rows_of(found), [advice for card in found for advice in card.advices]
    has_backlog = in_control and sum(not advice.urgent for advice in advices) >= BACKLOG
    return {
        "many": MANY,
        "in_full": IN_FULL,
        "for_you": [row for row in rows if row.calls],
        "with_others": [row for row in rows if row.open_cards and not row.calls],
        "to_read": [card for card in found if card.news and not card.alarms],
        "more_to_read": has_backlog or len(advices) >= cards.MOST_ADVICES,
    }


def _station_master(actor: Actor, found: list[Card], situation: StoredSituation) -> Context:
    context = _sorted_out(found)
    if not (code := actor.on_duty_at):
        posted = sorted(actor.stations(Role.STATION_MASTER))
        situation.yard.survey(*posted)
        situation.survey(*posted)
        stations = [(situation.yard.station(code), cards.on_duty(situation, code)) for code in posted]
        return context | {"stations": stations}
    contacts = directory(code, situation)
    trains = trains_among(found, code)
    return context | {
        "station": situation.yard.station(code),
        "is_drawn": plan_of(code, cast(StoredYard, situation.yard).shelf) is not None,
        "crowding": crowding(context["for_you"] + context["with_others"]),
        "trains": trains,
        "a_train_calls": any(train.lead for train in trains),
        "under_trains": [panel for site in SITES.values() for panel in site.under_trains(code, situation)],
        "contacts": contacts,
        "posts": dict.fromkeys(each.post for each in contacts),
        "out_of_use": out_of_use(situation, code),
        "links": [link for site in SITES.values() for link in site.desk_links(code, situation)],
        "signals": [situation.yard.gear(ref) for ref in situation.signals_at_on(code)],
    }


def out_of_use(situation: StoredSituation, station: str) -> list[Context]:
    """A row for each gear; or where there are many, one for all that are out in the same way."""
    held = situation.at(station, *OUT_OF_SERVICE).by_gear
    refs = sorted((ref for ref in held if station in situation.yard.seeing(ref)), key=natural)
    alike: dict[object, list[str]] = {}
    by_record = len({holding.number for ref in refs for holding in held[ref]}) <= MANY
    for ref in refs:
        way = (situation.status(ref), situation.secured(ref), *(each.number for each in held[ref] if by_record))
        alike.setdefault(way if len(refs) > MANY and not is_unlisted(ref) else ref, []).append(ref)
    kept = set(situation.signals_at_on(station))
    return [
        _row(situation, group, situation.of_any_kind(each.number for ref in group for each in held[ref]), kept)
        for group in alike.values()
    ]


def _row(situation: StoredSituation, refs: list[str], under: list[Procedure], kept: set[str]) -> Context:
    yard, first = situation.yard, refs[0]
    gear = list(filter(None, map(yard.gear, refs)))
    description: str
    if len(gear) > 1:
        name, description = say("{count} gear", count=len(gear)), listed(each.name for each in gear)
    else:
        name = sentence(under[0].about if is_unlisted(first) else str(yard.gear(first)))
        description = gear[0].description if gear else say("Not on the list")
    return {
        "name": name,
        "description": description,
        "status": situation.status(first),
        "secured": situation.secured(first),
        "under": under,
        "barred": some_of([route for route in yard.routes_over(*refs) if route.signal not in kept], MANY),
        "controls": situation.named(each.signal for each in gear if each.signal),
        "effect_unknown": any(not (yard.is_a(ref, *SIGNALS) or yard.routes_over(ref)) for ref in refs),
    }


def _maintainer(actor: Actor, found: list[Card], situation: StoredSituation) -> Context:
    context = _sorted_out(found)
    # A call shows its own advices in full.
    shown = {card for row in context["for_you"] for card in row.cards}
    return context | {"to_read": [card for card in context["to_read"] if card not in shown]}


def _supervisor(actor: Actor, found: list[Card], situation: StoredSituation) -> Context:
    context = _sorted_out(found)
    stations = actor.stations(Role.SUPERVISOR)
    return context | supervising.gather(stations, context["for_you"], context["with_others"], situation)


def _with_board(actor: Actor, found: list[Card], situation: StoredSituation) -> Context:
    stations = actor.stations(Role.SECTION_CONTROLLER) | actor.stations(Role.OFFICER)
    lines = board.lines(stations, situation)
    # A step changes one stop of fifty, so each is drawn only when it differs. One out of sight has no link.
    unseen = sorted({stop.code for line in lines for stop in line} - actor.sight)
    likeness = repr((cast(StoredYard, situation.yard).shelf.edition, get_language(), unseen))
    context = {"lines": lines, "board_likeness": likeness, "trains": trains_among(found)}
    return _sorted_out(found, in_control=True) | context


def _fault_control(actor: Actor, found: list[Card], situation: StoredSituation) -> Context:
    context = _sorted_out(found, in_control=True)
    calls = [card for card in found if card.is_call]
    phones = board.whom_to_ring({card.record.station_id for card in calls}, situation)
    for card in calls:
        card.ring = phones[card.record.station_id]
    return context | {
        "calls": [row for row in context["for_you"] if row.main.is_call],
        "to_pass_on": [row for row in context["for_you"] if row.dues and not row.main.is_call],
        "more_to_pass_on": sum(card.record.has_ended for card in found if card.mine) >= BACKLOG,
        "alerts": [row for row in context["for_you"] if not row.dues],
    }


def _loco_pilot(actor: Actor, found: list[Card], situation: StoredSituation) -> Context:
    own = Record.objects.filter(shown_to=actor.user).order_by("-pk").values_list("number", flat=True)[:50]
    records = situation.of_any_kind(own)
    held = [card_for(card.record, actor, situation) for card in found if site_of(card.record).carried]
    # A cancellation stays in view for an hour, since a Loco Pilot has no step by which to note it.
    recently = clock.now() - timedelta(hours=1)
    cancelled = [each for each in records if each.ended_at and each.ended_at > recently and site_of(each).is_void(each)]
    return {"held": held, "cancelled": cancelled, "own": records}


DESKS: dict[Role, tuple[str, Callable[[Actor, list[Card], StoredSituation], Context]]] = {
    Role.STATION_MASTER: ("desks/station_master.html", _station_master),
    Role.MAINTAINER: ("desks/maintainer.html", _maintainer),
    Role.SUPERVISOR: ("desks/supervisor.html", _supervisor),
    Role.SECTION_CONTROLLER: ("desks/board.html", _with_board),
    Role.FAULT_CONTROL: ("desks/fault_control.html", _fault_control),
    Role.OFFICER: ("desks/board.html", _with_board),
    Role.LOCO_PILOT: ("desks/loco_pilot.html", _loco_pilot),
}
