"""An incident's entries in one order, and the stages that they have reached."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from railway_ops.records.incidents import Incident
from workflows.engine.actor import Actor
from workflows.engine.archive import StoredSituation
from workflows.engine.history import Line
from workflows.engine.inputs import Minutes, Moment, YesNo
from workflows.engine.procedure import Procedure
from workflows.engine.references import GearList, GearRef, StationCode
from workflows.staff.models import Role
from workflows.wording import joined, span


class Stage(NamedTuple):
    words: str
    at: datetime | None = None
    done: bool = False
    here: bool = False


class Attending(NamedTuple):
    user: str
    words: str
    at: datetime


@dataclass
class Event:
    """One row of the timeline."""

    line: Line
    at: datetime

    @property
    def number(self) -> str:
        return str(self.line.entry["subject"])

    @property
    def short_number(self) -> str:
        """'FM/0016', as it is said at its own station."""
        return "/".join(self.number.split("/")[1::2])

    @property
    def role(self) -> str:
        role = self.line.entry["actor"]["role"]
        return Role(role).label if role in Role.values else ""

    @property
    def gist(self) -> str:
        """What was stated, as last corrected, less what makes no sense without its question."""
        if self.line.files or (self.line.step.opens and self.line.entry.get("cause")):
            return ""
        inputs = self.line.step.inputs(self.line.step.relayable)
        wordless = YesNo | Moment | GearRef | GearList | StationCode
        minutes = {name for name, each in inputs.items() if isinstance(each, Minutes) and self.line.stated.get(name)}
        said = {name: [fact.text, *fact.corrections][-1] for name, fact in self.line.facts.items()}
        said |= {name: span(self.line.stated[name]) for name in said if name in minutes}
        return joined((text for name, text in said.items() if not isinstance(inputs.get(name), wordless)), " · ")


@dataclass
class Story:
    """An incident as one person is being shown it, with each record's history by its number."""

    incident: Incident
    lines: Mapping[str, list[Line]]
    actor: Actor
    situation: StoredSituation

    @cached_property
    def events(self) -> list[Event]:
        """Oldest first. What only echoes a step on another of its records is left out."""
        by_place = {(line.entry["chain"], line.entry["seq"]): line for own in self.lines.values() for line in own}
        events = []
        for line in by_place.values():
            cause = (named := line.entry.get("cause")) and by_place.get((named["chain"], named["seq"]))
            if line.step.name != "note" and (not cause or line.step.opens or line.facts):
                # A memo is timed from the first flash, but it was written when the point was declared failed.
                events.append(Event(line, cause.at if cause else line.at))
        return sorted(events, key=lambda event: (event.at, event.line.recorded, event.line.entry["seq"]))

    def of(self, kind: type[Procedure], *steps: str) -> Iterator[Event]:
        """Latest first."""
        return (each for each in reversed(self.events) if each.line.kind is kind and each.line.step.name in steps)

    def latest_at(self, kind: type[Procedure], *steps: str) -> datetime | None:
        return next((event.at for event in self.of(kind, *steps)), None)

    def usual_stages(self) -> list[Stage]:
        return stages_of(self.incident.main, self.lines[self.incident.main.number])

    def last_maintainer(self) -> Attending | None:
        for event in reversed(self.events):
            actor, step = event.line.entry["actor"], event.line.step
            if actor["role"] == Role.MAINTAINER and step.in_table:
                return Attending(actor["user"], step.done, event.at)
        return None


def stages_of(record: Procedure, lines: list[Line]) -> list[Stage]:
    """The usual path, with where the record stands on it. A state off that path is put after those reached."""
    reached = {line.entry["changes"].get("state"): line.at for line in lines}
    reached = {earlier: reached[state] for state, earlier in record.IMPLIES.items() if state in reached} | reached
    path = list(record.PATH)
    if record.state not in path:
        passed = max((place for place, state in enumerate(path, 1) if state in reached), default=0)
        path = [*path[:passed], record.state, *([] if record.has_ended else path[passed:])]
    here = path.index(record.state)
    times = {state: reached[state] for state in path[: here + 1] if state in reached}
    return [
        Stage(record.STATES[state], times.get(state), done=place < here and state in times, here=place == here)
        for place, state in enumerate(path)
    ]
