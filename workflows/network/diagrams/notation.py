"""Reading a diagram as it is written: `DGO-BBU S1> LC12 103> 1T S3> <104 BBU-PSE`."""

import re
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import islice

from workflows.network.diagrams.paths import every_path
from workflows.network.diagrams.plan import ENDS, LEFT, RIGHT, Item, Line, Plan, Shape, Spot
from workflows.network.models import OFF_THE_LINE, SIGNALS, Gear, GearKind
from workflows.network.yard import Yard
from workflows.wording import listed, quoted

MOST_LINES = 40
MOST_ITEMS = 600
MOST_PATHS = 5000
LONGEST_NAME = 40
SHAPES: dict[str, Shape] = dict.fromkeys(SIGNALS, Shape.SIGNAL) | {
    GearKind.POINT: Shape.POINT,
    GearKind.GATE: Shape.GATE,
    GearKind.TRACK_CIRCUIT: Shape.TRACK,
    GearKind.AXLE_COUNTER: Shape.TRACK,
}


class BadDiagram(ValueError):
    def __init__(self, causes: dict[int, list[str]]) -> None:
        super().__init__(causes)
        # By the row at fault, counted from nought.
        self.causes = causes


def words(items: str) -> list[str]:
    """Parted by commas or semicolons if there are any, and otherwise by spaces."""
    parts = re.split("[,;]", items) if re.search("[,;]", items) else items.split()
    return [part.strip() for part in parts if part.strip()]


def bare(word: str) -> str:
    return word.removeprefix("<").removesuffix(">").strip()


def shape_of(gear: Gear) -> Shape:
    return SHAPES.get(gear.kind, Shape.OTHER)


def read(station: str, rows: Sequence[tuple[str, str]], yard: Yard) -> Plan:
    """`rows` has each line's name and items, from the top."""
    return _Reader(station, yard).read(rows)


