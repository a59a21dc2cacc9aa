"""A record's entries in words, for its page and its form alike."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from workflows import clock, sql
from workflows.engine.inputs import Input, Several, YesNo
from workflows.engine.models import Record
from workflows.engine.procedure import KINDS, Procedure
from workflows.engine.references import RouteRef, UserName
from workflows.engine.steps import AT, Step
from workflows.engine.timing import Happening, story
from workflows.ledger.models import Entry
from workflows.network.models import Route
from workflows.staff.models import User
from workflows.wording import joined, listed, say

# An entry keeps these beside its inputs. They are shown in places of their own, or are a timer's.
CIRCUMSTANCES = {"statement", "on_screen_of", "read_in", "mark", "set_for"}


@dataclass
class Fact:
    label: str
    text: str
    corrections: list[str] = field(default_factory=list)
    is_file: bool = False


@dataclass
class Line:
    kind: type[Procedure]
    step: Step
    entry: Mapping[str, Any]
    version: int
    after_end: bool
    facts: dict[str, Fact]
    happening: Happening | None = None

    @property
    def at(self) -> datetime:
        """When it happened, as last corrected. If that was corrected, `facts["at"]` has each value."""
        return self.happening.at if self.happening else self.first_at

    @property
    def first_at(self) -> datetime:
        return clock.parse(self.entry["at"])

    @property
    def stated(self) -> Mapping[str, Any]:
        """Its inputs, as last corrected."""
        return self.happening.stated if self.happening else dict(self.entry["stated"])

    @property
    def recorded(self) -> datetime:
        return clock.parse(self.entry["recorded"])

    @property
    def entered_apart(self) -> bool:
        return clock.show(self.at) != clock.show(self.recorded)

    @property
    def files(self) -> list[dict[str, Any]]:
        return list(filter(_is_a_file, self.entry["stated"].values()))

    @property
    def signed(self) -> bool:
        return bool(self.entry["pin_checked"] or self.entry.get("passkey_checked"))

    @property
    def passkey(self) -> str:
        """Its fingerprint, if the signature is personal."""
        return str(self.entry.get("passkey", {}).get("key", ""))


def entries_of(number: str) -> list[Entry]:
    return _entries_by_number([number])[number]


def step_of(kind: type[Procedure], name: str) -> Step:
    """A step by its stored name. One that the kind no longer has reads as a remark does, so every form prints it."""
    if name in kind.steps:
        return kind.steps[name]
    return replace(kind.steps["remark"], name=name, label=_in_words(name), done=_in_words(name), by=(), takes={})


def history(kind: type[Procedure], entries: Iterable[Entry], outsider: bool = False) -> list[Line]:
    lines = _lines(kind, entries, outsider)
    _put_names_in_words(lines)
    return lines


def _lines(kind: type[Procedure], entries: Iterable[Entry], outsider: bool) -> list[Line]:
    told: dict[Happening, Line] = {}
    version, ended = 0, False
    for happening in story(each.content for each in entries):
        step, entry = step_of(kind, happening.step), happening.entry
        version = happening.changes.get("version", version)
        if happening.corrects:
            facts = _correction(told[happening.corrects], entry["stated"])
        else:
            facts = _facts(kind, step, entry["stated"], happening.changes)
        told[happening] = Line(kind, step, entry, version, ended, facts, happening)
        ended = ended or bool(happening.changes.get("ended_at"))
    lines = list(told.values())
    if outsider:
        lines = [line for line in lines if line.step.name in kind.OUTSIDE_STEPS]
        for line in lines:
            line.facts = {name: fact for name, fact in line.facts.items() if name in kind.OUTSIDE_STEPS[line.step.name]}
    return lines


def histories(records: Iterable[Record], outsider: bool = False) -> dict[str, list[Line]]:
    """Each record's history, by its number, from one query."""
    kinds = {record.number: KINDS[record.kind] for record in records}
    entries = _entries_by_number(kinds)
    found = {number: _lines(kind, entries[number], outsider) for number, kind in kinds.items()}
    _put_names_in_words([line for lines in found.values() for line in lines])
    return found


