"""`except`: a step may leave out some of its record's gear, which then moves to a record of its own."""

from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError

from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.inputs import Option
from workflows.engine.references import GearList
from workflows.engine.rules import Objection
from workflows.engine.situation import Holding
from workflows.network.yard import natural
from workflows.wording import say, sentence


class SomeOfItsGear(GearList):
    control = "own_gear"

    def check(self, value: Any, act: Act) -> None:
        # A record that is being opened has no gear yet, and checks this itself once it has.
        if not act.record.covers:
            return
        own = [placing.as_stated(ref) for ref in act.record.covers]
        if strangers := [ref for ref in value if ref not in own]:
            raise ValidationError(say("{strangers} is not on this memo.", strangers=strangers[0]))
        if set(act.yard.whole(*value)) >= set(own):
            raise ValidationError(say("This is all of the memo's gear. Some must stay on it."))

    def offer(self, act: Act, station: str) -> list[Option]:
        return [Option(placing.as_stated(ends[0]), sentence(act.situation.named(ends))) for ends in to_leave_out(act)]


def staying(act: Act) -> list[str]:
    """The gear that this step leaves on its record, which is all that its rules look at."""
    leaving = set(act.yard.whole(*act.stated.get("except", ())))
    return [ref for ref in act.record.covers if placing.as_stated(ref) not in leaving]


def unless_left_out(act: Act, held: list[Holding], objection: Objection | None) -> Objection | None:
    """Where a rule objects to only some of the gear, leaving that out is a way on for the rest."""
    if objection and "except" in act.step.takes and set(act.record.covers) - {holding.on for holding in held}:
        return replace(objection, way_out=say("Or leave that gear out: it stays out of use under a new number."))
    return objection


def to_leave_out(act: Act) -> list[list[str]]:
    """The record's gear, with a crossover's ends together. One gear alone leaves nothing to choose."""
    wholes = {frozenset(ends): ends for ends in map(act.yard.whole, act.record.covers[::-1])}
    return sorted(wholes.values(), key=lambda ends: natural(ends[0])) if len(wholes) > 1 else []
