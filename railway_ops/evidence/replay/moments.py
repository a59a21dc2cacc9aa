"""One timeline of a span: each step with all that it caused, each refusal, and each change to the yards themselves."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from itertools import groupby
from typing import Any, NamedTuple

from railway_ops.evidence.replay.network import PastNetwork
from railway_ops.evidence.timeline import Timeline, entered_whole
from railway_ops.yards.states import OPENED_FIRST
from workflows.engine.act import LATE
from workflows.engine.history import Line, step_of
from workflows.engine.models import Record, Refusal
from workflows.engine.procedure import KINDS
from workflows.engine.situation import Claim
from workflows.engine.timing import CORRECT
from workflows.wording import from_json, joined, listed, say


class Standing(NamedTuple):
    """What a record marks on the yards after one of its entries. `seq` orders a record's standings."""

    record: Record
    seq: int
    about: str
    stations: list[str]
    claims: list[Claim]


class Told(NamedTuple):
    """An entry, with what its record was about at the time."""

    line: Line
    about: str
    # The entry whose time it takes: itself, unless it is backdated.
    timed_by: Line

    @property
    def is_late(self) -> bool:
        return self.line.recorded - self.timed_by.at > LATE

    @property
    def is_corrected(self) -> bool:
        return any(fact.corrections for line in (self.line, self.timed_by) for fact in line.facts.values())


@dataclass
class Moment:
    # It goes in an address, and stays good when a late entry comes in before it.
    name: str
    at: datetime
    recorded: datetime
    entries: list[Told] = field(default_factory=list)
    refusal: Refusal | None = None
    # What happened, where no entry says it.
    words: str = ""
    detail: str = ""
    standings: list[Standing] = field(default_factory=list)
    # Its entries were first stated for this time, and have been corrected out of the span.
    is_moved: bool = False
    changes_network: bool = False


def moments_of(timeline: Timeline, network: PastNetwork) -> list[Moment]:
    """In order of corrected time. The first is the span's beginning, and has what was then in force."""
    start, end = timeline.start, timeline.end
    every = [*_steps(timeline), *_refusals(timeline), *_network_changes(network, start, end)]
    every.sort(key=lambda moment: (moment.at, moment.recorded))
    earlier = [each for moment in every if moment.at < start for each in moment.standings]
    latest = {each.record: each for each in sorted(earlier, key=lambda each: each.seq)}.values()
    in_force = joined((_under(each.about, each.record) for each in latest if each.claims), "; ")
    first = Moment(
        name="start", at=start, recorded=start, words=say("As things stood"), detail=in_force, standings=list(latest)
    )
    return [first, *(moment for moment in every if start <= moment.at < end)]


def _steps(timeline: Timeline) -> Iterator[Moment]:
    lines = {_place(line.entry): line for own in timeline.stories.values() for line in own}
    found: dict[tuple[str, int, datetime, bool], Moment] = {}

    def tell(told: Told, at: datetime, is_moved: bool = False) -> Moment:
        line, key = told.line, (*_place(_first_cause(told.line, lines).entry), at, is_moved)
        name = "{}-{}".format(*_place(line.entry)).removeprefix("station:") + "-moved" * is_moved
        moment = found.setdefault(key, Moment(name, at, line.recorded, is_moved=is_moved))
        moment.entries.append(told)
        return moment

    stories = [(record, timeline.stories[record.number]) for record in timeline.records]
    entries = [each for record, own in stories for each in _entries_of(record, own, lines)]
    # A step comes before what it caused.
    entries.sort(key=lambda each: (bool(each[0].line.entry["cause"]), _place(each[0].line.entry)))
    for told, standing in entries:
        at, first_at = told.timed_by.at, told.timed_by.first_at
        tell(told, at).standings.extend([standing] if standing else [])
        if timeline.start <= first_at < timeline.end and not timeline.start <= at < timeline.end:
            tell(told, first_at, is_moved=True)
    yield from found.values()
    for record, own in stories:
        yield from _from_paper(record, own)


