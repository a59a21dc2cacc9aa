"""When a step of an automatic signal's case is refused."""

from datetime import timedelta
from typing import TYPE_CHECKING

from django.conf import settings

from workflows import clock
from workflows.engine.act import Act
from workflows.engine.flags import Flag
from workflows.engine.models import Held
from workflows.engine.refusals import Lead
from workflows.engine.rules import Objection, one_side_each, rule
from workflows.engine.situation import numbers
from workflows.procedures import reset
from workflows.procedures.auto_signal.terms import RESET_DUE, UNRESOLVED
from workflows.procedures.disconnection import ALLOWED, Disconnection, certificate_in_force
from workflows.wording import lowered, say

if TYPE_CHECKING:
    from workflows.procedures.auto_signal.case import AutoSignal


@rule("already-open", id="auto_signal.one_case")
def one_case(case: "AutoSignal", act: Act) -> Objection | None:
    """A signal has one case at a time, whichever end opened it."""
    if held := act.held(Held.WATCHED):
        return Objection(
            say("{about} is already dealt with under {numbers}.", about=case.about, numbers=numbers(held)),
            Lead.to(held[0].number),
        )
    return None


@rule("reset-first", "JPO 02/2024 steps 3 to 5", id="auto_signal.train_and_reset_tried", waiver_flag=Flag.OUT_OF_ORDER)
def train_and_reset_tried(case: "AutoSignal", act: Act) -> Objection | None:
    """A signal is declared failed once a train and a co-operative reset have both failed to clear it."""
    if case.state == UNRESOLVED:
        return None
    return Objection(
        say(
            "{about}: under {number}, a train's passage and a reset have not both been tried.",
            about=case.about,
            number=case.number,
        ),
        case.reset_lead() if case.state == RESET_DUE else None,
        way_out=say("If that cannot wait, give the reason; the record is then flagged."),
    )


@rule("both-sections-only", "JPO 02/2024 step 8", id="auto_signal.both_sections_failed")
def both_sections_failed(case: "AutoSignal", act: Act) -> Objection | None:
    """The fuses come out only when both track sections of the signal's axle counter have failed."""
    if not case.needs_fuses_out:
        why = lowered(case.get_cause_display()) if case.counters else say("it has no axle counter")
        return Objection(
            say(
                "{about}: the fuses come out only if both track sections have failed. Here: {why}.",
                about=case.about,
                why=why,
            )
        )
    return None


@rule("disconnect-first", "JPO 02/2024 steps 7 and 8", id="auto_signal.being_worked_on")
def being_worked_on(case: "AutoSignal", act: Act) -> Objection | None:
    """A signal's fuses are touched only under a disconnection of it that is allowed or being worked on."""
    if act.held(Held.WORKED_ON):
        return None
    message = say("{about} is not being worked on under a disconnection.", about=case.about)
    if held := act.held(Held.ASKED_FOR, Held.DISCONNECTED):
        return Objection(
            say("{message} See {numbers}.", message=message, numbers=numbers(held)), Lead.to(held[0].number)
        )
    return Objection(message, case.disconnection_lead())


@rule("reset-first", "JPO 02/2024 steps 9 and 10", id="auto_signal.reset_has_cleared")
def reset_has_cleared(case: "AutoSignal", act: Act) -> Objection | None:
    """The section is confirmed clear once a reset, made since the fuses came out, has cleared it."""
    if case.reset_result == reset.CLEARED:
        return None
    message = say("{about}: no reset has cleared its axle counter since the fuses came out.", about=case.about)
    if held := act.held(Held.RESETTING, on=case.counters):
        return Objection(
            say("{message} Finish {numbers}.", message=message, numbers=numbers(held)), Lead.to(held[0].number)
        )
    return Objection(message, case.reset_lead())


@rule(
    "confirmation-expired",
    "JPO 02/2024 step 11; the time limit is our own rule",
    id="auto_signal.confirmation_is_fresh",
)
def confirmation_is_fresh(case: "AutoSignal", act: Act) -> Objection | None:
    """The fuses go back only on the SM's fresh word that no train is in the section in rear."""
    minutes = settings.CONFIRMATION_MINUTES
    if case.confirmed_at and act.now - case.confirmed_at > timedelta(minutes=minutes):
        return Objection(
            say(
                "{about}: the SM's confirmation of {time} is over {minutes} minutes old. Ask the SM to confirm "
                "again that no train is in rear.",
                about=case.about,
                time=clock.show(case.confirmed_at),
                minutes=minutes,
            ),
            case.lead("confirm_no_train") if act.relayed else None,
        )
    return None


def _not_yet_started(act: Act) -> list[Disconnection]:
    allowed = (holding.number for holding in act.held(Held.WORKED_ON) if holding.state == ALLOWED)
    return act.situation.records(Disconnection, allowed)


# Touching the fuses starts the work, so these two rules of a disconnection's `start` are foreseen here.
did_not_allow_it = one_side_each.asked_early(
    _not_yet_started,
    id="auto_signal.did_not_allow_it",
    words="Touching the fuses starts the work, which whoever allowed the disconnection may not do.",
)
competent_to_start = certificate_in_force.asked_early(
    _not_yet_started,
    id="auto_signal.competent_to_start",
    words="Touching the fuses starts the work, which needs a competency certificate in force.",
)
MAY_START = (did_not_allow_it, competent_to_start)