class _Reader:
    def __init__(self, station: str, yard: Yard) -> None:
        self.station, self.sections = station, [section.code for section in yard.sections_at(station)]
        self.gear = {each.name.upper(): each for each in yard.gear_in(station)}
        self.causes: dict[int, list[str]] = {}

    def read(self, rows: Sequence[tuple[str, str]]) -> Plan:
        """Each stage stops at its own faults, since the next would only report their consequences."""
        self._check_size(rows)
        self._stop_at_faults()
        lines = [[self._item(row, word) for word in words(items)] for row, (_, items) in enumerate(rows)]
        self._stop_at_faults()
        self._check_repeats(lines)
        self._stop_at_faults()
        points = {
            item.name: (row, item) for row, line in enumerate(lines) for item in line if item.shape == Shape.POINT
        }
        lines = [self._ended(row, line, points) for row, line in enumerate(lines)]
        self._stop_at_faults()
        lines = self._joined(lines, points)
        self._stop_at_faults()
        plan = Plan(tuple(Line(name, tuple(items)) for (name, _), items in zip(rows, lines, strict=True)))
        self._check_order(plan)
        self._stop_at_faults()
        if next(islice(every_path(plan), MOST_PATHS, None), None):
            self._reject(0, f"the yard has more than {MOST_PATHS} paths. Draw the signals that divide them.")
        self._stop_at_faults()
        return plan

    def _reject(self, row: int, cause: str) -> None:
        if cause not in self.causes.setdefault(row, []):
            self.causes[row].append(cause)

    def _stop_at_faults(self) -> None:
        if self.causes:
            raise BadDiagram(self.causes)

    def _check_size(self, rows: Sequence[tuple[str, str]]) -> None:
        if len(rows) > MOST_LINES:
            return self._reject(MOST_LINES, f"a diagram has at most {MOST_LINES} lines.")
        if sum(len(words(items)) for _, items in rows) > MOST_ITEMS:
            return self._reject(0, f"a diagram has at most {MOST_ITEMS} items.")
        names = [name.casefold() for name, _ in rows]
        for row, (name, items) in enumerate(rows):
            if not 0 < len(name) <= LONGEST_NAME or ":" in name:
                self._reject(row, f"give the line a name of up to {LONGEST_NAME} characters, with no colon.")
            elif name.casefold() in names[:row]:
                self._reject(row, f"{self.station} has two lines called {quoted(name)}.")
            if not words(items):
                self._reject(row, "there is nothing on this line.")
        return None

    def _item(self, row: int, word: str) -> Item:
        name, way = bare(word), word.endswith(">") - word.startswith("<")
        gear = self.gear.get(name.upper())
        if gear:
            name, shape = gear.name, shape_of(gear)
        else:
            name, shape = name.upper(), Shape.SECTION
        if not name:
            self._reject(row, f"{quoted(word)} stands alone. Write it against its gear, as S1> or <S2.")
        elif gear is None and name not in self.sections:
            near = f" Its sections are {listed(self.sections)}." if "-" in name and self.sections else ""
            self._reject(row, f"{self.station} has no gear {quoted(bare(word))} in use, and no such section.{near}")
        elif gear and gear.kind in OFF_THE_LINE:
            self._reject(row, f"{gear} is not on the line, and is not drawn.")
        elif word != bare(word) and shape not in (Shape.SIGNAL, Shape.POINT):
            self._reject(row, f"only a signal or a point has a direction. Write {name} alone.")
        elif not way and (shape == Shape.SIGNAL or word != bare(word)):
            self._reject(row, f"{gear} needs one direction. Write {name}> for the right, or <{name} for the left.")
        return Item(name, Shape.ARRIVAL if shape == Shape.POINT and not way else shape, way)

    def _check_repeats(self, lines: list[list[Item]]) -> None:
        """A gate, a track section or a section may be on several lines. Nothing is on one line twice."""
        seen: dict[tuple[str, Shape], int] = {}
        for row, line in enumerate(lines):
            for item in line:
                before = seen.get((item.name, item.shape))
                if before is not None and item.shape == Shape.ARRIVAL:
                    self._reject(row, f"the branch of point {item.name} arrives twice.")
                elif before == row or (before is not None and item.shape in (Shape.SIGNAL, Shape.POINT)):
                    self._reject(row, f"{item.name} is drawn twice.")
                seen[item.name, item.shape] = row

    def _ended(self, row: int, line: list[Item], points: dict[str, tuple[int, Item]]) -> list[Item]:
        """The line, with each end facing outwards, and a buffer stop where it has no other end."""
        items, last = list(line), len(line) - 1
        for place, item in enumerate(line):
            name = item.name
            if item.shape not in ENDS:
                continue
            if 0 < place < last and item.shape == Shape.SECTION:
                self._reject(row, f"the section {name} must be first or last on its line.")
            elif 0 < place < last:
                self._reject(row, f"point {name} needs the direction of its branch. Write {name}> or <{name}.")
            elif item.shape == Shape.SECTION:
                items[place] = item._replace(way=RIGHT if place else LEFT)
            elif name not in points:
                self._reject(row, f"a branch arrives from point {name}, but no line has {name}> or <{name}.")
            elif points[name][0] == row:
                self._reject(row, f"the branch of point {name} must arrive on another line.")
            elif place != (0 if points[name][1].way == RIGHT else last):
                side, end = ("right", "first") if points[name][1].way == RIGHT else ("left", "last")
                self._reject(row, f"the branch of point {name} leaves to the {side}, so write {name} {end} here.")
            else:
                items[place] = item._replace(way=-points[name][1].way)
        if not (items[0].shape in ENDS and items[0].way == LEFT):
            items.insert(0, Item("", Shape.BUFFER, LEFT))
        if not (items[-1].shape in ENDS and items[-1].way == RIGHT):
            items.append(Item("", Shape.BUFFER, RIGHT))
        return items

    def _joined(self, lines: list[list[Item]], points: dict[str, tuple[int, Item]]) -> list[list[Item]]:
        """A point whose branch arrives at no line's end must be a crossover's, and joins its other end."""
        arrived = {item.name for line in lines for item in line if item.shape == Shape.ARRIVAL}
        loose = {name: self.gear[name.upper()].crossover for name in points if name not in arrived}
        joins = {}
        for name, crossover in loose.items():
            row, point = points[name]
            others = [other for other in loose if other != name and crossover and loose[other] == crossover]
            if not others:
                end = "first" if point.way == RIGHT else "last"
                mend = f"Draw the other end of crossover {crossover}" if crossover else f"Write {name} {end} on a line"
                self._reject(row, f"the branch of point {name} arrives nowhere. {mend}.")
            elif len(others) > 1:
                self._reject(row, f"crossover {crossover} has more than two ends, so it is not clear which join.")
            elif points[others[0]][0] == row:
                self._reject(row, f"the two ends of crossover {crossover} must be on different lines.")
            elif points[others[0]][1].way == point.way:
                self._reject(row, f"the ends of crossover {crossover} must face each other: one > and one <.")
            else:
                joins[name] = others[0]
        return [[item._replace(joins=joins.get(item.name, "")) for item in line] for line in lines]

    def _check_order(self, plan: Plan) -> None:
        order: TopologicalSorter[Spot] = TopologicalSorter()
        for left, right in (*plan.neighbours(), *plan.branches):
            order.add(plan.column(right), plan.column(left))
        try:
            order.prepare()
        except CycleError as error:
            circle: list[Spot] = error.args[1]
            names = listed(plan[spot].name for spot in circle)
            row = max(spot.row for spot in circle)
            self._reject(row, f"this order cannot be drawn: {names} would each lie left of the next, in a circle.")
