"""What happened at some stations in a span of time, told from the ledger alone."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import datetime

from django.db.models import Q, QuerySet

from railway_ops.web.tables import Link, Row, Table
from workflows import clock
from workflows.engine.archive import open_during, with_entries_between
from workflows.engine.flags import Flag
from workflows.engine.history import Line, histories, step_of
from workflows.engine.models import Held, Record, Refusal
from workflows.engine.procedure import KINDS
from workflows.engine.scope import at_stations, near
from workflows.engine.situation import Status
from workflows.engine.snapshots import fold
from workflows.engine.timing import finish
from workflows.network.models import is_unlisted
from workflows.network.yard import StoredYard
from workflows.wording import joined, say

STATES = {
    **{each.value: each.label for each in Status},
    Held.SECURED: say("Clamped and padlocked"),
    Held.FUSES_OUT: say("Fuses out"),
}


@dataclass
class Spell:
    """Gear held by one record, from the time of one step to that of another, as last corrected."""

    gear: str
    what: str
    number: str
    start: datetime
    end: datetime | None = None
    end_is_known: bool = True

    def touches(self, start: datetime, end: datetime) -> bool:
        return self.start < end and (self.start >= start or self.end is None or self.end > start)

    def row(self) -> Row:
        end = (self.end or say("Still open")) if self.end_is_known else say("Not known")
        return [self.gear, STATES[self.what], self.start, end, Link.to_record(self.number)]


def records_of(stations: Collection[str], start: datetime, end: datetime) -> list[Record]:
    """All that these stations saw which was open in the span, or has an entry stated for it or corrected into it."""
    yard = StoredYard()
    during = with_entries_between(near(stations, yard), start, end)
    written_in = at_stations(Record, stations, yard, by_id=True).filter(number__in=during)
    found = {*open_during(at_stations(Record, stations, yard), start, end), *written_in}
    return sorted(found, key=lambda record: (record.began_at, record.pk))


def refusals_at(
    stations: Collection[str], start: datetime, end: datetime, numbers: Collection[str]
) -> QuerySet[Refusal]:
    """The attempts at these stations, and those on a next station's records that they saw. Slips of typing are not."""
    tried = Refusal.objects.filter(station__in=near(stations, StoredYard()), at__gte=start, at__lt=end)
    return tried.filter(Q(station__in=stations) | Q(number__in=list(numbers))).exclude(code="invalid").order_by("pk")


class Timeline:
    def __init__(self, stations: Collection[str], start: datetime, end: datetime, records: list[Record]) -> None:
        self.stations, self.start, self.end, self.records = stations, start, end, records
        self.stories = histories(records)

    def spells(self) -> list[Spell]:
        every = (spell for number, lines in self.stories.items() for spell in _spells(number, lines))
        during = (each for each in every if each.touches(self.start, self.end))
        return sorted(during, key=lambda each: (each.start, each.gear, each.number))

    def out_of_use(self, at: datetime | None = None) -> Table:
        spells = (each for each in self.spells() if not at or (each.start <= at and (not each.end or at < each.end)))
        title = say("Out of use at {time}", time=clock.show(at)) if at else say("Out of use during the span")
        headings = [say("Gear"), say("State"), say("From"), say("To"), say("Record")]
        note = say("By each step’s time in IST, as last corrected. The timeline also gives the time first stated.")
        empty = say("No gear was recorded as out of use then.")
        return Table(title, headings, [each.row() for each in spells], note, when_empty=empty)

    def merged(self) -> Table:
        rows: list[tuple[datetime, datetime, Row]] = []
        for number, lines in self.stories.items():
            about = fold(line.entry for line in lines)["about"]
            for line in filter(self._belongs, lines):
                who = joined([line.entry["actor"]["name"], line.entry["actor"]["designation"]], ", ")
                place = f"{line.entry['chain']} {line.entry['seq']}"
                cells = [number, about, _told(line), who, _signed(line), place]
                rows.append((line.at, line.recorded, cells))
        for each in self.refusals():
            words = f"REFUSED: {step_of(KINDS[each.kind], each.step).label}. {each.message} {each.source}".strip()
            rows.append((each.at, each.at, [each.number, each.station, words, each.name, "", "Not in the ledger"]))
        rows.sort(key=lambda row: row[:2])
        headings = ["When", "Entered", "Record", "About", "Entry", "By", "Signed", "Ledger entry"]
        note = "Times are IST, as last corrected. An entry that was corrected out of the span is listed too."
        return Table("Timeline", headings, [[at, recorded, *cells] for at, recorded, cells in rows], note)

    def refusals(self) -> QuerySet[Refusal]:
        return refusals_at(self.stations, self.start, self.end, self.stories)

    def _belongs(self, line: Line) -> bool:
        """No correction may hide an entry from an inquiry."""
        return any(self.start <= at < self.end for at in (line.at, line.first_at))


def _signed(line: Line) -> str:
    return say("Signed personally") if line.passkey else say("Yes") if line.signed else ""


def _told(line: Line) -> str:
    facts = (
        f"{f.label}: {f.text}" + "".join(f" [corrected to: {c}]" for c in f.corrections) for f in line.facts.values()
    )
    return f"{line.step.done}. {'; '.join(facts)}".strip()


def entered_whole(number: str, lines: list[Line]) -> list[Spell]:
    """A record from paper or an old register held no gear here, but the gear was out all the same."""
    record = fold(line.entry for line in lines)
    if not (record["imported"] or Flag.FROM_PAPER in record["flags"]) or record["state"] == "cancelled":
        return []
    start = clock.parse(record.get("allowed_at") or record["began_at"])
    end = finish([line.happening for line in lines if line.happening])
    what = Held.DISCONNECTED if record.get("allowed_at") else Held.DEFECTIVE
    is_known = not record["imported"] or bool(record["rectified_at"])
    return [Spell(ref, what, number, start, end, is_known) for ref in record["covers"]]


def _spells(number: str, lines: list[Line]) -> list[Spell]:
    record = fold(line.entry for line in lines)

    def named(ref: str) -> str:
        return joined([ref.partition("?")[0], record.get("gear_text") or "?"], "") if is_unlisted(ref) else ref

    if whole := entered_whole(number, lines):
        return [replace(each, gear=named(each.gear)) for each in whole]
    spells: list[Spell] = []
    running: dict[tuple[str, str], Spell] = {}
    for line in (line for line in lines if "holds" in line.entry["changes"]):
        held = {(what, ref) for what, ref, _ in line.entry["changes"]["holds"] if what in STATES}
        for key in set(running) - held:
            running.pop(key).end = line.at
        for what, ref in sorted(held - set(running)):
            running[what, ref] = Spell(named(ref), what, number, line.at)
            spells.append(running[what, ref])
    return spells
