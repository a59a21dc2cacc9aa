"""When a step of a slot is refused."""

from datetime import timedelta
from typing import TYPE_CHECKING

from workflows.engine.act import Act
from workflows.engine.actor import OFFICER
from workflows.engine.inputs import Minutes, check_is_ahead
from workflows.engine.rules import Objection, rule
from workflows.procedures.slot.terms import FURTHEST, LONGEST, SOURCE
from workflows.wording import say, span

if TYPE_CHECKING:
    from workflows.procedures.slot.record import Slot


class Length(Minutes):
    most = LONGEST // timedelta(minutes=1)


def starts_ahead(act: Act) -> None:
    check_is_ahead(act, "starts_at", FURTHEST, say("This is over a year away. Check the year."))


@rule("needs-officer", SOURCE, id="slot.officer_if_long")
def officer_if_long(slot: "Slot", act: Act) -> Objection | None:
    """A disconnection of over an hour is planned only with an Officer's approval."""
    if slot.needs_officer and act.party != OFFICER:
        return Objection(say("A slot of {span} is over an hour, and needs an Officer.", span=span(slot.minutes)))
    return None
