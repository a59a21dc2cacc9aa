"""The sheets of stations, sections, gear and routes, each row checked against all that is known."""

import re
from collections import Counter
from collections.abc import Collection
from typing import TypeVar

from railway_ops.spreadsheets.cells import Row
from railway_ops.spreadsheets.reading import Sheet
from workflows.network.models import (
    AUTOMATIC_SIGNALS,
    OFF_THE_LINE,
    SIGNALS,
    Gear,
    GearKind,
    Interlocking,
    Route,
    Section,
    Station,
    Working,
)
from workflows.wording import listed, quoted

STATIONS = Sheet(
    "stations",
    ("code", "name", "division"),
    ("name_hi", "latitude", "longitude", "interlocking", "posts", "gradient_exempt", "phone"),
    {
        "station code": "code",
        "station name": "name",
        "hindi name": "name_hi",
        "lat": "latitude",
        "lon": "longitude",
    },
)
SECTIONS = Sheet("sections", ("code", "from", "to", "working"), ("tracks",))
GEAR = Sheet(
    "gear",
    ("place", "name", "kind"),
    ("description", "crossover", "signal", "towards", "retired", "make", "installed", "asset_code"),
    {"type": "kind", "manufacturer": "make"}
    | dict.fromkeys(("date installed", "installed on", "date of installation", "installation date"), "installed")
    | dict.fromkeys(("asset no", "asset number", "asset id"), "asset_code"),
)
# A route without its points would tell the SM that no signal depends on them, so those headings are required.
ROUTES = Sheet(
    "routes", ("place", "name", "signal", "line", "normal", "reverse"), ("other_gear", "section", "line_number")
)

Part = Station | Section | Gear | Route
P = TypeVar("P", bound=Part)


