"""Telling whether a row of an old register is a failure that we have already: by its station, minute and gear."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cache

from railway_ops.spreadsheets.cells import DITTO, slug
from railway_ops.spreadsheets.old_rows import OldRow
from railway_ops.spreadsheets.old_sheet import FAILED, GEAR
from workflows import clock
from workflows.ledger.models import Entry
from workflows.ledger.writing import station_chain
from workflows.network.yard import Yard
from workflows.procedures.failure import Failure
from workflows.procedures.failure.history import gear_names
from workflows.procedures.failure.terms import CANCELLED

Key = tuple[str, int, str | frozenset[str]]
Span = tuple[datetime, datetime]


def _spelt(name: str) -> str:
    """S-5 and s 5 are S5, and Point No. 103 is Point 103. Other marks may tell two gears apart, as O from O'."""
    name = re.sub(r"^(PT|PTS|POINTS)\b\.? ?", "POINT ", re.sub(r"(?<=[A-Z.] )NO\b\.? ?", "", name.upper()))
    return re.sub(r"(?<=[A-Z])[- ](?=\d)", "", re.sub(r"^SIG\b\.? ?", "SIGNAL ", name))


class GearNames:
    """The listed gear that a cell names, however it is spelt."""

    def __init__(self, yard: Yard) -> None:
        self.yard = yard
        self._seen_by = cache(self._index)
        self.refs = cache(self._refs)

    def _index(self, station: str) -> dict[str, str]:
        index: dict[str, str] = {}
        for place in self.yard.places_seen_by(station):
            for gear in self.yard.gear_in(place):
                pair = (gear.crossover, f"point {gear.crossover}", f"crossover {gear.crossover}")
                for name in (gear.name, gear.ref, str(gear), *(pair if gear.crossover else ())):
                    index.setdefault(_spelt(name), gear.ref)
        return index

    def _refs(self, station: str, text: str) -> list[str] | None:
        """Nothing unless all of it is listed."""
        index = self._seen_by(station)
        names = [text] if _spelt(text) in index else re.split(r"[,;&]| and ", text)
        refs = [index.get(_spelt(name.strip()), "") for name in names]
        return list(dict.fromkeys(refs)) if all(refs) else None

    def keys(self, station: str, at: datetime, text: str) -> list[Key]:
        """By the words, which stay the same when the list of gear changes, and by the gear that they name."""
        minute, refs = int(at.timestamp()) // 60, self.refs(station, text)
        words: Key = station, minute, "" if DITTO.fullmatch(text) else slug(text).lstrip("0")
        return [words, (station, minute, frozenset(self.yard.whole(*refs)))] if refs else [words]


@dataclass
class Twin:
    number: str
    # When it was rectified, to the minute: as it stands now, and as it was imported.
    rectified: set[str] = field(default_factory=set)
    is_cancelled: bool = False
    is_taken: bool = False


class Stored:
    """The stored memos that these rows might repeat. Each can match one row, as it is now or as it was imported."""

    def __init__(self, rows: list[OldRow], names: GearNames) -> None:
        self.names = names
        self.twins: dict[Key, list[Twin]] = defaultdict(list)
        self.by_number: dict[str, Twin] = {}
        stations, times = {each.station for each in rows}, [each.failed_at for each in rows]
        span = clock.midnight(min(times).date()), max(times) + timedelta(minutes=1)
        # These first, so that a row finds the memo that it made before another that was corrected to its time.
        self._file_as_imported(stations, span)
        self._file_as_they_stand(stations, span)

    def _file_as_imported(self, stations: set[str], span: Span) -> None:
        """An officer may have corrected a row since. The ledger still has it as the file gave it."""
        chains = {station_chain(station): station for station in stations}
        entries = Entry.objects.filter(chain__in=chains, at__range=span, body__contains="bring_in").order_by("pk")
        for entry in (each for each in entries.iterator() if each.content["step"] == "bring_in"):
            stated, twin = entry.content["stated"], self.by_number.setdefault(entry.subject, Twin(entry.subject))
            if stated.get("rectified_at"):
                twin.rectified.add(clock.show(clock.parse(stated["rectified_at"])))
            self._file(twin, chains[entry.chain], entry.at, stated.get("gear") or "")

    def _file_as_they_stand(self, stations: set[str], span: Span) -> None:
        memos = Failure.objects.filter(kind=Failure.KIND, station__in=stations, began_at__range=span).order_by("pk")
        fields = ("number", "state", "rectified_at", "began_at", "station", "covers", "gear_text", "as_written")
        for memo in memos.values_list(*fields, named=True).iterator():
            twin = self.by_number.setdefault(memo.number, Twin(memo.number))
            twin.is_cancelled = memo.state == CANCELLED
            if memo.rectified_at:
                twin.rectified.add(clock.show(memo.rectified_at))
            # Under the register's own words, and under the gear that they have been linked to.
            gear = memo.station, memo.covers, memo.gear_text
            for text in {gear_names(*gear, memo.as_written), gear_names(*gear, {})}:
                self._file(twin, memo.station, memo.began_at, text)

    def _file(self, twin: Twin, station: str, at: datetime, gear: str) -> None:
        for key in self.names.keys(station, at, gear):
            self.twins[key].append(twin)

    def take(self, row: OldRow) -> Twin | None:
        free = (twin for key in self._keys(row) for twin in self.twins.get(key, ()) if not twin.is_taken)
        if twin := next(free, None):
            twin.is_taken = True
        return twin

    def _keys(self, old: OldRow) -> Iterator[Key]:
        yield from self.names.keys(old.station, old.failed_at, old.gear)
        # Release 0.1.0 read a merged cell or a ditto mark as empty, and stored the row without that gear or time.
        if GEAR in old.row.borrowed:
            yield from self.names.keys(old.station, old.failed_at, "")
        if FAILED in old.row.borrowed:
            yield from self.names.keys(old.station, clock.midnight(old.failed_at.date()), old.gear)


def without_doubles(rows: list[OldRow], names: GearNames, warnings: list[str]) -> Iterator[OldRow]:
    """One gear under two names at one minute is one failure, entered twice. Rows that are alike are each a failure."""
    seen: dict[Key, OldRow] = {}
    for each in sorted(rows, key=lambda each: each.failed_at):
        first = seen.setdefault(names.keys(each.station, each.failed_at, each.gear)[-1], each)
        is_listed = names.refs(each.station, each.gear) is not None
        if is_listed and first.gear != each.gear and first.cancelled == each.cancelled and _is_timed(each):
            warnings.append(f"{each.row.where} has the gear and minute of {first.row.where}. They are one failure.")
            first.take_in(each)
            continue
        yield each


def _is_timed(old: OldRow) -> bool:
    """A row with no time of day is put at midnight, where two failures of one day would look like one."""
    return old.rectified_at is not None or old.failed_at != clock.midnight(old.failed_at.date())
