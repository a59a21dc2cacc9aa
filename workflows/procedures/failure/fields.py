"""Inputs that several of the memo's steps share, and those of its paper form."""

from workflows.engine import placing
from workflows.engine.inputs import Choice, Input, Minutes, Moment, Prose, Text
from workflows.engine.references import GearRef
from workflows.procedures.failure.splitting import SomeOfItsGear
from workflows.procedures.failure.terms import Cause, Symptom

SYMPTOM = {"symptom": Choice("Symptom", Symptom), "details": Prose("Details", optional=True)}
REASON = {"reason": Prose("Reason")}
EXCEPT = {"except": SomeOfItsGear("Gear that is still failed", optional=True, hint="It moves to a new memo.")}
ON_PAPER: dict[str, Input] = {
    "gear": GearRef("Gear", unlisted=True),
    "gear_text": placing.GEAR_TEXT,
    **SYMPTOM,
    "at": Moment("Failed at"),
    "rectified_at": Moment("Rectified at"),
    "cause": Choice("Cause", Cause, correctable=True),
    "work_done": Prose("Work done"),
    "closed_at": Moment("Tested and closed at"),
}
IN_OLD_REGISTER: dict[str, Input] = {
    "source": Text("Taken from"),
    "gear": Text("Gear"),
    "nature": Prose("Nature of failure"),
    "rectified_at": Moment("Rectified at"),
    "cause": Text("Cause"),
    "department": Text("Department"),
    "trains": Text("Trains detained"),
    "minutes": Minutes("Minutes detained"),
    "remarks": Prose("Remarks"),
}
