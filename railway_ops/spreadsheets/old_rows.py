"""The rows of an old failure register: its headings, and what each cell means."""

import difflib
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache
from pathlib import Path

from railway_ops.spreadsheets import detentions, old_sheet
from railway_ops.spreadsheets.cells import Row, slug
from railway_ops.spreadsheets.moments import could_be_month_first, read_moment
from railway_ops.spreadsheets.old_sheet import (
    CAUSE,
    DEPARTMENT,
    FAILED,
    GEAR,
    HEADINGS,
    MINUTES,
    NATURE,
    RECTIFIED,
    REMARKS,
    STATION,
    TIMES,
    TRAINS,
)
from railway_ops.spreadsheets.reading import BadFiles
from railway_ops.spreadsheets.writing import TIME_ZONE
from workflows import clock
from workflows.network.models import Station
from workflows.procedures.failure.history import count_trains
from workflows.wording import listed, quoted

__all__ = ["HEADINGS", "OldRow", "Reader", "read"]

LIMITS = {NATURE: 4000, REMARKS: 4000, CAUSE: 200, DEPARTMENT: 200, TRAINS: 2000}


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

    def take_in(self, other: "OldRow") -> None:
        """Add what a further row says of this same failure, such as another train that it detained."""
        is_another_train = other.texts[TRAINS] not in ("", self.texts[TRAINS])
        if other.minutes and MINUTES not in other.row.carried and (is_another_train or not self.minutes):
            self.minutes = (self.minutes or 0) + other.minutes
        for name, text in other.texts.items():
            if text and slug(text) not in slug(self.texts[name]):
                self.texts[name] = ("\n" if name in (NATURE, REMARKS) else ", ").join(
                    filter(None, (self.texts[name], text))
                )
        self.rectified_at = max(filter(None, (self.rectified_at, other.rectified_at)), default=None)


def read(path: Path, mapping: Mapping[str, str]) -> tuple[list[OldRow], list[str]]:
    """Every failure, and the warnings. Raises BadFiles with each bad row."""
    reading, rows = old_sheet.read(path, mapping)
    reader = Reader(rows)
    found: list[OldRow] = []
    for row in rows:
        if what := old_sheet.not_a_failure(row, reader.knows):
            row.problems.clear()
            row.warnings = [f"{row.where} is {what}, and was left out."]
        elif found and _goes_on(row):
            found[-1].take_in(reader.read(row))
        else:
            found.append(reader.read(row))
    if problems := [*reading.problems, *(problem for row in rows for problem in row.problems.values())]:
        raise BadFiles(*reading.warnings, *problems)
    dates = [each.row.cells[FAILED] for each in found]
    if dates and all(could_be_month_first(text) or re.match(r"(\d\d?)\D\1\D", text) for text in dates):
        first = f"{found[0].failed_at:%d %B %Y}"
        reading.warnings.append(f"No date shows which comes first. They were read day first: {dates[0]} as {first}.")
    return found, [*reading.warnings, *(warning for row in rows for warning in row.warnings)]


def _goes_on(row: Row) -> bool:
    """Where the station, the gear and the time are all merged down, a person sees one failure on several lines."""
    return {STATION, FAILED} <= row.carried and (GEAR in row.carried or not row.cells[GEAR])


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
        # Some programs show every date with 00:00 after it. A whole column of midnights is a column of dates.
        self.only_dates = set()
        for column in (FAILED, RECTIFIED):
            cells = [row.cells[column] for row in rows if row.cells.get(column)]
            if len(cells) > 1 and all(text.endswith(old_sheet.MIDNIGHT) for text in cells):
                self.only_dates.add(column)
        self._nearest = cache(self._find_nearest)

    def read(self, row: Row) -> OldRow:
        failed = self._moment(row, FAILED, required=True)
        failed_at = failed if isinstance(failed, datetime) else clock.midnight(failed or date(2000, 1, 1))
        later = {name: self._later(row, name, failed) for name in (RECTIFIED, *TIMES)}
        texts = {name: row.text(name, limit, lines=name in (NATURE, REMARKS)) for name, limit in LIMITS.items()}
        # One train's number, in a column that is shown in thousands.
        texts[TRAINS] = re.sub(r"^(\d\d),(\d{3})$", r"\1\2", texts[TRAINS])
        row.matching(TIME_ZONE, "(?i)IST", "IST, and times are read as IST unless each says otherwise", required=False)
        if MINUTES in row.carried and not _goes_on(row):
            row.warn("its minutes of detention are merged with the row above, and count for both.")
        return OldRow(
            row,
            self._station(row),
            row.text(GEAR, 4000),
            failed_at,
            later[RECTIFIED],
            {column: later[name] for name, column in TIMES.items()},
            texts,
            detentions.read_minutes(row, MINUTES, count_trains(texts[TRAINS])),
            cancelled=slug(row.text("State")) == "cancelled",
            counted=row.yes_no("Counted", default=True),
        )

    def _codes(self, text: str) -> set[str]:
        if text.upper() in self.stations:
            return {text.upper()}
        return self.named[0].get(slug(text)) or self.named[1].get(_bare(text)) or set()

    def knows(self, station: str) -> bool:
        return bool(self._codes(station))

    def _station(self, row: Row) -> str:
        if not (text := row.text(STATION, 200, required=True)):
            return ""
        if len(codes := self._codes(text)) == 1:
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
        if column in self.only_dates:
            text = text.removesuffix(old_sheet.MIDNIGHT)
        found = read_moment(text, on)
        if found is None or found.year < 1950:
            row.reject(column, f"{quoted(text)} is not a date and time. Write it day first, as 31/01/2025 14:05.")
            return None
        if (found if isinstance(found, datetime) else clock.midnight(found)) > clock.now():
            row.reject(column, f"{quoted(text)} is in the future.")
        elif not isinstance(found, datetime):
            row.warnings.append(f"{row.where}, {column}: {text} has no time, so the duration is not known.")
        elif text.endswith(old_sheet.MIDNIGHT):
            row.warnings.append(f"{row.where}, {column}: it shows 00:00, and was read as midnight. Check that it was.")
        return found

    def _later(self, row: Row, column: str, failed: datetime | date | None) -> datetime | None:
        failed_on = failed.date() if isinstance(failed, datetime) else failed
        found = self._moment(row, column, on=failed_on)
        if not (isinstance(found, datetime) and isinstance(failed, datetime)):
            if found and failed_on and (found.date() if isinstance(found, datetime) else found) < failed_on:
                row.warnings.append(f"{row.where}, {column}: {found:%d-%m-%Y} is before the day of the failure.")
            return None
        if found < failed and read_moment(row.text(column)) is None:
            found += timedelta(days=1)
            row.warnings.append(
                f"{row.where}, {column}: {row.text(column)} has no date, and was taken as the next day."
            )
        if found < failed:
            row.reject(column, f"{clock.show(found)} is before the failure, {clock.show(failed)}.")
        return found
