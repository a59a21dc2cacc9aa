"""Everything outside a record that a rule may ask."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeVar

from workflows.engine.actor import Actor
from workflows.engine.models import Held
from workflows.network.circulars import Circular
from workflows.network.models import SIGNALS, Route, is_unlisted, name_of, place_of
from workflows.network.yard import Yard
from workflows.wording import Terms, listed, say

if TYPE_CHECKING:
    from workflows.engine.procedure import Procedure
    from workflows.engine.timing import Happening

P = TypeVar("P", bound="Procedure")


class Claim(NamedTuple):
    """What a record says that it holds."""

    what: str
    on: str = ""
    detail: str = ""


class Holding(NamedTuple):
    """A claim in force, with the record that makes it."""

    what: str
    on: str
    detail: str
    number: str
    kind: str
    state: str


class Holdings(list[Holding]):
    """A cached answer of `Situation.at`. Callers share it, so it must not be changed."""

    # The signals that they keep at ON, once that has been worked out.
    signals: dict[str, None] | None = None

    @cached_property
    def by_gear(self) -> dict[str, list[Holding]]:
        found: dict[str, list[Holding]] = {}
        for holding in self:
            found.setdefault(holding.on, []).append(holding)
        return found


def numbers(holdings: Iterable[Holding]) -> str:
    return listed(holding.number for holding in holdings)


class Status(Terms):
    """Gear's status. The first that applies wins."""

    DISCONNECTED = "disconnected"
    DEFECTIVE = "defective"
    SUSPECT = "suspect"
    IN_SERVICE = "in_service", say("In service")


OUT_OF_SERVICE = (Held.DISCONNECTED, Held.DEFECTIVE, Held.SUSPECT)


class Archive(Protocol):
    """Where records are kept. Each question is one indexed look-up."""

    def holdings(self, stations: Iterable[str]) -> Mapping[str, list[Holding]]: ...
    def records(self, kind: type[P], numbers: Iterable[str]) -> list[P]: ...
    def number_of(self, kind: str, pk: int) -> str | None: ...
    def last_serial(self, kind: str, station: str, year: int) -> int: ...
    def ended_since(self, kind: str, state: str, gear: list[str], since: datetime) -> list[tuple[str, str]]: ...
    def finished_since(self, kind: str, station: str, since: datetime) -> list[str]: ...
    def latest_first(self, kind: type[P], gear: str) -> Iterator[P]: ...
    def entered_from_paper(self, kind: str, station: str, paper_number: str) -> str | None: ...
    def circular(self, code: str, division: str) -> Circular | None: ...
    def actor(self, username: str) -> Actor | None: ...
    def entries(self, number: str) -> list[dict[str, Any]]: ...
    def caused_by(
        self, record: "Procedure", told: list["Happening"]
    ) -> list[tuple[type["Procedure"], dict[str, Any]]]: ...


class Situation:
    """The archive as it stood, overlaid with the records changed since."""

    def __init__(self, yard: Yard, archive: Archive) -> None:
        self.yard = yard
        self.archive = archive
        self._stored: dict[str, list[Holding]] = {}
        self._answers: dict[tuple[str, tuple[Held, ...]], Holdings] = {}
        self._records: dict[str, Procedure] = {}
        self._changed: dict[str, Procedure] = {}

    def survey(self, *stations: str) -> None:
        if wanted := set(stations) - set(self._stored):
            self._stored |= self.archive.holdings(wanted)

    def update(self, record: "Procedure") -> None:
        self._changed[record.number] = self._records[record.number] = record

    def records(self, kind: type[P], wanted: Iterable[str]) -> list[P]:
        """Always the same object for the same number, so that two steps never change two copies."""
        wanted = list(dict.fromkeys(wanted))
        if unread := set(wanted) - set(self._records):
            self._records |= {record.number: record for record in self.archive.records(kind, unread)}
        return [record for number in wanted if isinstance(record := self._records.get(number), kind)]

    def record(self, kind: type[P], number: str) -> P:
        return self.records(kind, [number])[0]

    def next_serial(self, kind: str, station: str, year: int) -> int:
        series = (kind, station, year)
        unsaved = [each.serial for each in self._changed.values() if (each.kind, each.station_id, each.year) == series]
        return max([self.archive.last_serial(*series), *unsaved]) + 1

    def at(self, station: str, *whats: Held) -> Holdings:
        """What is held by the records that a station sees, oldest record first."""
        # A junction's page asks this thousands of times. A record that is being changed may change again at any
        # moment, so an answer is given again only while there is none.
        if not self._changed and (station, whats) in self._answers:
            return self._answers[station, whats]
        self.survey(station)
        found = [holding for holding in self._stored[station] if holding.number not in self._changed]
        for record in self._changed.values():
            if station in record.stations:
                found += [Holding(*claim, record.number, record.kind, record.state) for claim in record.claims()]
        self._answers[station, whats] = Holdings(holding for holding in found if not whats or holding.what in whats)
        return self._answers[station, whats]

    def on(self, refs: Iterable[str], *whats: Held) -> list[Holding]:
        """What is held on any of this gear."""
        found: list[Holding] = []
        held: dict[str, Holdings] = {}
        for ref in dict.fromkeys(refs):
            if (place := place_of(ref)) not in held:
                # Both ends of a section see the same holds, so ask one that is known already.
                held[place] = self.at(max(self.yard.ends_of(place), key=self._stored.__contains__), *whats)
            found += held[place].by_gear.get(ref, ())
        return found

    def is_supervised(self, station: str) -> bool:
        """Whether a supervisor is posted there. Only a stored situation knows of any staff."""
        return False

    def status(self, ref: str) -> Status:
        held = {holding.what for holding in self.on([ref], *OUT_OF_SERVICE)}
        return next((status for status in Status if status in held), Status.IN_SERVICE)

    def secured(self, ref: str) -> str | None:
        """The position in which a point is clamped and padlocked, if it is."""
        return next((holding.detail for holding in self.on([ref], Held.SECURED)), None)

    def signals_at_on(self, station: str) -> list[str]:
        """The signals in a station's sight that are kept at ON (JPO 04/2009 para 3)."""
        return list(self._at_on(station))

    def kept_at_on(self, ref: str) -> bool:
        return self.yard.is_a(ref, *SIGNALS) and ref in self._at_on(self.yard.seeing(ref)[0])

    def _at_on(self, station: str) -> dict[str, None]:
        out = self.at(station, *OUT_OF_SERVICE)
        if out.signals is None:
            kept = self.yard.signals_kept_by(*out.by_gear)
            out.signals = dict.fromkeys(signal for signal in kept if station in self.yard.seeing(signal))
        return out.signals

    def is_barred(self, route: Route) -> bool:
        """Whether a recorded defect stops this route's signal from being taken OFF for it."""
        return self.kept_at_on(route.signal) or bool(self.on(route.other_gear, *OUT_OF_SERVICE))

    def held_gear(self, holdings: Iterable[Holding]) -> str:
        return self.named(holding.on for holding in holdings)

    def named(self, refs: Iterable[str], unlisted: str = say("the unlisted gear")) -> str:
        """'point 103 and signal S1'."""
        return listed(unlisted if is_unlisted(ref) else self.yard.gear(ref) or name_of(ref) for ref in refs)
