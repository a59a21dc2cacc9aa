"""A single line with an intermediate block on the site: who resets what, and the traffic on it."""

from collections.abc import Iterator
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from railway_ops.records.cards import card_for
from railway_ops.registers.columns import about, plain
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.kinds import TRAINS, KindSite, Panel, Shown, register
from railway_ops.web.polling import look, nothing_new
from railway_ops.web.tables import Link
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
        "occupied": bool(situation.on([section.code], Held.LINE_CLEAR, Held.TICKET)),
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
        "cards": [card_for(record, actor, situation) for record in its_own if actor.sees(record)],
        "works_it": actor.on_duty_at in section.ends,
    }
    return render(request, "kinds/section.html", context)


@register
class DirectionSite(KindSite[Direction]):
    kind = Direction
    shelf = TRAINS
    manual = "roles/station-master.md#the-intermediate-block"
    columns = (
        about(say("Direction")),
        plain(say("Proposed"), "began_at"),
        plain(say("Private number"), "private_number"),
        plain(say("Ended"), "given_up_at"),
    )
    # It is open whenever a train runs, and is no trouble.
    in_morning_position = False

    def title(self, record: Direction) -> str:
        return record.about

    def panels_anywhere(self, shown: Shown) -> Iterator[Panel]:
        record = shown.record
        place = getattr(record, "section", "") or place_of(next(iter(record.covers), ""))
        if place and place != record.station_id and not (shown.step or shown.outsider):
            section = shown.situation.yard.section(place)
            if section and section.has_intermediate_block:
                yield Panel("main", "kinds/intermediate_block.html", diagram(section, shown.situation))

    def desk_links(self, station: str, situation: StoredSituation) -> Iterator[Link]:
        for section in situation.yard.sections_at(station):
            if section.has_intermediate_block:
                words = say("Work the intermediate block {code}", code=section.code)
                yield Link(words, reverse("section", args=[section.code]))
