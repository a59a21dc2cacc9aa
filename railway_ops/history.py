"""A record's entries in words, for its page and its form alike."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from workflows import clock
from workflows.engine.inputs import Input, Upload
from workflows.engine.models import Record
from workflows.engine.procedure import KINDS, Procedure
from workflows.engine.steps import AT, Step
from workflows.ledger.models import Entry
from workflows.wording import say


@dataclass
class Fact:
    label: str
    text: str
    corrections: list[str] = field(default_factory=list)


@dataclass
class Line:
    kind: type[Procedure]
    step: Step
    entry: Mapping[str, Any]
    version: int
    after_end: bool
    facts: dict[str, Fact]

    @property
    def at(self) -> datetime:
        return clock.parse(self.entry["at"])

    @property
    def recorded(self) -> datetime:
        return clock.parse(self.entry["recorded"])

    @property
    def entered_apart(self) -> bool:
        return clock.show(self.at) != clock.show(self.recorded)

    @property
    def files(self) -> list[dict[str, Any]]:
        return [self.entry["stated"][name] for name, each in self.step.takes.items() if isinstance(each, Upload)]

    @property
    def signed(self) -> bool:
        return bool(self.entry["pin_checked"])


def entries_of(number: str) -> list[Entry]:
    return list(Entry.objects.filter(subject=number).order_by("seq"))


def history(kind: type[Procedure], entries: Iterable[Entry], outsider: bool = False) -> list[Line]:
    lines: list[Line] = []
    version, ended = 0, False
    for entry in (each.content for each in entries):
        step = kind.steps[entry["step"]]
        version = entry["changes"].get("version", version)
        facts = _correction(lines, entry["stated"]) if step.name == "correct" else _facts(step, entry["stated"])
        lines.append(Line(kind, step, entry, version, ended, facts))
        ended = ended or bool(entry["changes"].get("ended_at"))
    if outsider:
        lines = [line for line in lines if line.step.name in kind.OUTSIDE_STEPS]
        for line in lines:
            line.facts = {name: fact for name, fact in line.facts.items() if name in kind.OUTSIDE_STEPS[line.step.name]}
    return lines


def histories(records: Iterable[Record], outsider: bool = False) -> dict[str, list[Line]]:
    """Each record's history, by its number, from one query."""
    kinds = {record.number: KINDS[record.kind] for record in records}
    entries = defaultdict(list)
    for entry in Entry.objects.filter(subject__in=kinds).order_by("seq"):
        entries[entry.subject].append(entry)
    return {number: history(kind, entries[number], outsider) for number, kind in kinds.items()}


def _inputs(step: Step) -> dict[str, Input]:
    return step.inputs(relayed=step.relayable)


def _facts(step: Step, stated: Mapping[str, Any]) -> dict[str, Fact]:
    shown = {name: Fact(each.label, each.show(stated[name])) for name, each in _inputs(step).items() if name in stated}
    return {name: fact for name, fact in shown.items() if fact.text}


def _correction(earlier: list[Line], stated: Mapping[str, Any]) -> dict[str, Fact]:
    """The correction's own facts. It is also written beside the value that it corrects."""
    line = next(line for line in reversed(earlier) if line.step.name == stated["step"])
    name = stated["field"]
    corrected = _inputs(line.step)[name]
    original = AT.show(line.entry["at"]) if name == "at" else say("(left empty)")
    fact = line.facts.setdefault(name, Fact(corrected.label, original))
    was = fact.corrections[-1] if fact.corrections else fact.text
    fact.corrections.append(corrected.show(stated["value"]))
    return {
        "step": Fact(say("Entry"), f"{line.step.done}: {corrected.label}"),
        "was": Fact(say("Was"), was),
        "value": Fact(say("Should read"), fact.corrections[-1]),
        "reason": Fact(say("Reason"), stated["reason"]),
    }
