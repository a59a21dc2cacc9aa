"""Who acts next on a suspension, and what they should know first."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from workflows import clock
from workflows.engine.actor import EITHER_MAINTAINER, OFFICER, OTHER_SM, STATION_MASTER
from workflows.engine.models import Held
from workflows.engine.procedure import Due
from workflows.engine.refusals import Lead
from workflows.engine.situation import Situation, numbers
from workflows.procedures.authority import authorities_into
from workflows.procedures.suspension.terms import NOT_COVERED, NOT_VHF_ALONE, PROPOSED, RESUMING, SUSPENDED, Means
from workflows.wording import listed, say

if TYPE_CHECKING:
    from workflows.procedures.suspension.record import Suspension


def guidance(suspension: "Suspension", situation: Situation) -> Iterator[Due]:
    if suspension.state == PROPOSED:
        words = say(
            "Repeat the message, and give your private number. Theirs is {private_number}.",
            private_number=suspension.private_number,
        )
        yield suspension.owed(OTHER_SM, words, "agree")
        yield suspension.by_phone("agree")
    elif suspension.state == SUSPENDED:
        yield from _working(suspension, situation)
    elif suspension.state == RESUMING:
        yield from _resuming(suspension, situation)
    elif suspension.awaits_review() and suspension.review_by:
        words = say("Review the records of this working by {time}.", time=clock.show(suspension.review_by))
        yield suspension.owed(OFFICER, words, "review")


def _working(suspension: "Suspension", situation: Situation) -> Iterator[Due]:
    line = suspension.line(situation.yard)
    ask = Lead(say("Ask Line Clear"), kind="ticket", given={"section": suspension.section})
    for party, station in zip((STATION_MASTER, OTHER_SM), suspension.stations, strict=True):
        if station in line.senders:
            yield Due(party, say("Each train needs Line Clear by telephone, and a ticket."), (ask,), waits=True)
    if not suspension.certified:
        words = say("Trains are on tickets. Certify the gear once it is tested and fit.")
        still_out = line.held(situation, Held.DISCONNECTED) or [
            each for each in line.held(situation, Held.DEFECTIVE) if each.state != "rectified"
        ]
        yield Due(EITHER_MAINTAINER, words, (suspension.lead("certify"),), waits=bool(still_out))
    elif held := line.trains(situation, Held.TICKET) or line.held(situation, Held.DISCONNECTED):
        words = say("The gear is certified. Normal working can be resumed after {numbers}.", numbers=numbers(held))
        yield suspension.waiting(STATION_MASTER, words, held[0].number)
    elif held := line.defects_that_suspend(situation):
        words = say(
            "The gear is certified. See {numbers} closed before you resume, or the line must be suspended again.",
            numbers=numbers(held),
        )
        yield suspension.owed(STATION_MASTER, words, "offer_resumption")
    else:
        yield suspension.owed(STATION_MASTER, say("The gear is certified, and no train is out."), "offer_resumption")


def _resuming(suspension: "Suspension", situation: Situation) -> Iterator[Due]:
    if suspension.voided_by or suspension.line(situation.yard).held(situation, Held.DISCONNECTED):
        words = say("The line's gear is out of use again. Go on with tickets.")
        yield from (suspension.owed(party, words, "hold_on") for party in (STATION_MASTER, OTHER_SM))
    else:
        yield suspension.owed(OTHER_SM, say("Is the last train in, complete? Then resume."), "resume", "hold_on")
        yield suspension.by_phone("resume")


def cautions(suspension: "Suspension", step: str, situation: Situation) -> Iterator[str]:
    line = suspension.line(situation.yard)
    if step in ("open", "agree"):
        sent = [each.number for each in line.trains(situation, Held.LINE_CLEAR)]
        sent += [each.number for each in authorities_into(line, situation)]
        if sent:
            yield say(
                "A train may be in the section under {numbers}. No ticket is granted until that has ended.",
                numbers=listed(sent),
            )
    if step == "open":
        yield NOT_COVERED
    if step == "agree" and suspension.means == Means.VHF:
        yield NOT_VHF_ALONE
    if step == "certify":
        yield say(
            "South Central Railway's Block Working Manual wants the Signal Inspector's test. That any Maintainer may "
            "certify here is our own rule: follow your division's."
        )
    if step in ("certify", "offer_resumption", "resume") and (held := line.held(situation, Held.DEFECTIVE)):
        yield say(
            "The failure memo {numbers} is still open, so {gear} stays out of use.",
            numbers=numbers(held),
            gear=situation.held_gear(held),
        )
