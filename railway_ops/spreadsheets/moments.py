"""Reading a date and a time as clerks and spreadsheets write them. A date is day first unless its year leads."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from workflows import clock

DATE_FORMATS = ("%Y-%m-%d", "%d-%m-%Y", "%d-%b-%Y", "%d-%B-%Y", "%b-%d-%Y", "%B-%d-%Y")
SHORT_YEARS = ("%d-%m-%y", "%d-%b-%y", "%d-%B-%y")
TIME = re.compile(
    r"(?:^|[\s,T]+|\s+at\s+)(?P<hour>\d{1,2})(?:[:.](?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    r"|(?P<railway>\d\d)(?=\s*h))\s*(?:(?P<half>[ap])\.?m\.?|h(?:ou)?rs?\.?)?\s*"
    r"(?P<zone>Z|UTC|GMT|IST|[+-]\d\d:?\d\d)?$",
    re.IGNORECASE,
)
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[,. ]+", re.IGNORECASE)
SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=clock.IST)


def read_date(text: str, formats: tuple[str, ...] = DATE_FORMATS) -> date | None:
    bare = WEEKDAY.sub("", re.sub(r"[ T]0?0:00(:00(\.0+)?)?Z?$", "", text))
    written = re.sub(r"[-/., ]+", "-", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", bare).replace("Sept ", "Sep "))
    for pattern in formats:
        with suppress(ValueError):
            return datetime.strptime(written, pattern).date()  # noqa: DTZ007
    return None


def could_be_month_first(text: str) -> bool:
    numbers = re.match(r"(\d\d?)[-/. ](\d\d?)[-/. ]\d", text)
    return bool(numbers and 12 >= int(numbers[1]) != int(numbers[2]))


@lru_cache(maxsize=1024)
def _past_day(text: str) -> date | None:
    """A failure is in the past, so a year of two digits is no guess; nor is a spreadsheet's count of days."""
    if re.fullmatch(r"[2-6]\d{4}", text):
        return SPREADSHEET_EPOCH.date() + timedelta(days=int(text))
    return read_date(text, DATE_FORMATS + SHORT_YEARS)


def read_moment(text: str, on: date | None = None) -> datetime | date | None:
    """A bare time is taken to be `on` that day. A bare date stays a date, since midnight would be a guess."""
    if re.fullmatch(r"[2-6]\d{4}\.\d+", text):
        return SPREADSHEET_EPOCH + timedelta(seconds=round(float(text) * 86400))
    if re.search(r"(^| )\d{4}$", text) and not _past_day(text):
        text += " hrs"
    written = TIME.search(text)
    if written is None:
        return _past_day(text)
    day = _past_day(text[: written.start()]) if written.start() else on
    hour, minute = int(written["hour"]), int(written["minute"] or written["railway"])
    seconds = round(float(written["second"] or 0))
    if written["half"] and 1 <= hour <= 12:
        hour = hour % 12 + 12 * (written["half"].lower() == "p")
    if day is None or not 1900 < day.year < 3000 or minute > 59 or seconds > 60 or (hour, minute, seconds) > (24, 0, 0):
        return None
    zone = {"": "+05:30", "IST": "+05:30", "UTC": "Z", "GMT": "Z"}.get(named := (written["zone"] or "").upper(), named)
    with suppress(ValueError):
        midnight = datetime.combine(day, time.fromisoformat(f"00:00{zone}"))
        return (midnight + timedelta(hours=hour, minutes=minute, seconds=seconds)).astimezone(clock.IST)
    return None
