"""An automatic signal's case as the fourteen steps of JPO 02/2024, drawn from every record that took part."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from workflows.engine.flags import Flag
from workflows.engine.history import Line
from workflows.engine.snapshots import fold
from workflows.engine.steps import Step
from workflows.procedures import disconnection, reset
from workflows.procedures.auto_signal import AutoSignal, terms
from workflows.procedures.failure.terms import ACKNOWLEDGED, CLOSED, OPEN, RECTIFIED
from workflows.wording import say

DONE, TO_COME, NOT_DONE, DOES_NOT_APPLY = say("Done"), say("To come"), say("Not done"), say("Does not apply")
ONE_SECTION = (terms.Why.MAIN, terms.Why.STANDBY)
# The JPO's steps in our words, with who takes each.
STEPS = (
    (say("The Loco Pilot reports passing the signal at ON"), say("Loco Pilot")),
    (say("Both SMs find the cause on their panels"), say("Both SMs")),
    (say("One track section failed: wait for a train, then advise the Maintainer"), "SM"),
    (say("Both failed: wait for a train, then reset with co-operation"), say("Both SMs")),
    (say("Tell the other SM and the Controller, with a diary entry"), "SM"),
    (say("Issue the failure memo, and reach the Maintainer"), say("SM, Controller")),
    (say("Take a disconnection, stating its repercussion"), say("Maintainer")),
    (say("Remove the fuses of the OFF aspects"), say("Maintainer")),
    (say("Put it right, and have the axle counter reset"), say("Maintainer, SMs")),
    (say("Tell the Maintainer that the section shows clear"), "SM"),
    (say("With no train in rear, put the fuses back and verify the aspect"), say("SM, Maintainer")),
    (say("Record the rectification, and pass it to the Controller"), say("Maintainer, Fault Control")),
    (say("Reconnect, and close the memo"), say("Maintainer, SM")),
    (say("Until then, give no Loco Pilot the status of any signal"), "SM"),
)
IN_HAND = {
    terms.OBSERVED: 2,
    terms.RESET_DUE: 4,
    terms.UNRESOLVED: 5,
    terms.FUSES_OUT: 9,
    **dict.fromkeys((terms.SECTION_CLEAR, terms.REAR_CLEAR, terms.FUSES_IN), 11),
}
OVER = len(STEPS) + 1


@dataclass
class Row:
    number: int
    words: str
    party: str
    status: str = ""
    lines: list[Line] = field(default_factory=list)
    in_hand: bool = False


def fourteen_steps(own: list[Line], others: Iterable[list[Line]]) -> list[Row]:
    story = _Story(own, list(others))
    in_hand, applying, proved = story.in_hand(), story.applying(), story.proved()
    for row in story.rows:
        row.in_hand = row.number == in_hand
        # If the signal was still at ON when the fuses went back, their steps are gone through again.
        again = 8 <= in_hand < row.number <= 11
        if row.number == len(STEPS):
            # A standing order, which no entry can prove to have been kept.
            row.status = say("Ended") if in_hand == OVER and story.has_ended else say("In force")
        elif row.in_hand:
            row.status = TO_COME
        elif proved[row.number] and not again:
            row.status = DONE
        elif not applying[row.number]:
            row.status = DOES_NOT_APPLY
        else:
            row.status = TO_COME if row.number > in_hand or story.may_yet_be_done(row.number) else NOT_DONE
    return story.rows


def _number_of(step: Step) -> int | None:
    """The first of the JPO's steps that this one cites."""
    cited = re.search(r"JPO 02/2024 steps? (\d+)", step.cites)
    return int(cited[1]) if cited else None


def _state_of(story: list[Line]) -> dict[str, Any]:
    return fold(line.entry for line in story)


