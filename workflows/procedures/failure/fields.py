"""Inputs that several of the memo's steps share, and those of its paper form."""

from workflows.engine import placing
from workflows.engine.inputs import Choice, Input, Minutes, Moment, Prose, Text
from workflows.engine.references import GearRef, Reference
from workflows.procedures.failure.terms import Cause, Department, Symptom
from workflows.procedures.leaving_out import SomeOfItsGear

SYMPTOM = {"symptom": Choice("Symptom", Symptom, correctable=True), "details": Prose("Details", optional=True)}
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
    "source": Reference("Taken from"),
    "gear": Reference("Gear"),
    "nature": Prose("Nature of failure"),
    "rectified_at": Moment("Rectified at"),
    "cause": Choice("Cause", Cause, correctable=True),
    "department": Choice("Department", Department, correctable=True),
    "trains": Text("Trains detained"),
    "minutes": Minutes("Minutes detained"),
    "remarks": Prose("Remarks"),
}
