"""Gives each of the demo's stations a standard layout, with its gear and routes."""

from collections.abc import Iterator
from datetime import date, timedelta
from random import Random

from railway_ops.yards.patterns import standard
from workflows.network.diagrams import notation
from workflows.network.diagrams.plan import Shape
from workflows.network.diagrams.routes import drafts
from workflows.network.models import Gear, Interlocking, Section
from workflows.network.yard import Yard

Row = dict[str, str]
WAYSIDE = "two-loops"
BY_INTERLOCKING: dict[str, str] = {Interlocking.PANEL: "common-loop", Interlocking.ROUTE_RELAY: "four-loops"}
MAKES = {"point": "Example Point Works", "signal": "Example Signal Works"}


class DemoYard:
    def __init__(self, station: Row, sections: list[Section]) -> None:
        self.code, self.sections = station["code"], sections
        self.onward = [each.code for each in sections if each.from_station_id == self.code]
        self.back = [each.code for each in sections if each.to_station_id == self.code]
        if len(self.onward) == 1:
            self.layout = BY_INTERLOCKING.get(station["interlocking"], WAYSIDE)
        else:
            self.layout = "terminal-junction" if self.onward else "terminus"
        pattern, place = standard(self.layout), {"place": self.code}
        self.written = pattern.lines_at(self.code, sections)
        self.gear = [place | row | self._particulars(row, count) for count, row in enumerate(pattern.gear, 1)]
        self.lines = [place | {"line": name, "items": items} for name, items in self.written]

    def _particulars(self, gear: Row, count: int) -> Row:
        if gear["kind"] not in MAKES:
            return {}
        installed = date(2012, 4, 1) + timedelta(days=Random(f"{self.code} {gear['kind']}").randrange(4000))
        return {"make": MAKES[gear["kind"]], "installed": str(installed), "asset_code": f"DEMO-{self.code}-{count:03}"}

    def routes(self, wayside: list[Row]) -> Iterator[Row]:
        if self.layout != WAYSIDE:
            yield from self._drafted()
            return
        leads = {"": [""], "onward": self.onward, "back": self.back}
        for route in wayside:
            columns = {name: value for name, value in route.items() if name != "leads"}
            yield from ({"place": self.code} | columns | {"section": code} for code in leads[route["leads"]][:1])

    def _drafted(self) -> Iterator[Row]:
        """What a signal engineer would tick: one way to each place, and none on to the wrong line of a section."""
        gear = (
            Gear(ref=f"{self.code}/{row['name']}", place=self.code, kind=row["kind"], crossover=row["crossover"])
            for row in self.gear
        )
        yard = Yard([*self.sections, *gear])
        ticked = set()
        for draft in drafts(notation.read(self.code, self.written, yard), self.code, yard):
            path = draft.path
            if (path.signal, path.line) not in ticked and not (path.end.shape == Shape.SECTION and path.points):
                ticked.add((path.signal, path.line))
                yield draft.row(self.code)
