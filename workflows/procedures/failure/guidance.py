"""Who acts next on a failure memo."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from workflows.engine.actor import CONTROLLER, FAULT_CONTROL, MAINTAINER, STATION_MASTER
from workflows.engine.models import Held
from workflows.engine.procedure import Due
from workflows.engine.situation import Situation, numbers
from workflows.network.models import AUTOMATIC_SIGNALS
from workflows.procedures.disconnection import IN_HAND
from workflows.procedures.failure.terms import ISSUED, RECTIFIED, with_a_maintainer
from workflows.procedures.train_working import what_the_rules_require
from workflows.wording import say, some_of

if TYPE_CHECKING:
    from workflows.procedures.failure.memo import Failure


def guidance(memo: "Failure", situation: Situation) -> Iterator[Due]:
    if memo.has_ended:
        return
    yield from _protection(memo, situation)
    yield from what_the_rules_require(memo, situation)
    yield from memo.gate_guidance()
    if with_a_maintainer(memo):
        yield _attendance(memo, situation)
    elif memo.state == ISSUED:
        yield memo.owed(MAINTAINER, say("Acknowledge the memo."), "acknowledge")
        if "advise_fault_control" in memo.authors:
            if not memo.called_out:
                yield memo.owed(FAULT_CONTROL, say("No Maintainer has answered. Find one."), "call_out")
        elif "unreachable" in memo.authors:
            words = say("The SM cannot reach the Maintainer (JPO 02/2024 step 6).")
            yield memo.owed(CONTROLLER, words, "advise_fault_control")
    elif memo.state == RECTIFIED:
        if held := situation.on(memo.covers, Held.DISCONNECTED):
            words = say("The memo can be closed once {numbers} is reconnected.", numbers=numbers(held))
            yield memo.waiting(STATION_MASTER, words, held[0].number)
            if in_hand := [each for each in held if each.state in IN_HAND]:
                words = say("Offer the reconnection of {numbers}.", numbers=numbers(in_hand))
                yield memo.waiting(MAINTAINER, words, in_hand[0].number)
        else:
            yield memo.owed(STATION_MASTER, say("Test the gear, then close the memo."), "close", "reject")
        if "advise_fault_control" in memo.authors and "advise_control" not in memo.authors:
            yield memo.owed(FAULT_CONTROL, say("Pass on the rectification (JPO 02/2024 step 12)."), "advise_control")


def if_in_error(memo: "Failure") -> Due | None:
    if memo.has_ended:
        return None
    if memo.rectified_at or memo.split_from_id or memo.obstructed:
        words = say("This memo ends only by a test. Say in a remark what is wrong, and issue one for the right gear.")
        return memo.owed(STATION_MASTER, words, "remark")
    if memo.state == ISSUED:
        return memo.owed(STATION_MASTER, say("Cancel it, and open another."), "cancel")
    words = say("The Maintainer hands the memo back, and the SM can then cancel it. Report the right gear now.")
    return memo.owed(MAINTAINER, words, "hand_back")


def _protection(memo: "Failure", situation: Situation) -> Iterator[Due]:
    signals = situation.yard.signals_kept_by(*memo.covers)
    # An automatic signal at ON is passed under its own rule, and nobody is posted at it.
    manned = [ref for ref in signals if not situation.yard.is_a(ref, *AUTOMATIC_SIGNALS)]
    if memo.signal_at_on is False and (signals or not memo.moved):
        words = say(
            "A signal is not at ON. Stop trains by hand signal or detonators, and at night put out its green "
            "light (SR 3.68(1)(i)). Record it again once it is at ON."
        )
        yield memo.owed(STATION_MASTER, words, "protect")
    elif signals and not memo.signal_at_on:
        words = say("Keep {gear} at ON, and depute a hand signaller (GR 3.68(1), 3.69(1)).")
        gear = some_of([situation.named([ref]) for ref in manned or signals], 12)
        words = words if manned else say("See that OFF is not shown by {gear} (GR 3.68(1)).")
        yield memo.owed(STATION_MASTER, words.given(gear=gear), "protect")


def _attendance(memo: "Failure", situation: Situation) -> Due:
    if case := situation.on(memo.covers, Held.ASPECT_UNVERIFIED):
        return memo.waiting(MAINTAINER, say("Follow the steps of {numbers}.", numbers=numbers(case)), case[0].number)
    missing = memo.never_disconnected(situation, memo.covers)
    if not missing:
        return memo.owed(MAINTAINER, say("When the fault is put right, say so."), "rectify")
    if asked := situation.on(missing, Held.ASKED_FOR, Held.DISCONNECTED):
        return memo.waiting(
            MAINTAINER, say("The work goes on under {numbers}.", numbers=numbers(asked)), asked[0].number
        )
    ask = memo.disconnection_lead(missing)
    if memo.rectified_at:
        return Due(MAINTAINER, say("The SM has sent it back. Attend to it again."), (ask, memo.lead("rectify")))
    if memo.arrived_at is None:
        return Due(
            MAINTAINER, say("Go to the gear. Touch nothing without a disconnection."), (memo.lead("arrive"), ask)
        )
    return Due(MAINTAINER, say("Take a disconnection before you work on the gear."), (ask, memo.lead("rectify")))
