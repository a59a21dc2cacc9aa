"""Dates are typed day first, in a text box: a browser's own date box follows the browser's locale."""

import re

DAY_FIRST = re.compile(
    r"(?:(\d\d?)[-/. ](\d\d?)[-/. ](\d{4}|\d\d(?!\d))|(\d\d)(\d\d)(\d{4}))(?:[ ,]*(\d\d?)[:. ]?(\d\d))?",
)
ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:T(\d\d:\d\d)(?::00)?(?:\+05:30)?)?")


def as_iso(typed: str) -> str:
    """'5/1/26 9:05' becomes '2026-01-05T09:05'. Any other text is left for its field to read or refuse."""
    if not (match := DAY_FIRST.fullmatch(typed.strip())):
        return typed
    day, month, year, *time = (int(part) for part in match.groups() if part)
    date = f"{year + 2000 if year < 100 else year}-{month:02}-{day:02}"
    return f"{date}T{time[0]:02}:{time[1]:02}" if time else date


def day_first(value: object) -> str:
    """What a box shows for a date, or for one in ISO 8601 that came in an address. Other text stays as typed."""
    text = str(value or "")
    if not (match := ISO.fullmatch(text)):
        return text
    year, month, day, time = match.groups("")
    return f"{day}-{month}-{year} {time}".strip()