class _Story:
    """What the entries of a case and of its family show."""

    def __init__(self, own: list[Line], others: list[list[Line]]) -> None:
        self.case = _state_of(own)
        self.state = self.case["state"]
        self.has_ended = self.state in terms.ENDED
        states = [_state_of(story) for story in others]
        self.notices = [each for each in states if each["kind"] == "disconnection" and _gave_leave(each)]
        # A signal that is still failed moves to a later memo.
        memos = [each for each in states if each["kind"] == "failure" and self.case["gear"] in each["covers"]]
        self.memo = memos[-1] if memos and self.case["failure"] else {}
        self.rows = [Row(number, *step) for number, step in enumerate(STEPS, 1)]
        # `cause` ends as that on which the signal was declared failed, since steps 3 and 4 went by that.
        self.declared, self.cause = False, ""
        for line in sorted((line for story in [own, *others] for line in story), key=lambda line: line.recorded):
            if line.kind is AutoSignal and not self.declared:
                self.cause = line.entry["changes"].get("cause", self.cause)
                self.declared = line.step.name == "declare_failure"
            if number := self._place(line):
                self.rows[number - 1].lines.append(line)

    def _place(self, line: Line) -> int | None:
        """The step under which an entry belongs. One that only echoes another record's is left out."""
        kind, step = line.kind.KIND, line.step.name
        if not line.step.in_table or (line.entry["cause"] and kind != "failure"):
            return None
        if kind == AutoSignal.KIND:
            return 4 if step == "train_passed" and self.cause == terms.Why.BOTH else _number_of(line.step) or 2
        if kind == "failure":
            return 12 if step == "reject" else _number_of(line.step) or 6
        if kind == "reset":
            # One that was entered after the declaration may have been made before it.
            return 9 if self.declared and line.at >= self.rows[4].lines[0].at else 4
        return {"report": 1, "disconnection": 7, "reconnection": 13}.get(kind)

    def taken(self, number: int, kind: str = AutoSignal.KIND) -> list[str]:
        return [line.step.name for line in self.rows[number - 1].lines if kind == line.kind.KIND]

    @property
    def needs_fuses_out(self) -> bool:
        return bool(self.case["cause"] == terms.Why.BOTH and self.case["counters"])

    @property
    def memo_is_open(self) -> bool:
        return self.memo.get("state") in OPEN

    @property
    def is_disconnected(self) -> bool:
        return any(not notice["ended_at"] for notice in self.notices)

    @property
    def maintainer_reached(self) -> bool:
        return self.memo.get("state") in (ACKNOWLEDGED, RECTIFIED, CLOSED) or bool(self.memo.get("attended"))

    @property
    def is_rectified(self) -> bool:
        return self.memo.get("state") in (RECTIFIED, CLOSED)

    @property
    def controller_told(self) -> bool:
        """Of the rectification that stands: one that was sent back needs telling again."""
        taken = [line.step.name for line in self.rows[11].lines if line.entry["subject"] == self.memo.get("number")]
        return self.is_rectified and taken[-1:] == ["advise_control"]

    def proved(self) -> dict[int, bool]:
        causes = [line.entry["changes"].get("state") for line in self.rows[1].lines if line.step.name != "cancel"]
        was_reset = [line for line in self.rows[8].lines if line.entry["changes"].get("state") == reset.CLEARED]
        return {
            1: bool(self.rows[0].lines),
            2: [state for state in causes if state][-1] != terms.OBSERVED,
            3: "train_passed" in self.taken(3),
            4: "train_passed" in self.taken(4) and (self.state == terms.CLEARED or "apply" in self.taken(4, "reset")),
            5: self.declared,
            6: self.maintainer_reached,
            7: bool(self.notices),
            8: "remove_fuses" in self.taken(8),
            9: "request_reset" in self.taken(9) and bool(was_reset),
            10: "confirm_clear" in self.taken(10),
            11: self.state == terms.RESTORED,
            12: self.controller_told,
            13: not self.is_disconnected and (self.memo["state"] == CLOSED if self.memo else bool(self.notices)),
        }

    def applying(self) -> dict[int, bool]:
        """Whether the JPO asks for each step in a case such as this one, as far as that is known yet."""
        cancelled = self.state == terms.CANCELLED
        may_fail = not self.has_ended and self.cause in (terms.Why.BOTH, terms.Why.OTHER_GEAR)
        fails = self.declared or may_fail
        lean_work = not self.has_ended and self.cause in ONE_SECTION
        fuses = fails and self.needs_fuses_out
        # A disconnection is taken "wherever required". Once it is rectified, the memo says whether one was.
        disconnects = Flag.NO_DISCONNECTION in self.memo["flags"] if self.is_rectified else fails or lean_work
        return {
            1: False,  # The SM may have seen it on the panel, with no report.
            2: not cancelled,
            3: not cancelled and self.cause in ONE_SECTION,
            4: not cancelled and self.cause == terms.Why.BOTH,
            **dict.fromkeys((5, 6, 11, 12), fails),
            7: fuses or disconnects,
            **dict.fromkeys((8, 9, 10), fuses),
            13: fails or lean_work or bool(self.notices),
        }

    def may_yet_be_done(self, number: int) -> bool:
        """The memo's and the disconnection's steps do not wait for the case's, nor end with them."""
        if number == 7:
            return self.memo_is_open and not (self.has_ended and self.needs_fuses_out)
        return number in (6, 12) and self.memo_is_open

    def in_hand(self) -> int:
        if self.state == terms.WAITING:
            return 4 if self.cause == terms.Why.BOTH else 3
        if self.state == terms.MAINTENANCE_DUE and not self.notices:
            return 7
        if self.state == terms.RESET_REQUESTED:
            return 10 if self.case["reset_result"] == reset.CLEARED else 9
        if self.state == terms.FAILED:
            if not self.maintainer_reached:
                return 6
            if not self.notices:
                return 7
            return 8 if self.needs_fuses_out and self.is_disconnected else 11
        if self.state in IN_HAND:
            return IN_HAND[self.state]
        if self.memo_is_open:
            return 13 if self.controller_told else 12
        return 13 if self.is_disconnected else OVER


def _gave_leave(notice: dict[str, Any]) -> bool:
    return bool(notice["allowed_at"]) and notice["state"] != disconnection.WITHDRAWN
