"""How old failure registers are laid out: their headings, dates parted from times, and rows that are no failures."""

import re
from collections.abc import Callable, Mapping
from datetime import datetime
from itertools import product
from pathlib import Path

from railway_ops.spreadsheets.body import FIGURE, TOTAL
from railway_ops.spreadsheets.cells import NOTHING, Row, joined, slug
from railway_ops.spreadsheets.clock_times import DOTTED, ClockTimes
from railway_ops.spreadsheets.moments import read_moment
from railway_ops.spreadsheets.reading import BadFiles, Reading, Sheet
from railway_ops.spreadsheets.values import ERROR
from railway_ops.spreadsheets.writing import TIME_ZONE
from workflows.wording import listed, quoted

STATION, GEAR, FAILED, RECTIFIED = "Station", "Gear", "Failed at", "Rectified at"
NATURE, CAUSE, DEPARTMENT, REMARKS = "Nature of failure", "Cause", "Department", "Remarks"
TRAINS, MINUTES = "Trains detained", "Detention minutes"
HEADINGS = (STATION, GEAR, FAILED, RECTIFIED, NATURE, CAUSE, DEPARTMENT, TRAINS, MINUTES, REMARKS)
# Our own export has these too. Its other columns are worked out again, or are signatures, which never carry over.
TIMES = {"Told at": "acknowledged_at", "Arrived at": "arrived_at", "Closed at": "closed_at"}
EXPORTED = (*TIMES, "State", "Counted", TIME_ZONE)
PASSED_OVER = ("Number", "Minutes to rectify", "Minutes out of use", "Station Master", "Maintainer", "Flags")
# A time in a column of its own is joined to its date.
TIME_OF = {FAILED: "Time", RECTIFIED: "Rectified time"}


def _each(events: str, *shapes: str) -> list[str]:
    return [shape.format(event) for event, shape in product(events.split(", "), shapes)]


FAILING = "failed, failure, failed at, failed on, occurrence, विफलता"
MENDING = "rectified, rectification, rectified at, rectified on, restored, restoration, put right"
DATES = ("{} date", "date of {}", "{} date time", "date time of {}", "date and time of {}", "{} दिनांक")
CLOCKS = ("{} time", "time of {}", "time {}", "{} समय")
ALIASES = {
    STATION: ["stn", "station code", "station name", "स्टेशन"],
    GEAR: ["gear no", "gear name", "gear failed", "equipment", "asset", "गियर"],
    FAILED: ["failed", "failed on", "date", "दिनांक", *_each(FAILING, *DATES)],
    "Time": ["समय", *_each(FAILING, *CLOCKS)],
    RECTIFIED: ["rectified", "rectified on", "restored at", *_each(MENDING, *DATES)],
    "Rectified time": _each(MENDING, *CLOCKS),
    NATURE: ["nature", "failure", "symptom", "description", "fault"],
    CAUSE: ["cause of failure", "reason", "कारण"],
    DEPARTMENT: ["dept", "deptt", "विभाग"],
    TRAINS: ["trains", "train", "train no", "train detained"],
    MINUTES: ["detention", "detention min", "detention mins", "minutes detained"],
    REMARKS: ["remark", "work done", "action taken", "टिप्पणी"],
}
ADVICE = (
    'Say which of its headings is ours: under "My file has other headings" on the page, '
    'or as --column "Failed at=Date+Time". Hide a sheet that is not of failures.'
)
# How a workbook's cell ends when it shows a date and 00:00.
MIDNIGHT = "T00:00:00"
NO_FAILURE = re.compile(
    r"(?i)\W*(nil( (report|return|position|failures?))?|no (\w+ )?failures?\b.*|शून्य|कोई (विफलता|खराबी) नहीं)\W*"
)


def read(path: Path, mapping: Mapping[str, str]) -> tuple[Reading, list[Row]]:
    """The file's rows, each with a cell for every one of our headings."""
    sources = _sources(mapping)
    reading = Reading([table := _table(sources)], refuses_doubt=False, advice=ADVICE)
    reading.read(path)
    rows = reading.rows.get(table.name, [])
    spelt = {slug(name): name for name in (*table.optional, *table.required)}
    parts = {
        ours: [spelt[slug(part)] for part in sources.get(ours, [ours, TIME_OF.get(ours, "")]) if slug(part) in spelt]
        for ours in (*HEADINGS, *EXPORTED)
    }
    times = ClockTimes(row.cells.get(part, "") for row in rows for ours in TIME_OF for part in parts[ours])
    for row in rows:
        _gather(row, parts, times)
    if DOTTED in times.in_use:
        reading.warnings.append("Times that are plain numbers were read as hours and minutes: 2.3 as 02:30.")
    return reading, rows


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


