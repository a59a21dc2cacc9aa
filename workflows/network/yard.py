"""Questions about the layout, answered from memory so that deciding needs no database."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import TypeVar

from django.db.models import Q

from workflows.network.edition import Shelf, shelf
from workflows.network.models import SIGNALS, Gear, GearKind, Route, Section, Station, place_of

T = TypeVar("T")


@lru_cache(4096)
def natural(text: str) -> list[str]:
    """A sort key that puts S2 before S10."""
    return [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", text)]


class Inventory(dict[str, Gear]):
    """One place's gear. Its indexes are made when first asked for, so it is never changed once filled."""

    @cached_property
    def in_use(self) -> list[Gear]:
        return sorted((gear for gear in self.values() if not gear.retired), key=lambda gear: natural(gear.ref))

    @cached_property
    def by_kind(self) -> list[Gear]:
        order = {kind: place for place, kind in enumerate(GearKind.values)}
        return sorted(self.in_use, key=lambda gear: order[gear.kind])

    @cached_property
    def crossovers(self) -> dict[str, list[str]]:
        return _grouped((gear.crossover, gear.ref) for gear in self.in_use)

    @cached_property
    def counters(self) -> dict[str, list[str]]:
        return _grouped((gear.signal, gear.ref) for gear in self.in_use)


class RouteTable(dict[str, Route]):
    """One station's routes, indexed likewise."""

    @cached_property
    def in_order(self) -> list[Route]:
        return sorted(self.values(), key=lambda route: natural(route.ref))

    @cached_property
    def _listing(self) -> dict[str, list[int]]:
        return _grouped(
            (ref, place)
            for place, route in enumerate(self.in_order)
            for ref in (route.signal, *route.points, *route.other_gear)
        )

    def over(self, refs: Iterable[str]) -> list[Route]:
        places = {place for ref in refs for place in self._listing.get(ref, ())}
        return [self.in_order[place] for place in sorted(places)]


def _grouped(pairs: Iterable[tuple[str, T]]) -> dict[str, list[T]]:
    groups: dict[str, list[T]] = {}
    for key, value in pairs:
        groups.setdefault(key, []).append(value)
    return groups