class Layout:
    """The stored network, with each row that has been read laid over it."""

    def __init__(self) -> None:
        self.stations = Station.objects.in_bulk()
        self.sections = Section.objects.in_bulk()
        self.gear = {gear.ref.upper(): gear for gear in Gear.objects.all()}
        self.routes = {route.ref.upper(): route for route in Route.objects.all()}

    def read_station(self, row: Row) -> Station:
        station = Station(
            code=row.code("code"),
            name=row.text("name", required=True),
            name_hi=row.text("name_hi"),
            division_id=row.code("division"),
            latitude=row.degrees("latitude", 90),
            longitude=row.degrees("longitude", 180),
            interlocking=row.choice("interlocking", Interlocking, required=False),
            posts=row.words("posts"),
            gradient_exempt=row.yes_no("gradient_exempt", default=False),
            phone=row.text("phone", 40),
        )
        if any(len(post) > 40 for post in station.posts):
            row.reject("posts", "a post's name is longer than 40 characters.")
        return _lay(self.stations, station, row, STATIONS)

    def read_section(self, row: Row) -> Section:
        section = Section(
            code=row.matching("code", "[A-Za-z0-9]{1,10}-[A-Za-z0-9-]{1,10}", "a code such as BBU-PSE").upper(),
            from_station_id=self.station_in(row, "from", row.code("from")),
            to_station_id=self.station_in(row, "to", row.code("to")),
            working=row.choice("working", Working),
            tracks=int(row.matching("tracks", "[12]", "1 or 2", required=False) or 1),
        )
        if section.from_station_id == section.to_station_id:
            row.reject("to", "a section lies between two different stations.")
        if (stored := self.sections.get(section.code)) and stored.ends != section.ends:
            row.reject("code", f"{section.code} runs from {' to '.join(stored.ends)}, and its ends cannot change.")
        return _lay(self.sections, section, row, SECTIONS)

    def read_gear(self, row: Row) -> Gear:
        place = row.text("place", required=True).upper()
        if place not in self.stations and place not in self.sections:
            row.reject("place", f"there is no station or section {quoted(place)}.")
        gear = Gear(
            ref=_ref(row, place, self.gear),
            place=place,
            kind=row.choice("kind", GearKind),
            description=row.text("description", 200),
            crossover=row.text("crossover", 40).upper(),
            signal=row.text("signal", 62),
            towards=row.text("towards").upper(),
            retired=row.yes_no("retired", default=False),
            make=row.text("make"),
            installed=row.past_day("installed"),
            asset_code=row.text("asset_code", 40),
        )
        if re.fullmatch(r"\d([.,]\d+)?[eE]\+\d+", gear.asset_code):
            row.reject(
                "asset_code", f"{gear.asset_code} has lost its digits. Format the column as text, and retype it."
            )
        if gear.crossover and gear.kind not in (GearKind.POINT, ""):
            row.reject("crossover", "only a point can be an end of a crossover.")
        gear = _lay(self.gear, gear, row, GEAR)
        section = self.sections.get(place)
        if section and (gear.towards or gear.kind in SIGNALS) and gear.towards not in section.ends:
            row.reject("towards", f"give the station in advance: {listed(section.ends, 'or')}.")
        return gear

    def relate_gear(self, rows: list[tuple[Row, Gear]]) -> None:
        """Done once all gear is read, since what a row names may come lower in the sheet."""
        ends = Counter((gear.place, gear.crossover) for gear in self.gear.values())
        for row, gear in rows:
            if gear.signal and "place" not in row.problems:
                gear.signal = self._find(row, "signal", gear.place, gear.signal, SIGNALS)
            if gear.crossover and ends[gear.place, gear.crossover] == 1:
                row.warn(f"no other point is an end of the crossover {gear.crossover}.")

    def read_route(self, row: Row) -> Route:
        place = self.station_in(row, "place", row.code("place"))
        route = Route(ref=_ref(row, place, self.routes), station_id=place, line=row.text("line", required=True))
        if "place" in row.problems:
            return route
        if number := row.matching("line_number", "[1-9][0-9]?", "a line's number, from 1 to 99", required=False):
            route.line_number = int(number)
        worked_by_hand = [kind for kind in SIGNALS if kind not in AUTOMATIC_SIGNALS]
        route.signal = self._find(row, "signal", place, row.text("signal", required=True), worked_by_hand)
        route.normal = [self._find(row, "normal", place, name, [GearKind.POINT]) for name in row.words("normal")]
        route.reverse = [self._find(row, "reverse", place, name, [GearKind.POINT]) for name in row.words("reverse")]
        not_points = [kind for kind in GearKind if kind not in (GearKind.POINT, *OFF_THE_LINE)]
        route.other_gear = [self._find(row, "other_gear", place, name, not_points) for name in row.words("other_gear")]
        route.section_id = row.text("section").upper() or None
        if route.section_id and route.section_id not in self._places_near(place):
            row.reject("section", f"no section {quoted(route.section_id)} touches {place}.")
        if not row.problems and (both := self._as_one(route.normal) & self._as_one(route.reverse)):
            row.reject("reverse", f"{listed(sorted(both))} cannot lie both normal and reverse.")
        return _lay(self.routes, route, row, ROUTES)

    def station_in(self, row: Row, column: str, code: str) -> str:
        if code not in self.stations:
            row.reject(column, f"there is no station {quoted(code)}.")
        return code

    def _places_near(self, place: str) -> list[str]:
        return [code for code, section in self.sections.items() if place in section.ends]

    def _find(self, row: Row, column: str, place: str, name: str, kinds: Collection[GearKind]) -> str:
        """Gear at this place by its name, or at a neighbouring one by PLACE/NAME."""
        gear = self.gear.get(f"{place}/{name}".upper())
        if gear is None and (elsewhere := self.gear.get(name.upper())):
            near = self.sections[place].ends if place in self.sections else self._places_near(place)
            gear = elsewhere if elsewhere.place in (place, *near) else None
        if gear is None:
            row.reject(column, f"{place} has no gear {quoted(name)}.")
        elif gear.retired and not row.yes_no("retired", default=False):
            row.reject(column, f"{gear.ref} is retired.")
        elif gear.kind and gear.kind not in kinds:
            row.reject(column, f"{gear.ref} is of the kind {gear.kind}, which does not belong in this column.")
        return gear.ref if gear else ""

    def _as_one(self, refs: list[str]) -> set[str]:
        ends = (self.gear[ref.upper()] for ref in refs)
        return {f"crossover {end.crossover}" if end.crossover else str(end) for end in ends}


def _ref(row: Row, place: str, known: dict[str, Gear] | dict[str, Route]) -> str:
    name = row.text("name", 40, required=True)
    if name.startswith("?") or re.search("[,;]", name):
        row.reject("name", f"{quoted(name)} may not start with ? or hold a comma or semicolon.")
    elif re.fullmatch(r"\d{4}-\d\d-\d\d.*|\d\d?-[A-Z][a-z]{2}", name):
        row.reject("name", f"{quoted(name)} has been turned into a date. Format the column as text, and retype it.")
    ref = f"{place}/{name}"
    return known[ref.upper()].ref if ref.upper() in known else ref


def _lay(known: dict[str, P], part: P, row: Row, table: Sheet) -> P:
    """Put a part among those known. A column that the sheet does not have keeps its stored value."""
    if stored := known.get(part.pk.upper()):
        for column in set(table.optional) - set(row.cells):
            attribute = "section_id" if column == "section" else column
            setattr(part, attribute, getattr(stored, attribute))
    # Even a bad row is laid, so that rows which name it are not reported as well.
    known[part.pk.upper()] = part
    return part
