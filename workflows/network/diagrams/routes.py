"""Routes and paths: drafting the one from the other, and finding what a route leaves out."""

from collections.abc import Collection, Iterator
from itertools import count
from typing import NamedTuple

from workflows.network.diagrams.paths import Path, every_path, paths_from
from workflows.network.diagrams.plan import Plan, Shape, written
from workflows.network.models import AUTOMATIC_SIGNALS, Position, Route, name_of
from workflows.network.yard import Yard
from workflows.wording import joined, listed, say

# A route's name may have forty characters, and a draft's may need a number after it.
LONGEST_STEM = 35
COLUMNS = ("place", "name", "signal", "line", "normal", "reverse", "other_gear", "section")


class Fit(NamedTuple):
    """A route beside the path that it most nearly covers."""

    route: Route
    # None if its signal is not drawn.
    path: Path | None
    # The path's points that the route leaves out or lists the other way, each as the path needs it.
    points: dict[str, Position]
    other_gear: list[str]
    # How many of those points it lists the other way.
    contrary: int = 0

    @property
    def is_whole(self) -> bool:
        return self.path is not None and not (self.points or self.other_gear)

    @property
    def fault(self) -> str:
        if self.path is None:
            return say(
                "Its signal {signal} is not on the diagram, so it cannot be checked.", signal=name_of(self.route.signal)
            )
        points = listed(
            say("point {name} in {position}", name=name, position=position.label)
            for name, position in self.points.items()
        )
        return joined(
            [
                points and say("It leaves out {points}, on the way to {line}.", points=points, line=self.path.line),
                self.other_gear
                and say("It does not list {gear}, which its path crosses.", gear=listed(self.other_gear)),
            ]
        )


def fit(plan: Plan, route: Route, yard: Yard) -> Fit:
    station = route.station_id
    # One end stands for a whole crossover.
    lies = {end: position for ref, position in route.points.items() for end in yard.whole(ref)}

    def beside(path: Path) -> Fit:
        points = {name: position for name, position in path.points.items() if lies.get(f"{station}/{name}") != position}
        other_gear = [name for name in path.other_gear if f"{station}/{name}" not in route.other_gear]
        return Fit(route, path, points, other_gear, sum(f"{station}/{name}" in lies for name in points))

    def distance(found: Fit) -> tuple[bool, int, bool, int, int]:
        assert found.path is not None
        elsewhere = found.path.line.casefold() != route.line.casefold()
        return bool(found.points), found.contrary, elsewhere, len(found.points), len(found.other_gear)

    paths = paths_from(plan, name_of(route.signal)) if route.signal.startswith(f"{station}/") else ()
    return min(map(beside, paths), key=distance, default=Fit(route, None, {}, []))


class Draft(NamedTuple):
    name: str
    path: Path

    @property
    def key(self) -> str:
        """It names the path, and no other."""
        return f"{self.path.signal}:" + ",".join(f"{name} {lie}" for name, lie in self.path.points.items())

    def route(self, station: str) -> Route:
        """The route that it would be. It is not saved."""
        path = self.path
        return Route(
            ref=f"{station}/{self.name}",
            station_id=station,
            signal=f"{station}/{path.signal}",
            line=path.line,
            normal=[f"{station}/{name}" for name, lie in path.points.items() if lie == Position.NORMAL],
            reverse=[f"{station}/{name}" for name, lie in path.points.items() if lie == Position.REVERSE],
            other_gear=[f"{station}/{name}" for name in path.other_gear],
        )

    def row(self, station: str) -> dict[str, str]:
        """As a row of the `routes` table."""
        path = self.path
        return {
            "place": station,
            "name": self.name,
            "signal": path.signal,
            "line": path.line,
            "normal": written(name for name, position in path.points.items() if position == Position.NORMAL),
            "reverse": written(name for name, position in path.points.items() if position == Position.REVERSE),
            "other_gear": written(path.other_gear),
            "section": path.end.name if path.end.shape == Shape.SECTION else "",
        }


def drafts(plan: Plan, station: str, yard: Yard, taken: Collection[str] = ()) -> Iterator[Draft]:
    """Each path under a name of its own, and none of those `taken`. An automatic signal has no routes."""
    used = {name.upper() for name in taken}
    for path in every_path(plan):
        if not yard.is_a(f"{station}/{path.signal}", *AUTOMATIC_SIGNALS):
            end = path.end.name or "-".join(path.line.upper().replace(",", " ").replace(";", " ").split())
            stem = f"{path.signal}-{end}"[:LONGEST_STEM]
            names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
            name = next(name for name in names if name.upper() not in used)
            used.add(name.upper())
            yield Draft(name, path)
