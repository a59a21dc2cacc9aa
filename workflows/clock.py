"""Railway time: IST, 24-hour, day first."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

IST = ZoneInfo("Asia/Kolkata")

_pinned: ContextVar[datetime | None] = ContextVar("pinned", default=None)


def now() -> datetime:
    return _pinned.get() or datetime.now(IST)


@contextmanager
def pinned(moment: datetime) -> Iterator[None]:
    """Stop the clock for this thread alone, as the demo does to write its history."""
    token = _pinned.set(moment.astimezone(IST))
    try:
        yield
    finally:
        _pinned.reset(token)


def day(moment: datetime) -> date:
    return moment.astimezone(IST).date()


def midnight(on: date) -> datetime:
    """The moment at which this day begins."""
    return datetime.combine(on, time.min, IST)


def month_after(on: date, months: int = 1) -> date:
    """The first day of a later month, or of an earlier one."""
    year, month = divmod(on.year * 12 + on.month - 1 + months, 12)
    return date(year, month + 1, 1)


def year_begins(on: date) -> date:
    """The railway's year runs from April to March."""
    return date(on.year - (on.month < 4), 4, 1)


def today() -> date:
    return day(now())


def parse(text: str) -> datetime:
    """Read ISO 8601. A time without an offset is IST."""
    moment = datetime.fromisoformat(text)
    return moment.astimezone(IST) if moment.tzinfo else moment.replace(tzinfo=IST)


def iso(moment: datetime) -> str:
    return moment.astimezone(IST).isoformat()


def show(moment: datetime) -> str:
    return f"{moment.astimezone(IST):%d-%m-%Y %H:%M}"


def minutes_between(start: datetime, end: datetime) -> int:
    """Whole minutes, rounded down and never negative."""
    return max(0, (end - start) // timedelta(minutes=1))