def _table(sources: dict[str, list[str]]) -> Sheet:
    mapped = {slug(theirs): theirs for ours in sources for theirs in sources[ours]}
    unmapped = [name for name in (*HEADINGS, *TIME_OF.values(), *EXPORTED, *PASSED_OVER) if name not in sources]
    unmapped = [name for name in unmapped if slug(name) not in mapped]
    aliases = {alias: name for name in unmapped for alias in ALIASES.get(name, []) if slug(alias) not in mapped}
    required = (*mapped.values(), *(name for name in (STATION, FAILED) if name in unmapped))
    return Sheet("failures", required, tuple(unmapped), aliases, may_repeat=(REMARKS,))


def _gather(row: Row, parts: dict[str, list[str]], times: ClockTimes) -> None:
    """Put the file's columns together under our headings."""
    cells, carried, borrowed = {}, set(), set()
    for ours, theirs in parts.items():
        texts = [row.cells[part] for part in theirs if part in row.cells]
        if ours in TIME_OF:
            cells[ours] = _moment(row, ours, texts, times)
        else:
            cells[ours] = texts[0] if len(texts) == 1 else joined(texts)
        if cells[ours] and all(part in row.carried for part in theirs if row.cells.get(part)):
            carried.add(ours)
        if not row.borrowed.isdisjoint(theirs):
            borrowed.add(ours)
    row.cells, row.carried, row.borrowed = cells, carried, borrowed


def _moment(row: Row, column: str, texts: list[str], times: ClockTimes) -> str:
    """Join a date's column to its time's. Three or more are joined unread: the last may be a year, or minutes."""
    if not 0 < len(texts) <= 2:
        return joined(texts)
    *day, last = texts
    if (time := times.read(last)) is None:
        row.reject(column, f"{quoted(last)} is not clearly a time of day. Write it with a colon, as 14:05.")
    # A column of dates may show 00:00 after each, and a column of times may keep the date out of sight.
    day = [text.removesuffix(MIDNIGHT) for text in day]
    return joined([*day, (time or last).removeprefix(f"{day[0]}T") if day else time or last])


def not_a_failure(row: Row, is_station: Callable[[str], bool]) -> str:
    """What a row is, if a person would not read it as a failure."""
    cells = row.cells
    if any(ERROR.fullmatch(cells[name]) for name in (STATION, FAILED, GEAR)):
        return ""
    own = {name: text for name, text in cells.items() if text and name not in row.carried and name != TIME_ZONE}
    is_dated = FAILED in own and read_moment(cells[FAILED]) is not None
    if not is_dated and any(TOTAL.search(own.get(name, "")) for name in (STATION, FAILED, GEAR, RECTIFIED)):
        return "a total"
    if not is_dated and not cells[STATION] and not cells[GEAR] and any(map(TOTAL.search, own.values())):
        return "a total"
    if _is_nil(cells):
        return "a nil return"
    if not (cells[STATION] or cells[FAILED]) and all(map(FIGURE.fullmatch, own.values())):
        return "a total"
    if set(own) == {STATION} and not row.carried and not is_station(cells[STATION]):
        return f"a note, {quoted(cells[STATION])}"
    return ""


def _is_nil(cells: dict[str, str]) -> bool:
    """A row that says NIL, and gives no gear, nature, cause or time of day."""
    telling = (cells[name] for name in (GEAR, NATURE, CAUSE, RECTIFIED))
    if not all(not text or text.casefold() in NOTHING or NO_FAILURE.fullmatch(text) for text in telling):
        return False
    when = read_moment(cells[FAILED])
    if isinstance(when, datetime) or (when is None and re.search(r"\d:\d", cells[FAILED])):
        return False
    # Under Remarks, NIL may only mean that there are none.
    remarks = "" if when and cells[REMARKS].casefold() == "nil" else cells[REMARKS]
    return any(map(NO_FAILURE.fullmatch, (cells[STATION], cells[FAILED], cells[GEAR], cells[NATURE], remarks)))
