"""When a step of an automatic signal's case is refused."""

from datetime import timedelta
from typing import TYPE_CHECKING

from django.conf import settings

from workflows import clock
from workflows.engine.act import Act
from workflows.engine.flags import Flag
from workflows.engine.models import Held
from workflows.engine.refusals import Lead
from workflows.engine.rules import Objection, rule
from workflows.engine.situation import numbers
from workflows.procedures import reset
from workflows.procedures.auto_signal.terms import RESET_DUE, UNRESOLVED

if TYPE_CHECKING:
    from workflows.procedures.auto_signal.case import AutoSignal


@rule("already-open")
def one_case(case: "AutoSignal", act: Act) -> Objection | None:
    """A signal has one case at a time, whichever end opened it."""
    if held := act.held(Held.WATCHED):
        return Objection(f"{case.about} is already dealt with under {numbers(held)}.", Lead.to(held[0].number))
    return None


@rule("reset-first", "JPO 02/2024 steps 3 to 5", waiver_flag=Flag.OUT_OF_ORDER)
def train_and_reset_tried(case: "AutoSignal", act: Act) -> Objection | None:
    """A signal is declared failed once a train and a co-operative reset have both failed to clear it."""
    if case.state == UNRESOLVED:
        return None
    return Objection(
        f"{case.about}: under {case.number}, a train's passage and a reset have not both been tried.",
        case.reset_lead() if case.state == RESET_DUE else None,
        way_out="If that cannot wait, give the reason; the record is then flagged.",
    )


@rule("both-sections-only", "JPO 02/2024 step 8")
def both_sections_failed(case: "AutoSignal", act: Act) -> Objection | None:
    """The fuses come out only when both track sections of the signal's axle counter have failed."""
    if not case.needs_fuses_out:
        why = f"{case.get_cause_display().lower()}" if case.counters else "it has no axle counter"
        return Objection(f"{case.about}: the fuses come out only if both track sections have failed. Here: {why}.")
    return None


@rule("disconnect-first", "JPO 02/2024 steps 7 and 8")
def being_worked_on(case: "AutoSignal", act: Act) -> Objection | None:
    """A signal's fuses are touched only under a disconnection of it that is allowed or being worked on."""
    if act.held(Held.WORKED_ON):
        return None
    message = f"{case.about} is not being worked on under a disconnection."
    if held := act.held(Held.ASKED_FOR, Held.DISCONNECTED):
        return Objection(f"{message} See {numbers(held)}.", Lead.to(held[0].number))
    return Objection(message, case.disconnection_lead())


@rule("reset-first", "JPO 02/2024 steps 9 and 10")
def reset_has_cleared(case: "AutoSignal", act: Act) -> Objection | None:
    """The section is confirmed clear once a reset, made since the fuses came out, has cleared it."""
    if case.reset_result == reset.CLEARED:
        return None
    message = f"{case.about}: no reset has cleared its axle counter since the fuses came out."
    if held := act.held(Held.RESETTING, on=case.counters):
        return Objection(f"{message} Finish {numbers(held)}.", Lead.to(held[0].number))
    return Objection(message, case.reset_lead())


@rule("confirmation-expired", "JPO 02/2024 step 11; the time limit is our own rule")
def confirmation_is_fresh(case: "AutoSignal", act: Act) -> Objection | None:
    """The fuses go back only on the SM's fresh word that no train is in the section in rear."""
    minutes = settings.CONFIRMATION_MINUTES
    if case.confirmed_at and act.now - case.confirmed_at > timedelta(minutes=minutes):
        return Objection(
            f"{case.about}: the SM's confirmation of {clock.show(case.confirmed_at)} is over {minutes} minutes old. "
            "Ask the SM to confirm again that no train is in rear.",
            case.lead("confirm_no_train") if act.relayed else None,
        )
    return None
