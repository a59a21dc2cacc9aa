"""Inputs that several of the memo's steps share, and those of its paper form."""

from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.inputs import Choice, Input, Minutes, Moment, Option, Prose, Text
from workflows.engine.references import GearRef, Reference
from workflows.network.models import SIGNALS, GearKind
from workflows.procedures.failure.terms import Cause, Department, Symptom
from workflows.procedures.leaving_out import SomeOfItsGear

DETECTION = (GearKind.TRACK_CIRCUIT, GearKind.AXLE_COUNTER)
# The kinds of gear that show each symptom. Any gear may show one that is not here.
SHOWN_BY: dict[str, tuple[GearKind, ...]] = {
    Symptom.WILL_NOT_CLEAR: SIGNALS,
    Symptom.BLANK: SIGNALS,
    Symptom.STUCK_OFF: SIGNALS,
    Symptom.FLICKERING: (*SIGNALS, *DETECTION),
    Symptom.SHOWS_OCCUPIED: DETECTION,
    Symptom.WILL_NOT_CLOSE: (GearKind.GATE,),
    Symptom.WILL_NOT_OPEN: (GearKind.GATE,),
}


class SymptomChoice(Choice):
    """Any symptom is taken, but only those that fit the gear are offered. Each names the kinds that it fits."""

    def offer(self, act: Act, station: str) -> list[Option]:
        gear = [act.yard.gear(ref) for ref in act.record.covers]
        kinds = {each.kind for each in gear if each} if gear and all(gear) else set(GearKind)
        fitting = {value: SHOWN_BY.get(value, tuple(GearKind)) for value in self.options}
        return [
            Option(value, self.options[value], kind=" ".join(fits))
            for value, fits in fitting.items()
            if kinds.intersection(fits)
        ]


SYMPTOM = {"symptom": SymptomChoice("Symptom", Symptom, correctable=True), "details": Prose("Details", optional=True)}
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