def _entries_of(
    record: Record, own: list[Line], lines: Mapping[tuple[str, int], Line]
) -> Iterator[tuple[Told, Standing | None]]:
    """Each entry, with the record's standing if the entry changed it."""
    row: dict[str, Any] = {}
    last: tuple[list[str], list[Claim]] = ([], [])
    for line in own:
        row |= line.entry["changes"]
        words = from_json(row.get("about_words", ""))
        about = words if words == row["about"] else row["about"]
        marks = row["stations"], [Claim(*claim) for claim in row["holds"] if claim[0] in OPENED_FIRST]
        standing = Standing(record, line.entry["seq"], about, *marks) if marks != last else None
        last = marks
        yield Told(line, about, _timed_by(line, lines)), standing


def _place(entry: Mapping[str, Any]) -> tuple[str, int]:
    return entry["chain"], entry["seq"]


def _cause(line: Line, lines: Mapping[tuple[str, int], Line]) -> Line | None:
    return lines.get(_place(line.entry["cause"])) if line.entry["cause"] else None


def _first_cause(line: Line, lines: Mapping[tuple[str, int], Line]) -> Line:
    return _first_cause(cause, lines) if (cause := _cause(line, lines)) else line


def _timed_by(line: Line, lines: Mapping[tuple[str, int], Line]) -> Line:
    """A memo is timed from the first flash, but the desk showed the point as suspect until it was declared failed.

    So a backdated entry takes the time of its cause, unless someone has corrected its own.
    """
    assert line.happening
    by_hand = any(each.step == CORRECT and each.stated["field"] == "at" for each in line.happening.corrections)
    cause = _cause(line, lines)
    return _timed_by(cause, lines) if cause and line.step.backdated and not by_hand else line


def _from_paper(record: Record, own: list[Line]) -> Iterator[Moment]:
    """No desk showed such a record's gear as out of use, but the paper says that it was."""
    spells = entered_whole(record.number, own)
    if not spells or not spells[0].end or spells[0].end <= spells[0].start:
        return
    seq, name, recorded = own[-1].entry["seq"], record.number.replace("/", "-"), own[0].recorded
    about = _under(record.about, record)
    out = Standing(record, seq + 1, record.about, record.stations, [Claim(each.what, each.gear) for each in spells])
    back = out._replace(seq=seq + 2, claims=[])
    went, came = say("Out of use, as written on paper"), say("Back in use, as written on paper")
    yield Moment(f"{name}-out", spells[0].start, recorded, words=went, detail=about, standings=[out])
    yield Moment(f"{name}-back", spells[0].end, recorded, words=came, detail=about, standings=[back])


def _under(about: str, record: Record) -> str:
    return say("{about}, under {number}", about=about, number=record.number)


def _refusals(timeline: Timeline) -> Iterator[Moment]:
    for each in timeline.refusals():
        step = step_of(KINDS[each.kind], each.step).label
        yield Moment(f"refusal-{each.pk}", _to_the_second(each.at), each.at, refusal=each, words=step)


def _network_changes(network: PastNetwork, start: datetime, end: datetime) -> Iterator[Moment]:
    """A load writes its gear and its diagrams an instant apart, and they are one moment."""
    for at, group in groupby(network.changes(start, end), key=lambda change: _to_the_second(change[0])):
        changes = list(group)
        drawn, loaded = ([place for _, place, is_drawn in changes if is_drawn == each] for each in (True, False))
        detail = [
            drawn and say("The diagram of {places}.", places=listed(drawn)),
            loaded and say("The gear, routes or particulars of {places}.", places=listed(loaded)),
        ]
        words, name = say("Changed by an administrator"), f"network-{at.timestamp():.0f}"
        yield Moment(name, at, changes[-1][0], words=words, detail=joined(detail), changes_network=True)


def _to_the_second(moment: datetime) -> datetime:
    """As an entry's time is. Within one second, the server's own clock gives the order."""
    return moment.replace(microsecond=0)
