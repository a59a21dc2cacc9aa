"""An old register's minutes of detention: the cell may hold one figure or a list."""

import re

from railway_ops.spreadsheets.cells import Row
from workflows.wording import quoted

UNIT = re.compile(r"(?i) ?(?:(?<=[\d ])(minutes?|mins?|m)\b\.?|['’])")
HOURS_AND_MINUTES = re.compile(r"(\d{1,3}):([0-5]\d)(?::00)?")


def read_minutes(row: Row, column: str, trains: int) -> int | None:
    """The minutes in all. Whether 45,120 is a list or one number depends on how many trains there were."""
    if not (written := row.text(column, limit=2000)):
        return None
    text = UNIT.sub("", written)
    if each := re.fullmatch(r"(?i)(\d{1,4}) each", text):
        return int(each[1]) * max(trains, 1)
    parts = re.split(r" ?[,;/&+] ?| and | ", text)
    figures = [figure for figure in map(_minutes, parts) if figure is not None]
    if len(figures) < len(parts):
        row.reject(column, f"{quoted(written)} is not minutes.")
    elif re.fullmatch(r"\d[, ]\d{3}", text) and (trains != 2 or parts[1].startswith("0")):
        return int("".join(parts))
    elif len(parts) in (1, trains) or re.search(r"[;&+]|, | and ", text):
        if re.fullmatch(r"\d[, ]\d{3}", text):
            row.warn(f"{quoted(written)} was read as the minutes of two trains, {sum(figures)} in all.")
        return sum(figures)
    else:
        row.reject(column, f"{quoted(written)} may be one number or a list. Give the total, or join them with +.")
    return None


def _minutes(text: str) -> int | None:
    if clock := HOURS_AND_MINUTES.fullmatch(text):
        return 60 * int(clock[1]) + int(clock[2])
    return int(text) if re.fullmatch(r"\d{1,6}", text) else None
