"""How far along its line each item stands.

Every rule has one form: this spot is at least so far to the right of that one. The longest chain of rules from the
left edge gives an item's earliest position, and the longest to the right edge its latest. Both keep every rule, so
the position midway between them does too.
"""

from collections import defaultdict, deque
from collections.abc import Callable
from math import inf

from workflows.network.diagrams.plan import LEFT, Plan, Shape, Spot

# How far a branch runs along for each line that it crosses, and the room kept for it on a line that it only crosses.
RUN = 52
CROSSING = 30
WEST, EAST = Spot(-1, 0), Spot(-1, 1)

Rules = dict[Spot, dict[Spot, float]]
# The room that an item needs to its left, and to its right.
Room = Callable[[Spot], tuple[float, float]]


def place(plan: Plan, room: Room) -> tuple[dict[Spot, float], float]:
    """Each spot's position, and the width of the whole."""
    ruler = _Ruler(plan)
    for left, right in plan.neighbours():
        ruler.keep(left, right, room(left)[1] + room(right)[0])
    for spot in plan.items:
        ruler.keep(WEST, spot, room(spot)[0])
        ruler.keep(spot, EAST, room(spot)[1])
    for left, right in plan.branches:
        ruler.keep(left, right, RUN * abs(left.row - right.row))
        # The two halves of a scissors crossover are made equally long, so that they cross in the middle.
        if plan.across.get(before := Spot(right.row, right.place - 1)) == (after := Spot(left.row, left.place + 1)):
            ruler.keep(left, right, max(room(left)[1] + room(after)[0], room(before)[1] + room(right)[0]))
    # A branch is no longer than it must be, or it would sweep through the labels between its ends.
    for left, right in plan.branches:
        ruler.tighten(left, right)
    for spot, item in plan.items.items():
        if item.shape == Shape.BUFFER:
            _settle_dead_end(plan, ruler, spot)
    for left, right in plan.branches:
        _clear_the_way(plan, room, ruler, left, right)
    at = {spot: ruler.at(spot) for spot in plan.items}
    for spot, item in plan.items.items():
        if item.shape == Shape.SECTION:
            at[spot] = room(spot)[0] if item.way == LEFT else ruler.width - room(spot)[1]
    return at, ruler.width


def reaches_the_edge(plan: Plan, end: Spot) -> bool:
    """A line into a section does. So does a dead end with a signal, as a platform's, and unlike a siding."""
    if plan[end].shape == Shape.BUFFER:
        return any(plan[spot].shape == Shape.SIGNAL for spot in _dead_end(plan, end))
    return plan[end].shape == Shape.SECTION


def _dead_end(plan: Plan, buffer: Spot) -> list[Spot]:
    """From a buffer stop inwards, as far as the first branch."""
    spots = [spot for spot in plan.items if spot.row == buffer.row][:: -plan[buffer].way]
    return spots[: next((place + 1 for place, spot in enumerate(spots) if spot in plan.across), None)]


def _settle_dead_end(plan: Plan, ruler: "_Ruler", buffer: Spot) -> None:
    """Platforms end level with each other, and a siding stays by its point."""
    spots, is_left = _dead_end(plan, buffer), plan[buffer].way == LEFT
    if reaches_the_edge(plan, buffer):
        for spot in spots[:-1]:
            ruler.tighten(*((WEST, spot) if is_left else (spot, EAST)))
    elif plan[spots[-1]].shape != Shape.SECTION:
        ruler.tighten(*sorted([buffer, spots[-1]]))


def _clear_the_way(plan: Plan, room: Room, ruler: "_Ruler", left: Spot, right: Spot) -> None:
    """Part the items of each line that a branch only crosses, where the other rules allow it."""
    for row in range(min(left.row, right.row) + 1, max(left.row, right.row)):
        along = (ruler.at(right) - ruler.at(left)) * (row - left.row) / (right.row - left.row)
        spots = [Spot(row, place) for place, item in enumerate(plan.lines[row].items) if item.shape != Shape.SECTION]
        before = [spot for spot in spots if ruler.at(spot) < ruler.at(left) + along]
        for spot in before[-1:]:
            ruler.keep(spot, left, room(spot)[1] + CROSSING - along)
        for spot in spots[len(before) :][:1]:
            ruler.keep(left, spot, along + CROSSING + room(spot)[0])


class _Ruler:
    """The rules so far, with each spot's earliest position and the room that it must leave to its right."""

    def __init__(self, plan: Plan) -> None:
        self.column = {spot: plan.column(spot) for spot in plan.items} | {WEST: WEST, EAST: EAST}
        self.rightwards: Rules = defaultdict(dict)
        self.leftwards: Rules = defaultdict(dict)
        self.earliest: dict[Spot, float] = dict.fromkeys(self.column, 0)
        self.to_spare: dict[Spot, float] = dict.fromkeys(self.column, 0)

    @property
    def width(self) -> float:
        return self.earliest[EAST]

    def at(self, spot: Spot) -> float:
        return (self.earliest[self.column[spot]] + self.width - self.to_spare[self.column[spot]]) / 2

    def keep(self, left: Spot, right: Spot, gap: float) -> bool:
        """Add a rule, unless it contradicts the others. It does if moving `right` along would move `left` too."""
        # Whole numbers, since a circle of rules that sums to nought must not creep above it by rounding.
        left, right = self.column[left], self.column[right]
        gap = max(round(gap), self.rightwards[left].get(right, -inf))
        pushed = _push(self.rightwards, self.earliest, right, self.earliest[left] + gap, stop_at=left)
        if left in pushed:
            return False
        self.earliest |= pushed
        self.to_spare |= _push(self.leftwards, self.to_spare, left, self.to_spare[right] + gap)
        self.rightwards[left][right] = self.leftwards[right][left] = gap
        return True

    def tighten(self, left: Spot, right: Spot) -> None:
        """Hold two spots as close together as the rules allow."""
        left, right = self.column[left], self.column[right]
        if not self.keep(right, left, -self.rightwards[left].get(right, 0)):
            self.keep(right, left, -_push(self.rightwards, {}, left, 0)[right])


def _push(
    rules: Rules, known: dict[Spot, float], start: Spot, to: float, stop_at: Spot | None = None
) -> dict[Spot, float]:
    """The spots that must move, and where to, if one moves to here. This is Bellman and Ford's method."""
    moved = {start: to} if to > known.get(start, -inf) else {}
    queue, queued = deque(moved), set(moved)
    while queue and stop_at not in moved:
        queued.remove(spot := queue.popleft())
        for other, gap in rules[spot].items():
            if moved[spot] + gap > moved.get(other, known.get(other, -inf)):
                moved[other] = moved[spot] + gap
                if other not in queued:
                    queued.add(other)
                    queue.append(other)
    return moved
