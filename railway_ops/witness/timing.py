"""Whether entries were witnessed in time. It reads no database.

Someone with our keys can delete stamps and get new ones, but cannot get one with an old date. So what gives them away
is a stamp that came late. An honest outage looks the same, and only the person who checks can excuse one.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from railway_ops.witness.tokens import Trusted
from workflows import clock

MOST_NAMED = 20


@dataclass(frozen=True)
class Terms:
    """What the person who checks knows from outside the installation."""

    trusted: Trusted
    within: timedelta
    as_of: datetime
    accepted: Collection[str] = ()

    def accepts(self, at: datetime) -> bool:
        return _minute(at).startswith(tuple(self.accepted))


@dataclass
class _Entries:
    """A count of them, and the earliest."""

    count: int = 0
    earliest: tuple[datetime, str] | None = None

    def add(self, recorded: datetime, entry: Mapping[str, Any]) -> None:
        self.count += 1
        if self.earliest is None or recorded < self.earliest[0]:
            self.earliest = recorded, name_of(entry)

    def told(self, ending: str) -> Iterator[str]:
        if self.earliest:
            recorded, name = self.earliest
            others = f" Entries like it: {self.count - 1}." if self.count > 1 else ""
            yield f"{name} says that it was recorded at {clock.show(recorded)}, but {ending}.{others}"


@dataclass
class _Gap:
    """What was amiss at one stamp."""

    since: datetime | None = None
    entries: _Entries = field(default_factory=_Entries)

    def told(self, at: datetime) -> Iterator[str]:
        if self.since:
            yield f"Nothing was witnessed from {clock.show(self.since)} to {clock.show(at)}."
        yield from self.entries.told(f"was first witnessed at {clock.show(at)}")


class Timing:
    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self._gaps: dict[datetime, _Gap] = {}
        self._never = _Entries()
        self._first: datetime | None = None
        self._last: datetime | None = None
        self._witnessed = self._waiting = 0
        self._longest = timedelta()

    def stamp(self, at: datetime, follows: bool = False) -> None:
        """`follows` says that there was no stamp between the last one given and this."""
        if follows and self._last and at - self._last > self.terms.within:
            self._gaps.setdefault(at, _Gap()).since = self._last
        self._first, self._last = min(at, self._first or at), max(at, self._last or at)

    def entry(self, entry: Mapping[str, Any], witnessed_at: datetime | None) -> None:
        recorded, within = clock.parse(entry["recorded"]), self.terms.within
        if witnessed_at is None:
            self._waiting += 1
            if not self.terms.as_of - within <= recorded <= clock.now() + within:
                self._never.add(recorded, entry)
            return
        self._witnessed += 1
        if (wait := abs(witnessed_at - recorded)) > within:
            self._gaps.setdefault(witnessed_at, _Gap()).entries.add(recorded, entry)
        else:
            self._longest = max(self._longest, wait)

    def faults(self, to_the_present: bool = False) -> Iterator[str]:
        """With `to_the_present`, the stamps themselves must go on until now, as an installation's do."""
        if self._last is None:
            yield "Nothing is witnessed: there is no time stamp. No authority was set up, or its stamps are deleted."
            return
        if refused := sorted(at for at in self._gaps if not self.terms.accepts(at))[:MOST_NAMED]:
            for at in refused:
                yield from self._gaps[at].told(at)
            flags = " ".join(dict.fromkeys(f"--accept-gap {_minute(at)}" for at in refused))
            yield (
                "The history may have been rewritten up to then. If you know from elsewhere that the witness was just "
                f"set up or had been out, or that the server's clock was wrong, add: {flags}"
            )
        unfinished = list(self._never.told("has never been witnessed"))
        if to_the_present and self.terms.as_of - self._last > self.terms.within:
            unfinished.insert(0, f"Nothing has been witnessed since {clock.show(self._last)}.")
        if unfinished:
            yield from unfinished
            yield (
                "Later stamps may have been deleted, or the authority is out. If this is a copy, ask for a new one, "
                "or give --as-of with the time at which you know that it was taken."
            )

    def summary(self) -> Iterator[str]:
        if not (self._first and self._last):
            return
        yield (
            f"Witnessed up to {clock.show(self._last)} IST, from {clock.show(self._first)}. "
            f"Entries witnessed: {self._witnessed}. Not yet witnessed: {self._waiting}. "
            f"Longest wait for a stamp{', but for the gaps below' if self._gaps else ''}: "
            f"{-(-self._longest // timedelta(minutes=1))} min."
        )
        for at in sorted(self._gaps):
            yield from (f"Accepted on your word: {line}" for line in self._gaps[at].told(at))


def name_of(entry: Mapping[str, Any]) -> str:
    return f"{entry['chain']} entry {entry['seq']} ({entry['subject']})"


def _minute(at: datetime) -> str:
    return f"{at.astimezone(clock.IST):%Y-%m-%dT%H:%M}"
