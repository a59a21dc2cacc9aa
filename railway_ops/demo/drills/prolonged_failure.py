"""Every automatic signal one way goes dark. The line is worked by telephone and ticket until they are put right."""

from railway_ops.demo.drills.ground import BHABUA, MAINTAINER, PUSAULI
from railway_ops.demo.drills.story import Drill, Ending, Night, Turn
from railway_ops.web.links import address_of, path_to
from workflows.engine.refusals import Lead
from workflows.procedures import failure
from workflows.procedures.failure import Failure
from workflows.procedures.suspension import Suspension
from workflows.procedures.suspension.terms import PROPOSED, RESUMED, RESUMING, Reason
from workflows.procedures.ticket import Ticket
from workflows.procedures.ticket.terms import ASKED, ENTERED, GRANTED
from workflows.procedures.written_authority.form import ISSUED
from workflows.wording import say

ANSWERS = {
    "symptom": "blank",
    "means": "station_phone",
    "section_clear": "yes",
    "signals_at_on": "yes",
    "controller_private_number": "17",
    "private_number": "41",
    "train": "12301",
    "direction": "down",
    "last_train_complete": "yes",
    "route_set": "yes",
    "train_manager": "Train Manager of 12301",
    "to": "Loco Pilot of 12301",
    "complete": "yes",
    "cause": "fuse",
    "work_done": "Supply fuse renewed",
    "no_disconnection_because": "No wiring touched",
    "tested": "yes",
}


def story(night: Night) -> Turn | Ending:
    first, second = (f"{night.ground.section}/{name}" for name in ("A501", "A503"))
    memo, suspension = night.latest(Failure, first), night.latest(Suspension)
    if memo is None:
        lead = Lead("", kind=Failure.KIND, given={"gear": first, "also": [second]})
        words = say("A501 and A503 have gone dark: every automatic signal towards Pusauli. Report both on one memo.")
        return Turn(1, BHABUA, lead, words, page=address_of(lead))
    if suspension is None:
        return _propose(night, memo)
    if suspension.state == RESUMED:
        words = say("Normal working is resumed. The sealed record has each private number, and each train’s ticket.")
        return Ending(suspension, words)
    page = path_to("working", suspension.number)
    if suspension.state == PROPOSED:
        words = say("Pusauli has the proposal. No train is sent until you agree, with a private number of your own.")
        return Turn(3, PUSAULI, suspension.lead("agree"), words, {"private_number": "63"}, "/")
    if suspension.state == RESUMING:
        words = say("The last train is in, complete. Agree, and the signals take over again.")
        return Turn(12, PUSAULI, suspension.lead("resume"), words, {"private_number": "35"}, page)
    tickets = night.every(Ticket)
    if out := next((each for each in tickets if not each.has_ended), None):
        return _send(out, page)
    if not tickets:
        lead = Lead("", kind=Ticket.KIND, given={"section": suspension.section})
        words = say("Both SMs now have the same picture of the section. Train 12301 is waiting: ask Line Clear for it.")
        return Turn(4, BHABUA, lead, words, page=page)
    return _put_right(memo, suspension, page)


def _propose(night: Night, memo: Failure) -> Turn:
    given = {"section": night.ground.section, "towards": night.ground.code("PSE"), "reason": Reason.ALL_SIGNALS.value}
    lead, page = Lead("", kind=Suspension.KIND, given=given), path_to("incident", memo.number)
    if night.has_met("controller-first"):
        words = say(
            "Refused: automatic working is suspended only on the Controller’s word. Ring, and give their number."
        )
        return Turn(2, BHABUA, lead, words, page=page)
    words = say("Automatic working must be suspended. Try a short cut, and propose it without asking the Controller.")
    return Turn(2, BHABUA, lead, words, {"controller_private_number": ""}, page)


def _send(ticket: Ticket, page: str) -> Turn:
    if ticket.state == ASKED:
        words = say("The last train has arrived complete, and the line is clear. Grant Line Clear.")
        return Turn(5, PUSAULI, ticket.lead("grant"), words, {"private_number": "28"}, page)
    if ticket.state == GRANTED:
        words = say("You have Line Clear. Issue T/D 912, which lists each signal that the train may pass at ON.")
        return Turn(6, BHABUA, ticket.lead("issue"), words, page=page)
    if ticket.state == ISSUED:
        words = say("The ticket is ready to print, with the first train’s speed on it. Hand it to the Loco Pilot.")
        return Turn(7, BHABUA, ticket.lead("hand_over"), words, page=page)
    if ticket.state == ENTERED:
        words = say("The train is in the section, and no other can have Line Clear. Say when it has arrived, complete.")
        return Turn(8, PUSAULI, ticket.lead("arrive"), words, page=page)
    return Turn(7, BHABUA, ticket.lead("enter"), say("The train leaves. Record that, and Pusauli sees it."), page=page)


def _put_right(memo: Failure, suspension: Suspension, page: str) -> Turn:
    if memo.state == failure.ISSUED:
        words = say(
            "Each train goes the same way until the signals are put right. As the Maintainer, sign for the memo."
        )
        return Turn(9, MAINTAINER, memo.lead("acknowledge"), words, page="/")
    if memo.state == failure.RECTIFIED:
        return Turn(10, BHABUA, memo.lead("close"), say("Test the gear, then close the memo."))
    if not memo.has_ended:
        words = say("A supply fuse had blown. You renewed it, and touched no wiring. Report it rectified.")
        return Turn(9, MAINTAINER, memo.lead("rectify"), words)
    if not suspension.certified:
        words = say("Automatic working is resumed only on your written word that the gear is fit. Certify it.")
        return Turn(11, MAINTAINER, suspension.lead("certify"), words, {"text": "Both signals tested"}, page)
    words = say("The gear is certified, and no train is out. With the Controller’s word, offer to resume.")
    numbers = {"controller_private_number": "90", "private_number": "12"}
    return Turn(12, BHABUA, suspension.lead("offer_resumption"), words, numbers, page)


DRILL = Drill(
    "prolonged-failure",
    say("A prolonged failure"),
    say("Work a prolonged failure"),
    say("The signals go dark. Suspend automatic working, send a train on a ticket, and resume."),
    stages=12,
    sides=((BHABUA,), (PUSAULI, MAINTAINER)),
    answers=ANSWERS,
    story=story,
)
