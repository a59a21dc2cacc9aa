"""A point fails, and is put right under a disconnection."""

from railway_ops.demo.cases import POINTSMAN
from railway_ops.demo.drills.ground import BHABUA, MAINTAINER
from railway_ops.demo.drills.story import TICK, Drill, Ending, Night, Turn
from railway_ops.web.links import path_to
from workflows.engine.refusals import Lead
from workflows.procedures import disconnection, failure, obstruction
from workflows.procedures.disconnection import Disconnection
from workflows.procedures.failure import Failure
from workflows.procedures.reconnection import Reconnection
from workflows.wording import say

ANSWERS = {
    "symptom": "will_not_set:normal",
    "name": POINTSMAN,
    "designation": "pointsman",
    "finding": "nothing",
    "via": "vhf",
    "steady": "no",
    "signal_at_on": "yes",
    "hand_signaller": "Porter on duty",
    "cause": "point_machine",
    "work_done": "Detection contacts cleaned and adjusted",
    "minutes": "40",
    "work_stopped": "yes",
    "test": "yes",
    "tested": "yes",
}


def story(night: Night) -> Turn | Ending:
    point = f"{night.ground.code('BBU')}/103"
    memo = night.latest(Failure, point)
    if memo is None:
        return _report(night, point)
    if memo.has_ended:
        words = say("Point 103 is back in service. Every signature is on the memo, and it is sealed.")
        return Ending(memo, words)
    if memo.state == failure.ISSUED and not memo.signal_at_on:
        words = say("The memo has gone to the Maintainer. The yard shows that signal S1 must stay at ON: protect it.")
        return Turn(2, BHABUA, memo.lead("protect"), words)
    if memo.state == failure.ISSUED:
        words = say("The call is on the Maintainer’s phone already. Sign for it, and the SM sees that at once.")
        return Turn(3, MAINTAINER, memo.lead("acknowledge"), words, page="/")
    notice = night.latest(Disconnection, point)
    if notice and not notice.has_ended:
        return _work(night, notice)
    if memo.state == failure.RECTIFIED:
        return Turn(10, BHABUA, memo.lead("close"), say("Test the gear, then close the memo."))
    if not memo.never_disconnected(night.situation, memo.covers):
        return Turn(9, MAINTAINER, memo.lead("rectify"), say("When the fault is put right, say so."))
    return _attend(night, memo)


def _report(night: Night, point: str) -> Turn:
    check = night.latest(obstruction.Obstruction, point)
    if check and not check.has_ended:
        step = {obstruction.SUSPECTED: "depute", obstruction.INSPECTING: "record_finding"}.get(check.state)
        words = say("The check of point 103 is begun. Finish it: nothing is found, and the point still flashes.")
        return Turn(1, BHABUA, check.lead(step or "declare_failure"), words)
    words = say("Point 103 is flashing on your panel. The pointsman finds nothing in it, so declare it failed.")
    return Turn(1, BHABUA, Lead("", kind=Failure.KIND, given={"gear": point}), words)


def _attend(night: Night, memo: Failure) -> Turn:
    if memo.arrived_at is None:
        return Turn(4, MAINTAINER, memo.lead("arrive"), say("You have reached the point. One press records the time."))
    ask, page = memo.disconnection_lead(memo.covers), path_to("incident", memo.number)
    if night.has_begun(Disconnection):
        return Turn(6, MAINTAINER, ask, say("Take a disconnection before you work on the gear."), page=page)
    if not night.has_met("disconnect-first"):
        words = say("Now try a short cut. Report the point put right, although you have taken no disconnection.")
        return Turn(5, MAINTAINER, memo.lead("rectify"), words)
    words = say("The short cut was refused, and the refusal names the rule. Ask the SM for a disconnection.")
    return Turn(6, MAINTAINER, ask, words, page=page)


def _work(night: Night, notice: Disconnection) -> Turn:
    if notice.state == disconnection.REQUESTED:
        words = say("The request is on your desk, with the routes that it would bar. No train is due: allow it.")
        return Turn(7, BHABUA, notice.lead("allow"), words)
    if notice.state in (disconnection.ALLOWED, disconnection.PAUSED):
        return Turn(8, MAINTAINER, notice.lead("start"), say("You have the SM’s signature. Now the work may begin."))
    if notice.state == disconnection.WORKING:
        words = say("The fault was in the point machine. Offer the point back, and report it rectified, under one PIN.")
        page = path_to("incident", notice.number)
        return Turn(9, MAINTAINER, notice.reconnection_lead(), words, {"with": TICK}, page)
    words = say("Try the point both ways from the panel. It agrees, so accept it and close the memo.")
    return Turn(
        10, BHABUA, night.situation.record(Reconnection, notice.linked[-1]).lead("accept"), words, {"with": TICK}
    )


DRILL = Drill(
    "point-failure",
    say("A point failure"),
    say("Work a point failure in three minutes"),
    say("You play the Station Master and the Maintainer, side by side. Each press is pointed out."),
    stages=10,
    sides=((BHABUA,), (MAINTAINER,)),
    answers=ANSWERS,
    story=story,
)
