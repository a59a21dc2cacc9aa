"""A notice that is raised under a planned slot. The slot follows the notice, and changes none of its rules."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from workflows.engine.act import Act
from workflows.engine.models import Held
from workflows.engine.rules import Objection, rule
from workflows.procedures.disconnection.terms import OFFERED, PAUSED, WORKING
from workflows.procedures.slot import Slot
from workflows.wording import say

if TYPE_CHECKING:
    from workflows.procedures.disconnection.notice import Disconnection


@rule("not-its-slot", id="disconnection.slot_is_open", answered_by="slot")
def slot_is_open(notice: "Disconnection", act: Act) -> Objection | None:
    """A notice names a slot only if that is approved for its gear, from half an hour before the slot's start."""
    for slot in _named(act):
        if notice.station_id not in slot.stations or not slot.gear_among(notice.covers):
            message = say("That slot is for other gear.")
        elif not slot.is_open_at(act.at):
            message = say("{number}, for {when}, cannot be used now: {state_words}.").given(
                number=slot.number, when=slot.when, state_words=slot.state_words
            )
        else:
            continue
        return Objection(message, way_out=say("You can still ask, without a slot."))
    return None


def take_up_a_slot(notice: "Disconnection", act: Act, put_off: Iterable["Disconnection"]) -> None:
    """The slot that it names; or that of the request which it repeats; or one that is due now for its gear."""
    inherited = act.situation.records(Slot, (each.slot_id for each in put_off if each.slot_id))
    slots = (each for each in (*_named(act), *inherited, *_due_for(notice, act)) if each.gear_among(notice.covers))
    if slot := next((each for each in slots if each.is_open_at(act.at)), None):
        notice.slot_id = slot.number
        act.link(slot.number)
        act.cause(slot, "take_up")


def keep_the_slot_in_step(notice: "Disconnection", act: Act) -> None:
    """A request that the SM has put off keeps its slot until it is asked again or given up."""
    if not (notice.slot_id and act.changes.keys() & {"state", "put_off"}):
        return
    slot = act.situation.record(Slot, notice.slot_id)
    if notice.number not in slot.notices or notice.number in slot.begun:
        return
    if notice.state in (WORKING, PAUSED, OFFERED):
        act.cause(slot, "use", notice=notice.number)
    elif notice.has_ended and not notice.put_off:
        act.cause(slot, "release", notice=notice.number)


def _named(act: Act) -> list[Slot]:
    number = act["slot"] and act.situation.archive.number_of(Slot.KIND, act["slot"])
    return act.situation.records(Slot, [number]) if number else []


def _due_for(notice: "Disconnection", act: Act) -> list[Slot]:
    """Work on failed gear is taken to be for the failure, unless it names the slot."""
    here = [] if act.held(Held.DEFECTIVE) else act.situation.at(notice.station_id, Held.OPEN)
    slots = act.situation.records(Slot, (each.number for each in here if each.kind == Slot.KIND))
    return [slot for slot in slots if not set(slot.gear_left).isdisjoint(notice.covers)]
