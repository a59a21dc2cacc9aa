"""Questions about the layout, answered from memory so that deciding needs no database."""

import re
from collections.abc import Iterable

from django.db.models import Q

from workflows.network.models import SIGNALS, Gear, GearKind, Route, Section, Station, place_of


def natural(text: str) -> list[str]:
    """A sort key that puts S2 before S10."""
    return [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", text)]


class Yard:
    def __init__(self, parts: Iterable[Station | Section | Gear | Route] = ()) -> None:
        self._stations: dict[str, Station] = {}
        self._sections: dict[str, Section] = {}
        self._gear: dict[str, dict[str, Gear]] = {}
        self._routes: dict[str, dict[str, Route]] = {}
        self.add(parts)

    def add(self, parts: Iterable[Station | Section | Gear | Route]) -> None:
        for part in parts:
            match part:
                case Station():
                    self._stations[part.code] = part
                case Section():
                    self._sections[part.code] = part
                case Gear():
                    self._gear.setdefault(part.place, {})[part.ref] = part
                case Route():
                    self._routes.setdefault(part.station_id, {})[part.ref] = part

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
        return [section for _, section in sorted(self._sections.items()) if station in section.ends]

    def gear(self, ref: str) -> Gear | None:
        return self._gear_in(place_of(ref)).get(ref)

    def gear_in(self, place: str) -> list[Gear]:
        in_use = (gear for gear in self._gear_in(place).values() if not gear.retired)
        return sorted(in_use, key=lambda gear: natural(gear.ref))

    def _gear_in(self, place: str) -> dict[str, Gear]:
        if place not in self._gear:
            self.survey(place)
        return self._gear.get(place, {})

    def places_seen_by(self, station: str) -> list[str]:
        return [station, *(section.code for section in self.sections_at(station))]

    def is_a(self, ref: str, *kinds: GearKind) -> bool:
        gear = self.gear(ref)
        return gear is not None and gear.kind in kinds

    def whole(self, *refs: str) -> list[str]:
        """This gear, with the other end of each crossover: the two are one gear."""
        found = []
        for ref in refs:
            found.append(ref)
            if (gear := self.gear(ref)) and gear.crossover:
                found += [end.ref for end in self.gear_in(gear.place) if end.crossover == gear.crossover]
        return list(dict.fromkeys(found))

    def counters_of(self, signal: str) -> list[str]:
        return [gear.ref for gear in self.gear_in(place_of(signal)) if gear.signal == signal]

    def route(self, ref: str) -> Route | None:
        self.survey(place_of(ref))
        return self._routes.get(place_of(ref), {}).get(ref)

    def routes_at(self, station: str) -> list[Route]:
        self.survey(station)
        return sorted(self._routes.get(station, {}).values(), key=lambda route: natural(route.ref))

    def routes_over(self, *refs: str) -> list[Route]:
        """The routes that list any of this gear, as their signal, a point or other gear."""
        wanted = set(self.whole(*refs))
        stations = sorted({station for ref in wanted for station in self.seeing(ref)})
        return [
            route
            for station in stations
            for route in self.routes_at(station)
            if wanted & {route.signal, *route.points, *route.other_gear}
        ]

    def signals_kept_by(self, *refs: str) -> list[str]:
        """The signals to keep at ON while this gear is out of service (JPO 04/2009 para 3)."""
        points = [ref for ref in refs if self.is_a(ref, GearKind.POINT)]
        signals = {ref for ref in refs if self.is_a(ref, *SIGNALS)}
        return sorted(signals | {route.signal for route in self.routes_over(*points)}, key=natural)


class StoredYard(Yard):
    """A yard that reads each place from the database when first asked about it."""

    def __init__(self) -> None:
        super().__init__()
        self._surveyed: set[str] = set()

    def survey(self, *places: str) -> None:
        # A place may come straight from an address bar, and PostgreSQL refuses to compare a NUL.
        wanted = {place for place in places if place.isprintable()} - self._surveyed
        if not wanted:
            return
        self._surveyed |= wanted
        sections = list(
            Section.objects.filter(Q(code__in=wanted) | Q(from_station__in=wanted) | Q(to_station__in=wanted))
        )
        ends = {end for section in sections for end in section.ends}
        self.add(sections)
        self.add(Station.objects.filter(code__in=wanted | ends).select_related("division"))
        self.add(Gear.objects.filter(place__in=wanted | {section.code for section in sections}))
        self.add(Route.objects.filter(station__in=wanted))
