"""An automatic signal stays at ON. Each stage is the step of JPO 02/2024 with that number."""

from railway_ops.demo.drills.ground import BHABUA, FAULT_CONTROL, MAINTAINER, PILOT, PUSAULI
from railway_ops.demo.drills.story import TICK, Drill, Ending, Night, Turn
from railway_ops.web.links import address_of, path_to
from workflows.engine.refusals import Lead
from workflows.procedures import disconnection, failure, reset
from workflows.procedures.auto_signal import AutoSignal, terms
from workflows.procedures.disconnection import Disconnection
from workflows.procedures.failure import Failure
from workflows.procedures.reconnection import Reconnection
from workflows.procedures.report import Report
from workflows.wording import say

FIRST_READING = 41
ANSWERS = {
    "train": "12301",
    "view": "clear",
    "speed": "12",
    "cause": "both",
    "cleared": "no",
    "vacant": "yes",
    "private_number": "57",
    "diary": "A501 stays at ON, with both track sections failed",
    "minutes": "60",
    "showing_off": "yes",
    "work_done": "Detection point replaced",
    "work_stopped": "yes",
    "test": "yes",
    "tested": "yes",
}


def story(night: Night) -> Turn | Ending:
    signal = f"{night.ground.section}/A501"
    case = night.latest(AutoSignal, signal)
    if case is None:
        return _report(night, signal)
    if case.cause != terms.Why.BOTH and case.state_allows(case.steps["revise"]):
        words = say(
            "Another cause takes another path. In this story both track sections have failed: revise the cause."
        )
        return Turn(2, PUSAULI, case.lead("revise"), words, page=path_to("record", case.number))
    if case.state in terms.BEFORE_FAILURE:
        return _before_failure(night, case)
    memo = night.latest(Failure, signal)
    if memo is None:
        return Ending(case, say("By your answers the signal had not failed, so its case ends early, and is sealed."))
    if case.state == terms.FAILED:
        return _attend(night, case, memo)
    if case.state in terms.IN_FAILURE:
        return _with_the_fuses_out(night, case)
    return _hand_back(night, case, memo)


def _report(night: Night, signal: str) -> Turn:
    if report := night.latest(Report, signal):
        lead = Lead("", kind=AutoSignal.KIND, given={"gear": signal, "report": report.pk})
        words = say("The report is on Pusauli’s desk. Your panel shows that both track sections of A501 have failed.")
        return Turn(2, PUSAULI, lead, words)
    lead = Lead("", kind=Report.KIND, given={"gear": signal, "station": night.ground.code("PSE")})
    words = say("You have passed automatic signal A501 at ON, and your train is now at a stand. Report it.")
    return Turn(1, PILOT, lead, words, page=address_of(lead))


def _before_failure(night: Night, case: AutoSignal) -> Turn:
    page = path_to("record", case.number)
    if case.state == terms.OBSERVED:
        words = say("You are now at the other end, Bhabua Road. Your panel shows the same cause: confirm it.")
        return Turn(2, BHABUA, case.lead("confirm"), words, page="/")
    if case.state == terms.WAITING:
        words = say("Step 3 is for one failed section. With both, wait for a train. It passes, and they stay failed.")
        return Turn(4, PUSAULI, case.lead("train_passed"), words, {"train": "13009"}, page)
    if case.state == terms.UNRESOLVED:
        words = say(
            "Declare the signal failed. One signature makes the diary entry, tells the others and issues the memo."
        )
        return Turn(5, PUSAULI, case.lead("declare_failure"), words, page=page)
    if night.has_begun(reset.Reset):
        return _reset(night, case, 4, say("Reset the axle counter, with the other end's co-operation."))
    if not night.has_met("reset-first"):
        words = say("Now try a short cut. Declare the signal failed, although no reset has been tried.")
        return Turn(4, PUSAULI, case.lead("declare_failure"), words, page=page)
    return _reset(night, case, 4, say("The short cut was refused: a reset comes first. Ask Bhabua Road to co-operate."))


def _reset(night: Night, case: AutoSignal, stage: int, why: str) -> Turn:
    """The story has two. The first does not clear the section, and the second, after the repair, does."""
    resets, page = night.every(reset.Reset, case.counters[0]), path_to("record", case.number)
    if not resets or (latest := resets[-1]).has_ended:
        reading = resets[-1].counter_after if resets else FIRST_READING
        return Turn(stage, PUSAULI, case.reset_lead(), why, {"counter_before": str(reading)}, page)
    if latest.state == reset.REQUESTED:
        words = say("No SM resets alone. See that the section is vacant, and give your private number.")
        return Turn(stage, BHABUA, latest.lead("cooperate"), words, page="/")
    if latest.state == reset.AGREED:
        words = say("Bhabua Road has agreed. Apply the reset, and read the counter: it has gone up by one.")
        return Turn(
            stage, PUSAULI, latest.lead("apply"), words, {"counter_after": str((latest.counter_before or 0) + 1)}
        )
    if case.state == terms.RESET_DUE:
        words = say("The next train passes, and the section still does not clear.")
        return Turn(stage, PUSAULI, latest.lead("train_passed"), words, {"train": "12313"})
    words = say("The next train passes, and this time the section clears behind it.")
    return Turn(stage, PUSAULI, latest.lead("train_passed"), words, {"train": "12381", "cleared": "yes"})


