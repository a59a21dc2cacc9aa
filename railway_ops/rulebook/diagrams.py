"""A kind's states in a column, with an arrow for each move: onward ones on the right, and back on the left."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from workflows.engine.models import NEW
from workflows.engine.procedure import Procedure
from workflows.engine.steps import Step
from workflows.wording import say

ROW, BOX_HEIGHT, BOX_WIDTH, LANE = 64, 40, 280, 24


@dataclass
class Arrow:
    start: int
    end: int
    steps: list[int]
    lane: int = 0

    @property
    def side(self) -> int:
        return 0 if self.end == self.start + 1 else 1 if self.end > self.start else -1

    def crosses(self, other: "Arrow") -> bool:
        """Those that meet at one state may share a line, as tracks do."""
        (top, foot), (other_top, other_foot) = sorted((self.start, self.end)), sorted((other.start, other.end))
        alike = (self.end, self.steps) == (other.end, other.steps)
        return self.side == other.side and not alike and top <= other_foot and other_top <= foot


def numbered_steps(kind: type[Procedure]) -> list[tuple[int, Step]]:
    return list(enumerate((step for step in kind.steps.values() if step.in_table), 1))


def diagram(kind: type[Procedure]) -> dict[str, Any]:
    states = [NEW, *kind.PATH, *(state for state in kind.STATES if state not in kind.PATH)]
    moves = defaultdict(list)
    for number, step in numbered_steps(kind):
        for source, target in (move for move in step.moves if move[0] != move[1]):
            moves[states.index(source), states.index(target)].append(number)
    arrows: list[Arrow] = []
    for (start, end), steps in sorted(moves.items(), key=lambda move: abs(move[0][0] - move[0][1])):
        arrow = Arrow(start, end, steps)
        taken = {other.lane for other in arrows if arrow.crosses(other)}
        arrow.lane = next(lane for lane in range(1, len(moves) + 2) if lane not in taken)
        arrows.append(arrow)
    left, right = (LANE * (1 + max((a.lane for a in arrows if a.side == side), default=0)) for side in (-1, 1))
    words = {NEW: say("Not yet opened"), **kind.STATES}
    boxes = [
        {"y": place * ROW + 2, "words": words[state], "ends": state in kind.ENDINGS, "starts": state == NEW}
        for place, state in enumerate(states)
    ]
    drawn = [_drawn(arrow, left) for arrow in arrows]
    return {
        "width": left + BOX_WIDTH + right,
        "height": len(states) * ROW,
        "left": left,
        "boxes": boxes,
        "arrows": drawn,
    }


def _drawn(arrow: Arrow, left: int) -> dict[str, Any]:
    label = ",".join(map(str, arrow.steps))
    if not arrow.side:
        x, y = left + BOX_WIDTH // 2, arrow.start * ROW + 2 + BOX_HEIGHT
        return {"path": f"M{x} {y}v{ROW - BOX_HEIGHT - 1}", "label": label, "x": x + 26, "y": y + 16}
    edge = left + BOX_WIDTH if arrow.side > 0 else left
    x, leaves, arrives = edge + arrow.side * LANE * arrow.lane, arrow.start * ROW + 32, arrow.end * ROW + 12
    return {"path": f"M{edge} {leaves}H{x}V{arrives}H{edge}", "label": label, "x": x, "y": leaves + 4 + 16 * arrow.side}
