"""The rows of an old failure register: its headings, and what each cell means."""

import difflib
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache
from pathlib import Path

from railway_ops.spreadsheets.cells import Row, slug
from railway_ops.spreadsheets.moments import could_be_month_first, read_moment
from railway_ops.spreadsheets.reading import BadFiles, Reading, Sheet
from workflows import clock
from workflows.network.models import Station
from workflows.wording import listed, quoted

STATION, GEAR, FAILED, RECTIFIED = "Station", "Gear", "Failed at", "Rectified at"
NATURE, CAUSE, DEPARTMENT, REMARKS = "Nature of failure", "Cause", "Department", "Remarks"
TRAINS, MINUTES = "Trains detained", "Detention minutes"
HEADINGS = (STATION, GEAR, FAILED, RECTIFIED, NATURE, CAUSE, DEPARTMENT, TRAINS, MINUTES, REMARKS)
# Our own export has these too. Its other columns are worked out again, or are signatures, which never carry over.
TIMES = {"Told at": "acknowledged_at", "Arrived at": "arrived_at", "Closed at": "closed_at"}
EXPORTED = (*TIMES, "State", "Counted")
PASSED_OVER = ("Number", "Minutes to rectify", "Minutes out of use", "Station Master", "Maintainer", "Flags")
# A time in a column of its own is joined to its date.
TIME_OF = {FAILED: "Time", RECTIFIED: "Rectified time"}
ALIASES = {
    STATION: "stn, station code, station name, स्टेशन",
    GEAR: "gear no, gear name, gear failed, equipment, asset, गियर",
    FAILED: "failed, failed on, date, failure date, date of failure, failure date time, date time of failure, दिनांक",
    "Time": "failure time, time of failure, time failed, समय",
    RECTIFIED: "rectified, rectified on, restored at, rectification date, date of rectification",
    "Rectified time": "rectification time, time of rectification, time rectified",
    NATURE: "nature, failure, symptom, description, fault",
    CAUSE: "cause of failure, reason, कारण",
    DEPARTMENT: "dept, deptt, विभाग",
    TRAINS: "trains, train, train no, train detained",
    MINUTES: "detention, detention min, minutes detained",
    REMARKS: "remark, work done, action taken, टिप्पणी",
}


@dataclass
class OldRow:
    row: Row
    station: str
    gear: str
    failed_at: datetime
    rectified_at: datetime | None
    other_times: dict[str, datetime | None]
    texts: dict[str, str]
    minutes: int | None
    cancelled: bool
    counted: bool


def read(path: Path, mapping: Mapping[str, str]) -> tuple[list[OldRow], list[str]]:
    """Every row, and the warnings. Raises BadFiles with each bad row."""
    sources = _sources(mapping)
    mapped = {slug(theirs): theirs for ours in sources for theirs in sources[ours]}
    unmapped = [name for name in (*HEADINGS, *TIME_OF.values(), *EXPORTED, *PASSED_OVER) if name not in sources]
    unmapped = [name for name in unmapped if slug(name) not in mapped]
    aliases = {alias: name for name in unmapped for alias in ALIASES.get(name, "").split(", ") if alias}
    required = (*mapped.values(), *(name for name in (STATION, FAILED) if name in unmapped))
    aliases = {alias: name for alias, name in aliases.items() if slug(alias) not in mapped}
    table = Sheet("failures", required, tuple(unmapped), aliases, may_repeat=(REMARKS,))
    reading = Reading([table])
    reading.read(path)
    rows = reading.rows.get(table.name, [])
    for row in rows:
        cells = {slug(name): text for name, text in row.cells.items()}
        for ours in (*HEADINGS, *EXPORTED):
            parts = sources.get(ours) or [ours, TIME_OF.get(ours, "")]
            row.cells[ours] = " ".join(filter(None, (cells.get(slug(part)) for part in parts)))
    if (
        len(rows) > 1
        and "total" in slug(rows[-1].cells[STATION] + rows[-1].cells[FAILED])
        and not read_moment(rows[-1].cells[FAILED])
    ):
        reading.warnings.append(f"{rows.pop().where} is a total, and was left out.")
    reader = Reader(rows)
    found = [reader.read(row) for row in rows]
    if problems := [*reading.problems, *(problem for row in rows for problem in row.problems.values())]:
        raise BadFiles(*reading.warnings, *problems)
    dates = [row.cells[FAILED] for row in rows]
    if all(could_be_month_first(text) or re.match(r"(\d\d?)\D\1\D", text) for text in dates):
        first = f"{found[0].failed_at:%d %B %Y}"
        reading.warnings.append(f"No date shows which comes first. They were read day first: {dates[0]} as {first}.")
    return found, [*reading.warnings, *(warning for row in rows for warning in row.warnings)]


