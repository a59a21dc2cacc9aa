"""When did this happen? At the time stated for it, as last corrected. Whatever shows or judges a time asks here.

An entry has three times: `first_at`, as it was first stated; `at`, as last corrected; and `recorded`, by the server.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

from workflows import clock
from workflows.engine.snapshots import columns
from workflows.wording import say

if TYPE_CHECKING:
    from workflows.engine.act import Act

CORRECT, RETIME = "correct", "retime"
LONG_AGO = timedelta(days=1)


@dataclass(eq=False)
class Happening:
    """One entry of a record, with later corrections taken in."""

    entry: Mapping[str, Any]
    step: str
    at: datetime
    stated: dict[str, Any]
    corrects: "Happening | None" = None
    corrections: list["Happening"] = field(default_factory=list)

    @property
    def first_at(self) -> datetime:
        return clock.parse(self.entry["at"])

    @property
    def recorded(self) -> datetime:
        return clock.parse(self.entry["recorded"])

    @property
    def changes(self) -> Mapping[str, Any]:
        changes: Mapping[str, Any] = self.entry["changes"]
        return changes

    @property
    def by_a_person(self) -> bool:
        """A timer's entry tells when the server noticed something, and not when anything was done."""
        return bool(self.entry["actor"]["role"])


def story(entries: Iterable[Mapping[str, Any]]) -> list[Happening]:
    """One record's entries, which are given and returned in the ledger's order."""
    told: list[Happening] = []
    for entry in entries:
        happening = Happening(entry, entry["step"], clock.parse(entry["at"]), dict(entry["stated"]))
        if happening.step in (CORRECT, RETIME):
            happening.corrects = earlier = corrected_by(told, happening.stated)
            earlier.corrections.append(happening)
            if happening.stated["field"] == "at":
                earlier.at = clock.parse(happening.stated["value"])
            else:
                earlier.stated[happening.stated["field"]] = happening.stated["value"]
        told.append(happening)
    return told


def corrected_by(told: list[Happening], stated: Mapping[str, Any]) -> Happening:
    """A person corrects the latest entry of a step. A time that follows another record's names its own entry."""
    if "seq" in stated:
        return next(each for each in told if each.entry.get("seq") == stated["seq"])
    return next(each for each in reversed(told) if each.step == stated["step"])


def corrected_times(told: list[Happening]) -> list[datetime]:
    """Every time to which an entry has been moved."""
    return [clock.parse(each.stated["value"]) for each in told if each.corrects and each.stated["field"] == "at"]


def finish(told: list[Happening]) -> datetime | None:
    """When the record ended, if it has."""
    ending = next((each for each in told if each.changes.get("ended_at")), None)
    if ending is told[0]:
        return last_time_in({name: value for each in told for name, value in each.changes.items()})
    return ending.at if ending else None


def last_time_in(row: Mapping[str, Any]) -> datetime:
    """The end of a record that was entered whole, as from paper: the latest of the times given for it."""
    given = (row[name] for name in row if name.endswith("_at") and name not in ("opened_at", "last_at", "ended_at"))
    return max(map(clock.parse, filter(None, given)))


def end_of(act: "Act") -> datetime:
    """When the record ends, for the act that ends it."""
    return last_time_in(columns(act.record)) if act.step.opens else act.at


def steps_taken(act: "Act", told: list[Happening]) -> list[Happening]:
    """The entries whose times should run forward: the opening, and the procedure's own steps."""
    steps = act.record.steps
    later = (each for each in told[1:] if each.by_a_person and each.step in steps and steps[each.step].in_table)
    return [*told[:1], *later]


def reversed_with(act: "Act", told: list[Happening], moved: Happening, at: datetime) -> Happening | None:
    """The first step that would be out of order if `moved` had happened at this time."""
    taken = steps_taken(act, told)
    if moved not in taken:
        return None
    place = taken.index(moved)
    crossed = [*(e for e in taken[:place] if e.at > at), *(e for e in taken[place + 1 :] if e.at < at)]
    return next(iter(crossed), None)


def doubts(act: "Act") -> list[str]:
    """What a page should ask before it takes an admitted act's times. No rule forbids them, but most are slips."""
    record, times = act.record, [act.at]
    crossed: tuple[str, datetime] | None = None
    if act.step.name == CORRECT and act["field"] == "at":
        times.append(clock.parse(act["value"]))
        told = story(act.situation.archive.entries(record.number))
        if other := reversed_with(act, told, corrected_by(told, act.stated), times[-1]):
            crossed = record.steps[other.step].done, other.at
    elif act.step.in_table and not act.step.opens:
        told = steps_taken(act, story(act.situation.archive.entries(record.number)))
        if told[-1].at > act.at:
            crossed = record.steps[told[-1].step].done, told[-1].at
    found = [
        say("{time} is over a day ago. Are the day, the month and the year right?", time=clock.show(at))
        for at in times
        if act.now - at > LONG_AGO
    ]
    if crossed:
        question = say("This reverses the order of this step and “{done}”, at {time}. Is that right?")
        found.append(question.given(done=crossed[0], time=clock.show(crossed[1])))
    return list(found)
