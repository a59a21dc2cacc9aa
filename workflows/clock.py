"""Railway time: IST, 24-hour, day first."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime, timedelta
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