def _sources(mapping: Mapping[str, str]) -> dict[str, list[str]]:
    known = {slug(name): name for name in (*HEADINGS, *EXPORTED)}
    sources = {}
    for ours, theirs in mapping.items():
        parts = [part.strip() for part in theirs.split("+")]
        if slug(ours) not in known:
            raise BadFiles(f"{quoted(ours)} is not one of our headings: {listed(HEADINGS, 'or')}.")
        if not all(map(slug, parts)):
            raise BadFiles(f"Give the file's heading for {ours}, or several joined by +.")
        sources[known[slug(ours)]] = parts
    return sources


def _bare(name: str) -> str:
    return slug(re.sub(r"(?i)\s+(railway station|station|stn|junction|jn|जं)\.?$", "", name))


class Reader:
    def __init__(self, rows: list[Row]) -> None:
        self.stations = Station.objects.in_bulk()
        self.named: list[dict[str, set[str]]] = [defaultdict(set), defaultdict(set)]
        for code, station in self.stations.items():
            for name in filter(None, (station.name, station.name_hi, str(station))):
                self.named[0][slug(name)].add(code)
                self.named[1][_bare(name)].add(code)
        # A workbook gives midnight as a bare date, which is told from a missing time by the rest of its column.
        self.has_times = 2 * sum(":" in row.cells[FAILED] for row in rows) >= len(rows)
        self._nearest = cache(self._find_nearest)

    def read(self, row: Row) -> OldRow:
        failed = self._moment(row, FAILED, required=True)
        failed_at = failed if isinstance(failed, datetime) else clock.midnight(failed or date(2000, 1, 1))
        later = {name: self._later(row, name, failed) for name in (RECTIFIED, *TIMES)}
        limits = {NATURE: 4000, REMARKS: 4000, CAUSE: 200, DEPARTMENT: 200, TRAINS: 2000}
        minutes = row.matching(
            MINUTES, r"(?i)(\d{1,6}|\d{1,3},\d{3}) ?(m|mins?|minutes)?\.?", "minutes", required=False
        )
        return OldRow(
            row,
            self._station(row),
            row.text(GEAR, 4000),
            failed_at,
            later[RECTIFIED],
            {column: later[name] for name, column in TIMES.items()},
            {name: row.text(name, limit, lines=limit == 4000) for name, limit in limits.items()},
            int(re.sub(r"\D", "", minutes)) if minutes else None,
            cancelled=slug(row.text("State")) == "cancelled",
            counted=row.yes_no("Counted", default=True),
        )

    def _station(self, row: Row) -> str:
        text = row.text(STATION, 200, required=True)
        if not text or text.upper() in self.stations:
            return text.upper()
        codes = self.named[0].get(slug(text)) or self.named[1].get(_bare(text)) or set()
        if len(codes) == 1:
            return min(codes)
        if codes:
            row.reject(STATION, f"{quoted(text)} could be {listed(sorted(codes), 'or')}. Give its code.")
        else:
            row.reject(STATION, f"there is no station {quoted(text)}. {self._nearest(text)}")
        return ""

    def _find_nearest(self, text: str) -> str:
        known = {name: min(codes) for name, codes in self.named[1].items()} | {c.lower(): c for c in self.stations}
        nearest = difflib.get_close_matches(_bare(text), known, n=1, cutoff=0)
        return f"The nearest is {self.stations[known[nearest[0]]]}." if nearest else "Load the stations first."

    def _moment(self, row: Row, column: str, required: bool = False, on: date | None = None) -> datetime | date | None:
        if not (text := row.text(column, required=required)):
            return None
        found = read_moment(text, on)
        if found and not isinstance(found, datetime) and self.has_times and ", sheet " in row.where:
            found = clock.midnight(found)
        if found is None or found.year < 1950:
            row.reject(column, f"{quoted(text)} is not a date and time. Write it day first, as 31/01/2025 14:05.")
            return None
        if (found if isinstance(found, datetime) else clock.midnight(found)) > clock.now():
            row.reject(column, f"{quoted(text)} is in the future.")
        elif not isinstance(found, datetime):
            row.warnings.append(f"{row.where}, {column}: {text} has no time, so the duration is not known.")
        return found

    def _later(self, row: Row, column: str, failed: datetime | date | None) -> datetime | None:
        found = self._moment(row, column, on=failed.date() if isinstance(failed, datetime) else failed)
        if not (isinstance(found, datetime) and isinstance(failed, datetime)):
            return None
        if found < failed and read_moment(row.text(column)) is None:
            found += timedelta(days=1)
            row.warnings.append(
                f"{row.where}, {column}: {row.text(column)} has no date, and was taken as the next day."
            )
        if found < failed:
            row.reject(column, f"{clock.show(found)} is before the failure, {clock.show(failed)}.")
        return found