def _put_names_in_words(lines: list[Line]) -> None:
    """An entry keeps a user name or a route's code, and a reader wants the person and the way the train goes."""
    people, routes = [], []
    for line in lines:
        changes = line.entry["changes"]
        for name, fact in line.facts.items():
            taken = line.step.takes.get(name)
            if isinstance(taken, UserName):
                people.append(fact)
            elif isinstance(taken, RouteRef) and changes.get("signal") and changes.get("line"):
                # As the route was then, whatever has been done to the yard since.
                fact.text = str(Route(signal=changes["signal"], line=changes["line"]))
            elif isinstance(taken, Several) and isinstance(taken.item, RouteRef) and changes.get("signals"):
                own = (each for each in changes["signals"] if each["line"])
                fact.text = listed(str(Route(signal=each["signal"], line=each["line"])) for each in own)
            elif isinstance(taken, RouteRef):
                routes.append(fact)
    users = User.objects.in_bulk({fact.text for fact in people}, field_name="username")
    for fact in people:
        fact.text = users[fact.text].name if fact.text in users else fact.text
    known = Route.objects.in_bulk({fact.text for fact in routes})
    for fact in routes:
        fact.text = str(known.get(fact.text, fact.text))


def stories(records: Iterable[Record]) -> dict[str, list[Happening]]:
    """Each record's corrected entries, by its number, from one query. Cheaper than `histories`, which adds words."""
    entries = _entries_by_number([record.number for record in records])
    return {number: story(each.content for each in own) for number, own in entries.items()}


def _entries_by_number(numbers: Iterable[str]) -> dict[str, list[Entry]]:
    entries, wanted = defaultdict(list), list(numbers)
    for entry in sql.select(Entry, f"WHERE subject IN ({sql.each(wanted)}) ORDER BY seq", wanted) if wanted else ():
        entries[entry.subject].append(entry)
    return entries


class Retired(Input):
    """Stands for an input that an earlier release had, and of which only the name and the value are left."""

    def __init__(self, name: str) -> None:
        super().__init__(_in_words(name))

    def show(self, value: Any) -> str:
        if _is_a_file(value):
            return f"SHA-256 {value['sha256']}"
        if isinstance(value, dict):
            return joined((f"{name}: {self.show(each)}" for name, each in value.items()), ", ")
        if isinstance(value, list):
            return joined(map(self.show, value), "; ")
        return YesNo("").show(value) if isinstance(value, bool) else str(value)


def _in_words(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _is_a_file(value: Any) -> bool:
    return isinstance(value, dict) and "sha256" in value


def _inputs(step: Step) -> dict[str, Input]:
    return step.inputs(relayed=step.relayable)


def _facts(kind: type[Procedure], step: Step, stated: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Fact]:
    inputs = _inputs(step)
    # A step that only another can cause may be passed values that were never meant for a reader.
    if step.by or step.opens or step.name not in kind.steps:
        inputs |= {name: Retired(name) for name in stated if name not in inputs and name not in CIRCUMSTANCES}
    shown = {
        name: Fact(each.label, each.show_in_history(stated[name], changes), is_file=_is_a_file(stated[name]))
        for name, each in inputs.items()
        if name in stated
    }
    return {name: fact for name, fact in shown.items() if fact.text}


def _correction(line: Line, stated: Mapping[str, Any]) -> dict[str, Fact]:
    """The correction's own facts. It is also written beside the value that it corrects."""
    name = stated["field"]
    corrected = _inputs(line.step).get(name) or Retired(name)
    original = AT.show(line.entry["at"]) if name == "at" else say("(left empty)")
    fact = line.facts.setdefault(name, Fact(corrected.label, original))
    was = fact.corrections[-1] if fact.corrections else fact.text
    fact.corrections.append(corrected.show(stated["value"]))
    facts = {
        "step": Fact(say("Entry"), joined([line.step.done, corrected.label], ": ")),
        "was": Fact(say("Was"), was),
        "value": Fact(say("Should read"), fact.corrections[-1]),
    }
    # A time that follows another record's has its reason there.
    return facts | ({"reason": Fact(say("Reason"), stated["reason"])} if "reason" in stated else {})