class Yard:
    def __init__(self, parts: Iterable[Station | Section | Gear | Route] = ()) -> None:
        self._stations: dict[str, Station] = {}
        self._sections: dict[str, Section] = {}
        self._sections_at: dict[str, list[Section]] = {}
        self._gear: dict[str, Inventory] = {}
        self._routes: dict[str, RouteTable] = {}
        self.add(parts)

    def add(self, parts: Iterable[Station | Section | Gear | Route]) -> None:
        gear: dict[str, dict[str, Gear]] = defaultdict(dict)
        routes: dict[str, dict[str, Route]] = defaultdict(dict)
        for part in parts:
            match part:
                case Station():
                    self._stations[part.code] = part
                case Section():
                    self._sections[part.code] = part
                    for end in part.ends:
                        self._sections_at[end] = sorted([*self._sections_at.get(end, ()), part], key=str)
                case Gear():
                    gear[part.place][part.ref] = part
                case Route():
                    routes[part.station_id][part.ref] = part
        self._gear |= {place: Inventory({**self._gear.get(place, {}), **new}) for place, new in gear.items()}
        self._routes |= {place: RouteTable({**self._routes.get(place, {}), **new}) for place, new in routes.items()}

    def survey(self, *places: str) -> None:
        """Be ready to answer for these places. A yard built in memory already is."""

    def ends_of(self, place: str) -> list[str]:
        """The stations that see a place: itself, or a section's two ends. None for an unknown place."""
        if section := self.section(place):
            return section.ends
        return [place] if place in self._stations else []

    def seeing(self, ref: str) -> list[str]:
        return self.ends_of(place_of(ref))

    def station(self, code: str) -> Station:
        if code not in self._stations:
            self.survey(code)
        return self._stations[code]

    def section(self, code: str) -> Section | None:
        if code not in self._sections:
            self.survey(code)
        return self._sections.get(code)

    def sections_at(self, station: str) -> list[Section]:
        self.survey(station)
        return self._sections_at.get(station, [])

    def gear(self, ref: str) -> Gear | None:
        return self._gear_in(place_of(ref)).get(ref)

    def gear_in(self, place: str) -> list[Gear]:
        return list(self._gear_in(place).in_use)

    def gear_by_kind(self, place: str) -> list[Gear]:
        """The same gear, with the points first, then the signals, and so on."""
        return list(self._gear_in(place).by_kind)

    def _gear_in(self, place: str) -> Inventory:
        if place not in self._gear:
            self.survey(place)
        return self._gear.get(place) or Inventory()

    def places_seen_by(self, station: str) -> list[str]:
        return [station, *(section.code for section in self.sections_at(station))]

    def gear_seen_by(self, station: str, kind: GearKind) -> list[Gear]:
        return [gear for place in self.places_seen_by(station) for gear in self.gear_in(place) if gear.kind == kind]

    def is_a(self, ref: str, *kinds: GearKind) -> bool:
        gear = self.gear(ref)
        return gear is not None and gear.kind in kinds

    def whole(self, *refs: str) -> list[str]:
        """This gear, with the other end of each crossover: the two are one gear."""
        found = []
        for ref in refs:
            found.append(ref)
            if (gear := self.gear(ref)) and gear.crossover:
                found += self._gear_in(gear.place).crossovers.get(gear.crossover, ())
        return list(dict.fromkeys(found))

    def counters_of(self, signal: str) -> list[str]:
        return list(self._gear_in(place_of(signal)).counters.get(signal, ()))

    def route(self, ref: str) -> Route | None:
        return self._routes_at(place_of(ref)).get(ref)

    def routes_at(self, station: str) -> list[Route]:
        return list(self._routes_at(station).in_order)

    def _routes_at(self, station: str) -> RouteTable:
        self.survey(station)
        return self._routes.get(station) or RouteTable()

    def routes_over(self, *refs: str) -> list[Route]:
        """The routes that list any of this gear, as their signal, a point or other gear."""
        wanted = set(self.whole(*refs))
        stations = sorted({station for place in set(map(place_of, wanted)) for station in self.ends_of(place)})
        return [route for station in stations for route in self._routes_at(station).over(wanted)]

    def signals_kept_by(self, *refs: str) -> list[str]:
        """The signals to keep at ON while this gear is out of service (JPO 04/2009 para 3)."""
        points = [ref for ref in refs if self.is_a(ref, GearKind.POINT)]
        signals = {ref for ref in refs if self.is_a(ref, *SIGNALS)}
        return sorted(signals | {route.signal for route in self.routes_over(*points)}, key=natural)


class StoredYard(Yard):
    """A yard that takes in each place when first asked about it."""

    def __init__(self, kept: Shelf | None = None) -> None:
        super().__init__()
        self._surveyed: set[str] = set()
        self._kept = kept

    @property
    def shelf(self) -> Shelf:
        if self._kept is None:
            self._kept = shelf()
        return self._kept

    def survey(self, *places: str) -> None:
        if self._surveyed.issuperset(places):
            return
        # A place may come straight from an address bar, and PostgreSQL refuses to compare a NUL.
        wanted = {place for place in places if place.isprintable()} - self._surveyed
        self._surveyed |= wanted
        if unread := {place for place in wanted if ("place", place) not in self.shelf}:
            _read(unread, self.shelf)
        for place in wanted:
            part: Yard = self.shelf["place", place]
            self._stations |= part._stations
            self._sections |= part._sections
            self._gear |= part._gear
            self._routes |= part._routes
            self._sections_at[place] = part._sections_at.get(place, [])


def _read(places: set[str], kept: Shelf) -> None:
    """Each place as a small yard: itself, the sections that touch it, and their ends."""
    sections = list(Section.objects.filter(Q(code__in=places) | Q(from_station__in=places) | Q(to_station__in=places)))
    codes = places | {end for section in sections for end in section.ends}
    parts: dict[str, list[Station | Section | Gear | Route]] = defaultdict(list)
    stations = Station.objects.filter(code__in=codes).select_related("division").in_bulk()
    for gear in Gear.objects.filter(place__in=places | {section.code for section in sections}):
        parts[gear.place].append(gear)
    for route in Route.objects.filter(station__in=places):
        parts[route.station_id].append(route)
    for section in sections:
        ends, its_gear = [stations[end] for end in section.ends], list(parts[section.code])
        for place in places.intersection([section.code, *section.ends]):
            parts[place] += [section, *ends, *its_gear]
    for place in places:
        own = [stations[place]] if place in stations else []
        kept.put(("place", place), Yard([*own, *parts[place]]), 1 + len(parts[place]))
