"""The text that a cell shows, from what is stored in it."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta
from functools import lru_cache

# Stands for a formula whose result was never saved, as the spreadsheets' own errors stand for theirs.
NO_VALUE = "#NO VALUE!"
ERROR = re.compile(r"=?(#[A-Z][A-Z/0_ ]+[!?]|#N/A|#GETTING_DATA|Err:\d{3}|#{3,})")
# Some keyboards type wide letters and digits, which look like ours and would name other gear.
NARROWED = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff"))
TIDIED = NARROWED | INVISIBLE


def error(text: str) -> str:
    """A cell that is marked as an error stays one, in whichever language the program names it."""
    return text if ERROR.fullmatch(text) else "#VALUE!"


def shown(value: object, pattern: str = "") -> str:
    """`pattern` is the cell's number format. Dates come out as ISO, whichever way round it shows them."""
    if isinstance(value, date | time | timedelta):
        return _moment(value, pattern)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _number(value, pattern)
    return tidy(str(value))


@lru_cache(maxsize=4096)
def tidy(text: str) -> str:
    # Point 101 comes out of some programs as 101.0 or 1.01E+02.
    if re.fullmatch(r"\d{1,9}\.0+|\d\.\d+[eE]\+0\d", text) and float(text).is_integer():
        return str(int(float(text)))
    text = "\n".join(" ".join(line.split()) for line in text.translate(TIDIED).strip().splitlines())
    # ="007" is how a spreadsheet is told to keep text as text.
    return unicodedata.normalize("NFC", re.sub(r'^="(.*)"$', r"\1", text))


def _number(value: float, pattern: str) -> str:
    if not float(value).is_integer():
        return f"{value:.15g}"
    # Excel takes the list 101,103 for one number, and goes on showing it with its comma.
    if pattern in ("#,##0", "#,###"):
        return f"{value:,.0f}"
    # 7 may be shown as 007, and 930 as 09:30.
    if re.fullmatch(r'0+|0+(\\?:|":")00', pattern):
        digits = str(int(value)).zfill(pattern.count("0"))
        return f"{digits[:-2]}:{digits[-2:]}" if ":" in pattern else digits
    return str(int(value))


def _moment(value: date | time | timedelta, pattern: str) -> str:
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second + value.microsecond / 1e6)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    # Midnight is stored exactly as a bare date is, so only the format tells them apart.
    return moment.isoformat() if moment.time() != time() or "h" in codes(pattern) else moment.date().isoformat()


@lru_cache(maxsize=256)
def codes(pattern: str) -> str:
    """A number format without its quoted words, colours and locale."""
    return re.sub(r'"[^"]*"|\\.|\[(?![hH]+\])[^\]]*\]', "", pattern).lower()


def is_time_alone(days: float, pattern: str) -> bool:
    """Whether a number is a time with no date. A whole day is 24:00, and not a date in 1900."""
    return "h" in codes(pattern) and 0 <= days < 366
