"""Who acts next on a slot, and what they should know."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from workflows.engine import placing
from workflows.engine.actor import MAINTAINER
from workflows.engine.models import Held
from workflows.engine.procedure import Due
from workflows.engine.refusals import Lead
from workflows.engine.situation import Situation, numbers
from workflows.procedures.slot.terms import DUE, REQUESTED
from workflows.wording import joined, say, span

if TYPE_CHECKING:
    from workflows.procedures.slot.record import Slot


def guidance(slot: "Slot", situation: Situation) -> Iterator[Due]:
    if slot.state == REQUESTED:
        words = say("Approve, move or refuse a slot of {span}.", span=span(slot.minutes))
        yield slot.owed(slot.approver, words, "approve", "move", "refuse")
    elif slot.state == DUE:
        retired = _retired(slot, situation)
        gear = [placing.as_stated(ref) for ref in slot.gear_left if ref not in retired]
        given = {"like": slot.number, "slot": slot.pk, "station": slot.station_id, "gear_text": slot.gear_text}
        ask = Lead(say("Ask for the disconnection"), kind="disconnection", given=given | {"gear": gear})
        words = say("Ask the SM when you are ready. Touch nothing until the SM allows it.")
        leads = [*([ask] if gear else []), *([] if slot.notices else [slot.lead("withdraw")])]
        yield Due(MAINTAINER, joined([gear and words, *about_its_gear(slot, situation)]), tuple(leads))


def about_its_gear(slot: "Slot", situation: Situation) -> Iterator[str]:
    """What has become of the gear since the slot was asked for."""
    if retired := _retired(slot, situation):
        yield say("Since retired: {gear}.", gear=situation.named(retired))
    if held := situation.on(slot.gear_left, Held.DISCONNECTED):
        yield say(
            "Disconnected already, under {numbers}: {gear}.", numbers=numbers(held), gear=situation.held_gear(held)
        )


def _retired(slot: "Slot", situation: Situation) -> list[str]:
    return [ref for ref in slot.gear_left if (gear := situation.yard.gear(ref)) and gear.retired]
