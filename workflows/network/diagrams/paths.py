"""The ways that a train can go from a signal: forking at each facing point, as far as the next signal or an end."""

from collections.abc import Iterator
from typing import NamedTuple

from workflows.network.diagrams.plan import Item, Plan, Shape, Spot
from workflows.network.models import Position


class Path(NamedTuple):
    signal: str
    # The line on which it ends, and at what: a signal, a section or a buffer stop.
    line: str
    end: Item
    points: dict[str, Position]
    # Its gates and track sections.
    other_gear: list[str]
    spots: tuple[Spot, ...]


def every_path(plan: Plan) -> Iterator[Path]:
    for item in plan.items.values():
        if item.shape == Shape.SIGNAL:
            yield from paths_from(plan, item.name)


def paths_from(plan: Plan, signal: str) -> Iterator[Path]:
    """At each fork, the straight path comes first. There is none from a signal that is not drawn."""
    start = plan.gear.get(signal)
    if start is None or plan[start].shape != Shape.SIGNAL:
        return
    way, unfinished = plan[start].way, list[tuple[Spot, ...]]([(start,)])
    while unfinished:
        spots = unfinished.pop()
        here = Spot(spots[-1].row, spots[-1].place + way)
        item, spots = plan[here], (*spots, here)
        if item.shape in (Shape.SECTION, Shape.BUFFER) or (item.shape == Shape.SIGNAL and item.way == way):
            yield _path(plan, spots)
            continue
        if plan.branch_leaves(here) == way:
            unfinished.append((*spots, plan.across[here]))
        if item.shape != Shape.ARRIVAL:
            unfinished.append(spots)


def _path(plan: Plan, spots: tuple[Spot, ...]) -> Path:
    points, other_gear = {}, []
    for before, spot, after in zip(spots, spots[1:], spots[2:], strict=False):
        item = plan[spot]
        if item.shape == Shape.POINT:
            points[item.name] = Position.NORMAL if before.row == after.row else Position.REVERSE
        elif item.shape in (Shape.GATE, Shape.TRACK) and item.name not in other_gear:
            other_gear.append(item.name)
    return Path(plan[spots[0]].name, plan.lines[spots[-1].row].name, plan[spots[-1]], points, other_gear, spots)
