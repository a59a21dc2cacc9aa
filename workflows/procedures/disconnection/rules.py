"""When a step of a disconnection is refused."""

from typing import TYPE_CHECKING

from workflows import clock
from workflows.engine.act import Act
from workflows.engine.models import Held
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import Lead
from workflows.engine.rules import Objection, rule
from workflows.engine.situation import numbers
from workflows.procedures.disconnection.terms import ALLOWED
from workflows.wording import say

if TYPE_CHECKING:
    from workflows.procedures.disconnection.notice import Disconnection


@rule("not-competent", "Railway Board letter of 16.06.2023, para 2.1", id="disconnection.certificate_in_force")
def certificate_in_force(record: Procedure, act: Act) -> Objection | None:
    """Only a Maintainer whose competency certificate is in force disconnects or reconnects gear."""
    until = act.actor.competency_until
    if not act.relayed and until < clock.day(act.now):
        return Objection(
            say(
                "Your competency certificate expired on {until}. Another Maintainer must do this.",
                until=f"{until:%d-%m-%Y}",
            )
        )
    return None


@rule("test-in-progress", id="disconnection.not_under_test")
def not_under_test(notice: "Disconnection", act: Act) -> Objection | None:
    """Nobody works on gear while the SM is testing it for a reconnection."""
    if held := act.held(Held.UNDER_TEST):
        message = say(
            "A reconnection of {gear} is offered under {numbers}. The SM must accept or reject it first.",
            gear=act.situation.held_gear(held),
            numbers=numbers(held),
        )
        return Objection(message, Lead.to(held[0].number))
    return None


@rule("work-started", "GR 3.51(3)", id="disconnection.nothing_touched", answered_by="untouched")
def nothing_touched(notice: "Disconnection", act: Act) -> Objection | None:
    """Gear that has been touched returns to service only through a reconnection and its test."""
    if notice.state == ALLOWED and not act["untouched"]:
        return Objection(
            say(
                "{about}: work is allowed under {number}. If any was done, offer a reconnection.",
                about=notice.about,
                number=notice.number,
            ),
            notice.reconnection_lead(),
            way_out=say("Withdraw only if the gear is untouched."),
        )
    return None
