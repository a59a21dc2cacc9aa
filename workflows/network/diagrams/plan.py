"""A diagram as lines of items, and how its branches join them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

LEFT, RIGHT = -1, 1


def written(words: Iterable[str]) -> str:
    """A list as it is written in a cell. The last comma keeps a single name with a space in it from being two."""
    words = list(words)
    if not any(" " in word for word in words):
        return " ".join(words)
    return ", ".join(words) + ("," if len(words) == 1 else "")


class Shape(StrEnum):
    SIGNAL = "signal"
    POINT = "point"
    GATE = "gate"
    TRACK = "track"
    OTHER = "other"
    # The three ways in which a line ends. An arrival is the far end of a point's branch.
    ARRIVAL = "arrival"
    SECTION = "section"
    BUFFER = "buffer"


ENDS = (Shape.ARRIVAL, Shape.SECTION, Shape.BUFFER)


class Item(NamedTuple):
    name: str
    shape: Shape
    # The way that a signal's trains move, that a point's branch leaves, or that a line runs out at its end.
    way: int = 0
    # For one end of a crossover, the other.
    joins: str = ""

    def __str__(self) -> str:
        if self.shape in (Shape.SIGNAL, Shape.POINT):
            return f"{self.name}>" if self.way == RIGHT else f"<{self.name}"
        return self.name


class Line(NamedTuple):
    """Its first and last items are always ends."""

    name: str
    items: tuple[Item, ...]

    @property
    def written(self) -> str:
        return written(str(item) for item in self.items if item.shape != Shape.BUFFER)


class Spot(NamedTuple):
    """Where an item stands: on which line from the top, and how far along it."""

    row: int
    place: int


@dataclass(frozen=True)
class Plan:
    """It holds all that drawing needs, so an old diagram can be drawn whatever has since become of its gear."""

    lines: tuple[Line, ...]

    def __getitem__(self, spot: Spot) -> Item:
        return self.items[spot]

    @cached_property
    def items(self) -> dict[Spot, Item]:
        return {Spot(row, place): item for row, line in enumerate(self.lines) for place, item in enumerate(line.items)}

    @cached_property
    def gear(self) -> dict[str, Spot]:
        """Each gear that is drawn, at the highest line on which it stands."""
        return {item.name: spot for spot, item in reversed(self.items.items()) if item.shape not in ENDS}

    @cached_property
    def across(self) -> dict[Spot, Spot]:
        """From either end of each branch to the other."""
        found: dict[Spot, Spot] = {}
        for spot, item in self.items.items():
            if item.shape == Shape.ARRIVAL or item.joins:
                other = self.gear[item.joins or item.name]
                found |= {spot: other, other: spot}
        return found

    @cached_property
    def branches(self) -> list[tuple[Spot, Spot]]:
        """Each branch once, left end first."""
        return [(spot, other) for spot, other in self.across.items() if self.branch_leaves(spot) == RIGHT]

    def branch_leaves(self, spot: Spot) -> int:
        return self[spot].way if spot in self.across else 0

    def neighbours(self) -> Iterator[tuple[Spot, Spot]]:
        return ((left, right) for left, right in pairwise(self.items) if left.row == right.row)

    def column(self, spot: Spot) -> Spot:
        """A gate crosses all its lines at one place, so its spots count as one."""
        return self.gear[self[spot].name] if self[spot].shape == Shape.GATE else spot

    def sections(self, way: int) -> list[str]:
        ends = (line.items[0 if way == LEFT else -1] for line in self.lines)
        return list(dict.fromkeys(end.name for end in ends if end.shape == Shape.SECTION))
