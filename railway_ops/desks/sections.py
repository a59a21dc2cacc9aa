"""A single line with an intermediate block: who resets what, and the traffic on it."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render

from railway_ops.desks import cards
from railway_ops.desks.access import Visit, signed_in
from railway_ops.desks.polling import look, nothing_new
from workflows.engine.archive import StoredSituation
from workflows.engine.models import Held
from workflows.engine.situation import Status
from workflows.network.models import GearKind, Section, name_of, place_of
from workflows.procedures.direction import Direction
from workflows.procedures.reset import RESET_BY, resetting_end
from workflows.wording import say


def diagram(section: Section, situation: StoredSituation) -> dict[str, Any]:
    order = [name for names in RESET_BY[section.working] for name in names]
    counters = [gear for gear in situation.yard.gear_in(section.code) if gear.kind == GearKind.AXLE_COUNTER]
    tracks = []
    for gear in sorted(counters, key=lambda gear: order.index(gear.name) if gear.name in order else len(order)):
        status = situation.status(gear.ref)
        note = (
            say("Being reset")
            if situation.on([gear.ref], Held.RESETTING)
            else ""
            if status == Status.IN_SERVICE
            else status.label
        )
        tracks.append(
            {"ref": gear.ref, "name": name_of(gear.ref), "end": resetting_end(section, gear.ref), "note": note}
        )
    direction = next(iter(situation.on([section.code], Held.DIRECTION)), None)
    return {
        "section": section,
        "ends": [situation.yard.station(code) for code in section.ends],
        "tracks": [track for track in tracks if track["name"] != "S"],
        "supervisory": [track for track in tracks if track["name"] == "S"],
        "direction": direction,
        "state": direction and Direction.STATES[direction.state],
        "occupied": bool(situation.on([section.code], Held.LINE_CLEAR)),
    }


@signed_in
def section_page(request: Visit, code: str) -> HttpResponse:
    actor, situation = request.actor, request.situation
    section = situation.yard.section(code)
    if section is None or not section.has_intermediate_block or actor.sight.isdisjoint(section.ends):
        raise Http404
    if answer := nothing_new(request, now := look(section.ends, actor.user)):
        return answer
    open_here = situation.of_any_kind(each.number for each in situation.at(section.ends[0], Held.OPEN))
    its_own = [each for each in open_here if code in (getattr(each, "section", ""), *map(place_of, each.covers))]
    context = {
        "diagram": diagram(section, situation),
        "beat": now.beat,
        "cards": [cards.card_for(record, actor, situation) for record in its_own if actor.sees(record)],
        "works_it": actor.on_duty_at in section.ends,
    }
    return render(request, "desks/section.html", context)
