"""An automatic signal's case as the fourteen steps of JPO 02/2024, drawn from every record that took part."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from django.db.models import Q

from railway_ops.history import Line
from workflows.engine.models import Cover, Record
from workflows.engine.snapshots import fold
from workflows.procedures.auto_signal import AutoSignal, terms
from workflows.wording import say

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
OF_THE_CASE = {
    **dict.fromkeys(("open", "confirm", "revise", "cancel"), 2),
    "declare_failure": 5,
    "remove_fuses": 8,
    "request_reset": 9,
    "confirm_clear": 10,
    **dict.fromkeys(("confirm_no_train", "train_entered", "restore_fuses", "confirm_aspect"), 11),
}
OF_THE_MEMO = {"rectify": 12, "advise_control": 12, "reject": 12, "close": 13}
IN_HAND = {
    terms.OBSERVED: 2,
    terms.MAINTENANCE_DUE: 3,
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


def family_of(record: Record) -> list[Record]:
    """The other records of a case: those that it names, and those of its gear that name it or one of them."""
    if record.kind != AutoSignal.KIND:
        return []
    case = record if isinstance(record, AutoSignal) else AutoSignal.objects.get(pk=record.pk)
    later = Cover.objects.filter(gear__in=[case.gear, *case.counters], record__gt=case.pk).values("record")
    known, family = {case.number, *case.linked}, []
    for other in Record.objects.filter(Q(id__in=later) | Q(number__in=case.linked)).order_by("pk"):
        if other.kind != case.kind and not known.isdisjoint([other.number, *other.linked]):
            known.add(other.number)
            family.append(other)
    return family


def fourteen_steps(own: list[Line], others: Iterable[list[Line]]) -> list[Row]:
    stories = list(others)
    case = _state_of(own)
    rows = [Row(number, *step) for number, step in enumerate(STEPS, 1)]
    declared = False
    for line in sorted((line for story in [own, *stories] for line in story), key=lambda line: line.recorded):
        declared |= line.step.name == "declare_failure"
        if number := _place(line, case, declared):
            rows[number - 1].lines.append(line)

    in_hand = _in_hand(case, [_state_of(story) for story in stories])
    # Declaring the failure early leaves undone the steps from the one that was then in hand.
    early = takewhile(lambda line: line.step.name != "declare_failure", own)
    skipped_from = _in_hand(_state_of(list(early)), []) if declared else OVER
    for row in rows:
        if row.number == in_hand:
            row.status = say("Now")
        elif row.number == len(STEPS):
            row.status = say("Ended") if in_hand == OVER else say("In force")
        elif skipped_from <= row.number < 5 and _may_apply(row.number, case):
            row.status = say("Cut short")
        elif row.number < in_hand:
            row.status = say("Done") if row.lines else say("Does not apply")
        else:
            row.status = say("To come") if _may_apply(row.number, case) else say("Does not apply")
    return rows


def _state_of(story: list[Line]) -> dict[str, Any]:
    return fold(line.entry for line in story)


def _place(line: Line, case: dict[str, Any], declared: bool) -> int | None:
    """The step under which an entry belongs. One that only echoes another record's is left out."""
    kind, step = line.kind.KIND, line.step.name
    if not line.step.in_table or (line.entry["cause"] and kind != "failure"):
        return None
    if kind == AutoSignal.KIND:
        return OF_THE_CASE.get(step) or (4 if case["cause"] == terms.Why.BOTH else 3)
    if kind == "failure":
        return OF_THE_MEMO.get(step, 6)
    return {"report": 1, "reset": 9 if declared else 4, "disconnection": 7, "reconnection": 13}.get(kind)


def _in_hand(case: dict[str, Any], others: list[dict[str, Any]]) -> int:
    state = case["state"]
    memo = next((other["state"] for other in others if other["number"] == case["failure"]), "")
    if state == terms.WAITING:
        return 4 if case["cause"] == terms.Why.BOTH else 3
    if state == terms.RESET_REQUESTED:
        return 10 if case["reset_result"] == "cleared" else 9
    if state == terms.FAILED:
        if memo == "issued":
            return 6
        if not any(other["kind"] == "disconnection" and other["allowed_at"] for other in others):
            return 7
        return 8 if _may_apply(8, case) else 11
    if state == terms.RESTORED:
        return {"issued": 12, "acknowledged": 12, "rectified": 13}.get(memo, OVER)
    return IN_HAND.get(state, OVER)


def _may_apply(number: int, case: dict[str, Any]) -> bool:
    both = case["cause"] == terms.Why.BOTH
    if number == 3:
        return case["cause"] in (terms.Why.MAIN, terms.Why.STANDBY)
    if number == 4:
        return bool(both)
    if number in (8, 9, 10):
        return bool(both and case["counters"])
    return bool(case["cause"] != terms.Why.TRAIN_AHEAD)