def _attend(night: Night, case: AutoSignal, memo: Failure) -> Turn:
    page, notice = path_to("record", case.number), night.latest(Disconnection, case.gear)
    if memo.state == failure.ISSUED:
        words = say("The call is on the Maintainer’s phone already. Sign for it, and the SM sees that at once.")
        return Turn(6, MAINTAINER, memo.lead("acknowledge"), words, page="/")
    if notice is None or notice.has_ended:
        words = say("Before you touch anything, ask for a disconnection. Its repercussion is filled in for you.")
        return Turn(7, MAINTAINER, case.disconnection_lead(), words, page=page)
    if notice.state == disconnection.REQUESTED:
        return Turn(7, PUSAULI, notice.lead("allow"), say("Read what the disconnection will affect, and allow it."))
    words = say("Take out the fuses of the OFF aspects, so that the signal cannot clear while you work.")
    return Turn(8, MAINTAINER, case.lead("remove_fuses"), words, page=page)


def _with_the_fuses_out(night: Night, case: AutoSignal) -> Turn:
    page = path_to("record", case.number)
    if case.state == terms.FUSES_OUT:
        words = say("You have replaced a detection point. Ask the SM to reset the axle counter.")
        return Turn(9, MAINTAINER, case.lead("request_reset"), words, page=page)
    if case.state == terms.RESET_REQUESTED and case.reset_result != reset.CLEARED:
        return _reset(night, case, 9, say("The axle counter is repaired. Reset it again, with Bhabua Road."))
    if case.state == terms.RESET_REQUESTED:
        words = say("Tell the Maintainer that the section shows clear.")
        return Turn(10, PUSAULI, case.lead("confirm_clear"), words, page=page)
    if case.state == terms.FUSES_IN:
        words = say("See on the panel that the signal shows OFF.")
        return Turn(11, PUSAULI, case.lead("confirm_aspect"), words, page=page)
    if case.state == terms.REAR_CLEAR and not night.refusal(MAINTAINER, case.lead("restore_fuses")):
        words = say("Put the fuses back now. The SM’s word holds for only a few minutes.")
        return Turn(11, MAINTAINER, case.lead("restore_fuses"), words, page=page)
    words = say("The fuses may go back only with no train in rear of the signal. There is none: sign for that.")
    return Turn(11, PUSAULI, case.lead("confirm_no_train"), words, page=page)


def _hand_back(night: Night, case: AutoSignal, memo: Failure) -> Turn | Ending:
    if memo.state not in (failure.RECTIFIED, failure.CLOSED):
        words = say("The signal shows OFF again. Record the cause, and what you did.")
        return Turn(12, MAINTAINER, memo.lead("rectify"), words, {"cause": "axle_counter"})
    if "advise_control" not in memo.authors:
        words = say("Fault Control passes the rectification on to the Controller.")
        return Turn(12, FAULT_CONTROL, memo.lead("advise_control"), words, page="/")
    notice = night.latest(Disconnection, case.gear)
    if notice and notice.state == disconnection.OFFERED:
        offer = night.situation.record(Reconnection, notice.linked[-1])
        words = say("Test the signal and its axle counter. Both agree, so accept them and close the memo.")
        return Turn(13, PUSAULI, offer.lead("accept"), words, {"with": TICK})
    if notice and not notice.has_ended:
        words = say("Your work is over. Offer the gear back to the SM.")
        return Turn(13, MAINTAINER, notice.reconnection_lead(), words, page=path_to("incident", notice.number))
    if not memo.has_ended:
        return Turn(13, PUSAULI, memo.lead("close"), say("Test the gear, then close the memo."))
    words = say(
        "Step 14 is a standing order: until now, no Loco Pilot is given the status of any signal. The case is sealed."
    )
    return Ending(case, words)


DRILL = Drill(
    "automatic-signal",
    say("An automatic signal at ON"),
    say("Work an automatic signal at ON"),
    say("The fourteen steps of JPO 02/2024, from the Loco Pilot’s report to the reconnection."),
    stages=14,
    sides=((PUSAULI, BHABUA, FAULT_CONTROL), (PILOT, MAINTAINER)),
    answers=ANSWERS,
    story=story,
)
