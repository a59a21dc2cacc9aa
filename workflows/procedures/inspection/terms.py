"""An inspection's lists, and what can be observed. No question asks whether it passed."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError

from workflows import clock
from workflows.engine.act import Act
from workflows.engine.inputs import Choice, Code, Count, Day, Input, Measure, Option, Several, YesNo
from workflows.engine.references import GearRef, Reference, StationCode
from workflows.wording import Terms, joined, quoted, say

SHEETS = ("62", "67", "69", "73", "73A", "130", "FCOR")


class CheckName(Terms):
    POINT_CIRCUIT = "point-circuit", say("Modified point circuit")
    VDU_LOGIC = "vdu-logic", say("VDU logic of a point")
    TERRITORY_BOARD = "territory-board", say("Block territory board")
    TIE_TAMPER = "tie-tamper", say("Notice before tie tamping")
    CRANK_HANDLE = "crank-handle", say("Crank handle interlocking")
    GATE_TIMER = "gate-timer", say("Gate timer")
    IBS_AUDIT = "ibs-audit", say("Audit of an intermediate block")
    CHECKLIST = "checklist", say("A circular’s checklist")


class Result(Terms):
    PASS = "pass", say("Passed the check")
    FAIL = "fail", say("Failed the check")
    NOT_COVERED = "not_covered", say("Not covered")


class Command(Terms):
    TO_NORMAL = "to_normal", say("Reverse to Normal")
    TO_REVERSE = "to_reverse", say("Normal to Reverse")


class BoardPlace(Terms):
    BEFORE_LAST = "before_last_stop_signal", say("Before the Last Stop Signal")
    AT_FIRST = "at_first_stop_signal", say("At the First Stop Signal")
    NONE = "none", say("There is no board")


class Legend(Terms):
    ABSOLUTE = "absolute", say("Entering Absolute Block Territory")
    AUTOMATIC = "automatic", say("Entering Automatic Block Territory")


class PastDay(Day):
    def check(self, value: Any, act: Act) -> None:
        if date.fromisoformat(value) > clock.day(act.now):
            raise ValidationError(say("{time} is in the future.", time=self.show(value)))


class Ticks(Several):
    """That nothing was ticked is an observation too, so an empty list is kept."""

    control = "ticks"

    def __init__(self, label: str, item: Input, options: Mapping[str, str]) -> None:
        super().__init__(label, item, optional=True)
        self.options = {**options, "": say("None")}

    def read(self, value: Any) -> list[Any]:
        return super().read(value) or []

    def show(self, value: Any) -> str:
        return super().show(value) or say("None")

    def offer(self, act: Act, station: str) -> list[Option]:
        return [Option(value, label) for value, label in self.options.items()]


class Answers(Several):
    """One for each question of a checklist, in its order."""

    def read(self, value: Any) -> list[Any] | None:
        return super().read(value) and [self.item.read(each) for each in value]

    def show(self, value: Any) -> str:
        return joined((joined([f"{place}.", self.item.show(each)]) for place, each in enumerate(value, 1)), "; ")


def answered(questions: Iterable[Sequence[Any]], answers: Iterable[bool]) -> Iterator[tuple[str, str]]:
    """Each question of a checklist with the answer that was given, and the one required if that differs."""
    words = {True: say("Yes"), False: say("No")}
    for place, ((question, required), answer) in enumerate(zip(questions, answers, strict=True), 1):
        pattern = say("{answer}.") if answer == required else say("{answer}, but {required} is required.")
        yield f"{place}. {question}", pattern.given(answer=words[answer], required=words[required])


class SectionHere(Reference):
    control = "any_section"

    def check(self, value: Any, act: Act) -> None:
        if act.yard.section(value) is None:
            raise ValidationError(say("There is no section {value}.", value=quoted(value)))

    def offer(self, act: Act, station: str) -> list[Option]:
        return [Option(each.code, each.code, each.get_working_display()) for each in act.yard.sections_at(station)]


def _commands(label: str) -> Ticks:
    command = Choice(label, Command)
    return Ticks(label, command, command.options)


# Each is optional here. The check that is chosen says which it needs.
OBSERVATIONS: dict[str, Input] = {
    "station": StationCode("Station", optional=True),
    "gear": GearRef("Gear", optional=True),
    "section": SectionHere("Section", optional=True),
    "circular": Reference("Circular", optional=True),
    "sheets": Ticks("Sheets that are wired and tested", Code("Sheet"), {sheet: sheet for sheet in SHEETS}),
    "after_reverse": _commands("Work the point to Reverse. Which commands are enabled?"),
    "after_normal": _commands("Work the point to Normal. Which commands are enabled?"),
    "place": Choice("Where is the board for trains entering this section?", BoardPlace, optional=True),
    "legend": Choice("What does it read?", Legend, optional=True),
    "removed": YesNo("Has the track device been taken off?", optional=True),
    "marked": YesNo("Is it clearly marked?", optional=True),
    "operator_told": YesNo("Has the machine’s operator been told, before the work?", optional=True),
    "sleepers_clear": Count("Sleepers to be left clear on each side", optional=True),
    "signals_held": YesNo("With the handle out, do the signals stay at ON?", optional=True),
    "handle_held": YesNo("With a signal OFF, does the handle stay locked in?", optional=True),
    "points_held": YesNo("With the handle out, do the points refuse to work from the panel?", optional=True),
    "distance_m": Measure("Metres from the gate signal to the gate", optional=True),
    "opened_after_s": Measure("Seconds from putting the signal back until the gate could be opened", optional=True),
    "train_proved_past": YesNo("Did two track circuits prove the train past the gate?", optional=True),
    "rdso_informed_on": PastDay("RDSO was informed on", optional=True),
    "commissioned_on": Day("Commissioned on", optional=True),
    "rules_cover_direction": YesNo("Do the Station Working Rules cover the direction of traffic?", optional=True),
    "rules_cover_reset": YesNo("Do they cover resetting?", optional=True),
    "answers": Answers("Answers", YesNo("Answers"), optional=True),
}
