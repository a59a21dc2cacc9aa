"""What happened at some stations in a span of time, told from the ledger alone."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime

from railway_ops.history import Line, histories
from railway_ops.tables import Link, Row, Table
from workflows import clock
from workflows.engine.archive import at_stations, near, open_during
from workflows.engine.models import Held, Record, Refusal
from workflows.engine.procedure import KINDS
from workflows.engine.situation import Status
from workflows.engine.snapshots import fold
from workflows.ledger.models import Entry
from workflows.ledger.writing import station_chain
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
    """Gear held by one record, from the time stated for one step to that of another."""

    gear: str
    what: str
    number: str
    start: datetime
    end: datetime | None = None
    end_is_known: bool = True

    def row(self) -> Row:
        end = (self.end or say("Still open")) if self.end_is_known else say("Not known")
        return [self.gear, STATES[self.what], self.start, end, Link.to_record(self.number)]


def records_of(stations: Collection[str], start: datetime, end: datetime) -> list[Record]:
    """All that these stations saw which was open in the span, or has an entry for it."""
    yard = StoredYard()
    chains = list(map(station_chain, near(stations, yard)))
    during = Entry.objects.filter(chain__in=chains, at__gte=start, at__lt=end).values("subject")
    written_in = at_stations(Record, stations, yard, by_id=True).filter(number__in=during)
    found = {*open_during(at_stations(Record, stations, yard), start, end), *written_in}
    return sorted(found, key=lambda record: (record.began_at, record.pk))


class Timeline:
    def __init__(self, stations: Collection[str], start: datetime, end: datetime, records: list[Record]) -> None:
        self.stations, self.start, self.end = stations, start, end
        self.stories = histories(records)

    def spells(self) -> list[Spell]:
        every = (spell for number, lines in self.stories.items() for spell in _spells(number, lines))
        during = (each for each in every if each.start < self.end and (each.end is None or each.end >= self.start))
        return sorted(during, key=lambda each: (each.start, each.gear))

    def out_of_use(self, at: datetime | None = None) -> Table:
        spells = (each for each in self.spells() if not at or (each.start <= at and (not each.end or at < each.end)))
        title = say("Out of use at {time}", time=clock.show(at)) if at else say("Out of use during the span")
        headings = [say("Gear"), say("State"), say("From"), say("To"), say("Record")]
        note = say("By the times first stated for each step. Any correction of a time is in the timeline.")
        return Table(title, headings, [each.row() for each in spells], note)

    def merged(self) -> Table:
        rows: list[tuple[datetime, datetime, Row]] = []
        for number, lines in self.stories.items():
            about = fold(line.entry for line in lines)["about"]
            for line in (line for line in lines if self.start <= line.at < self.end):
                who = joined([line.entry["actor"]["name"], line.entry["actor"]["designation"]], ", ")
                place = f"{line.entry['chain']} {line.entry['seq']}"
                cells = [number, about, _told(line), who, say("Yes") if line.signed else "", place]
                rows.append((line.at, line.recorded, cells))
        tried = Refusal.objects.filter(station__in=self.stations, at__gte=self.start, at__lt=self.end)
        for each in tried.exclude(code="invalid"):
            words = f"REFUSED: {KINDS[each.kind].steps[each.step].label}. {each.message} {each.source}".strip()
            rows.append((each.at, each.at, [each.number, each.station, words, each.name, "", "Not in the ledger"]))
        rows.sort(key=lambda row: row[:2])
        headings = ["When", "Entered", "Record", "About", "Entry", "By", "Signed", "Ledger entry"]
        return Table("Timeline", headings, [[at, recorded, *cells] for at, recorded, cells in rows])


def _told(line: Line) -> str:
    facts = (
        f"{f.label}: {f.text}" + "".join(f" [corrected to: {c}]" for c in f.corrections) for f in line.facts.values()
    )
    return f"{line.step.done}. {'; '.join(facts)}".strip()


def _spells(number: str, lines: list[Line]) -> Iterator[Spell]:
    record = fold(line.entry for line in lines)

    def named(ref: str) -> str:
        return joined([ref.partition("?")[0], record.get("gear_text") or "?"], "") if is_unlisted(ref) else ref

    running: dict[tuple[str, str], Spell] = {}
    for line in (line for line in lines if "holds" in line.entry["changes"]):
        held = {(what, ref) for what, ref, _ in line.entry["changes"]["holds"] if what in STATES}
        for key in set(running) - held:
            running.pop(key).end = line.at
        for what, ref in sorted(held - set(running)):
            yield running.setdefault((what, ref), Spell(named(ref), what, number, line.at))
    if lines[0].step.name in ("from_paper", "bring_in") and record["state"] != "cancelled":
        # It never held its gear here, but the gear was out of use all the same.
        start = record.get("allowed_at") or record["began_at"]
        what = Held.DISCONNECTED if record.get("allowed_at") else Held.DEFECTIVE
        is_known = not record["imported"] or bool(record["rectified_at"])
        for ref in record["covers"]:
            yield Spell(named(ref), what, number, clock.parse(start), clock.parse(record["ended_at"]), is_known)
