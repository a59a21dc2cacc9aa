"""Who acts next on an automatic signal's case."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from workflows.engine.actor import MAINTAINER, OTHER_SM, STATION_MASTER
from workflows.engine.models import Held
from workflows.engine.procedure import Due
from workflows.engine.situation import Holding, Situation, numbers
from workflows.procedures import failure, reset
from workflows.procedures.auto_signal import terms
from workflows.wording import say

if TYPE_CHECKING:
    from workflows.procedures.auto_signal.case import AutoSignal


def guidance(case: "AutoSignal", situation: Situation) -> Iterator[Due]:
    match case.state:
        case terms.OBSERVED if case.disputed_cause:
            revise = case.lead("revise", say("Revise the cause"), cause=case.disputed_cause)
            yield Due(STATION_MASTER, case.dispute(), (revise,))
            yield Due(OTHER_SM, say("If you come to agree:"), (case.lead("confirm"),), waits=True)
        case terms.OBSERVED:
            yield case.owed(OTHER_SM, say("Look at your panel, and confirm the cause."), "confirm", "disagree")
            yield case.by_phone("confirm")
        case terms.WAITING:
            yield case.owed(STATION_MASTER, say("Let one train pass: the section may reset itself."), "train_passed")
        case terms.MAINTENANCE_DUE if _work_is_done(case, situation):
            words = say("The work is done and reconnected. Say whether the section clears behind the next train.")
            yield case.owed(STATION_MASTER, words, "train_passed")
        case terms.MAINTENANCE_DUE:
            yield _disconnection(
                case, situation, say("The signal works. Attend in a lean period, under a disconnection.")
            )
            words = say("Say when the section clears behind a train.")
            yield Due(STATION_MASTER, words, (case.lead("train_passed"),), waits=True)
        case terms.RESET_DUE:
            yield _reset(case, situation)
        case terms.UNRESOLVED:
            yield case.owed(STATION_MASTER, say("It is still at ON. Declare it failed."), "declare_failure")
        case terms.FAILED if _work_is_done(case, situation):
            words = say("The work is done and reconnected. See on the panel whether the signal shows OFF.")
            yield case.owed(STATION_MASTER, words, "confirm_aspect")
        case terms.FAILED:
            yield from _attendance(case, situation)
        case terms.FUSES_OUT:
            yield case.owed(MAINTAINER, say("Put the axle counter right, then ask for a reset."), "request_reset")
        case terms.RESET_REQUESTED if case.reset_result == reset.CLEARED:
            yield case.owed(STATION_MASTER, say("Tell the Maintainer that the section shows clear."), "confirm_clear")
        case terms.RESET_REQUESTED:
            yield _reset(case, situation)
        case terms.SECTION_CLEAR:
            yield case.owed(STATION_MASTER, say("When no train is in rear of the signal, say so."), "confirm_no_train")
        case terms.REAR_CLEAR:
            yield case.owed(MAINTAINER, case.fuses_may_go_back(), "restore_fuses")
            yield case.owed(
                STATION_MASTER, say("If a train enters, say so at once."), "train_entered", "confirm_no_train"
            )
            yield case.owed(OTHER_SM, say("If a train enters, say so at once."), "train_entered")
        case terms.FUSES_IN:
            yield case.owed(STATION_MASTER, say("See on the panel that the signal shows OFF."), "confirm_aspect")
        case terms.RESTORED:
            for memo in situation.on(case.covers, Held.DEFECTIVE):
                if memo.number == case.failure_id:
                    party = STATION_MASTER if memo.state == failure.RECTIFIED else MAINTAINER
                    yield case.waiting(party, say("The case ends on its failure memo."), memo.number)


def _reset(case: "AutoSignal", situation: Situation) -> Due:
    if held := situation.on(case.counters, Held.RESETTING):
        return case.waiting(
            STATION_MASTER, say("The reset is under way as {numbers}.", numbers=numbers(held)), held[0].number
        )
    if not case.counters:
        return case.owed(
            STATION_MASTER, say("No axle counter is listed for it, so none can be reset."), "declare_failure"
        )
    return Due(STATION_MASTER, say("Reset the axle counter, with the other end's co-operation."), (case.reset_lead(),))


def _work_in_hand(case: "AutoSignal", situation: Situation) -> list[Holding]:
    return situation.on([case.gear, *case.counters], Held.ASKED_FOR, Held.DISCONNECTED)


def _work_is_done(case: "AutoSignal", situation: Situation) -> bool:
    return case.attended and not _work_in_hand(case, situation)


def _disconnection(case: "AutoSignal", situation: Situation, words: str) -> Due:
    if held := _work_in_hand(case, situation):
        return case.waiting(MAINTAINER, say("The work goes on under {numbers}.", numbers=numbers(held)), held[0].number)
    return Due(MAINTAINER, words, (case.disconnection_lead(),))


def _attendance(case: "AutoSignal", situation: Situation) -> Iterator[Due]:
    memos = situation.on(case.covers, Held.DEFECTIVE)
    issued = (memo.number for memo in memos if memo.state == failure.ISSUED)
    if any(not memo.attended for memo in situation.records(failure.Failure, issued)):
        yield case.waiting(MAINTAINER, say("Acknowledge the failure memo."), memos[0].number)
    elif case.needs_fuses_out and situation.on(case.covers, Held.WORKED_ON):
        yield case.owed(MAINTAINER, say("Take out the fuses of the yellow, double yellow and green."), "remove_fuses")
    else:
        yield _disconnection(case, situation, say("Take a disconnection before you work on it."))
    if not case.needs_fuses_out:
        yield Due(STATION_MASTER, say("Once it is put right, verify it."), (case.lead("confirm_aspect"),), waits=True)
