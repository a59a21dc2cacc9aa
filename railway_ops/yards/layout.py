"""A diagram's geometry, in pixels. It does not depend on what is wrong, so it is worked out once and stands still.

Labels cannot overlap. Each line owns the strip from half way to the line above to half way to the line below, and
along it each item is given room for the longest label that it can ever have.
"""

import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from workflows.network.diagrams.placing import RUN, place, reaches_the_edge
from workflows.network.diagrams.plan import LEFT, RIGHT, Plan, Shape, Spot

PITCH = 52
MARGIN = 4
# Room for " · clamped N", in either language.
CLAMPED = 76
# A small yard is spread towards this width, so that it fills a desk.
AMPLE, MOST_SPREAD = 1060, 1.25


def text_width(text: str) -> int:
    """No less than the width of this text in Noto Sans Bold at 12 pixels."""
    return round(sum(map(_letter_width, text)))


def _letter_width(letter: str) -> float:
    if letter in " .,:;'!|ijl()-/I":
        return 5
    if letter.isdigit() and letter.isascii():
        return 7
    if unicodedata.category(letter) == "Mn":
        return 0
    if letter in "MWmw@%" or not letter.isascii():
        return 12
    return 10 if letter in "ADGHNOQU&" else 8 if letter.isupper() else 7.6


def pill_width(name: str) -> int:
    return text_width(name) + 34


class Layout:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        # Where one side has several sections, each line says which of them it runs into.
        self.names_ends = {way: len(plan.sections(way)) > 1 for way in (LEFT, RIGHT)}
        # Lines that begin at the left edge begin level, after the longest of their names.
        self._level = {row for row in range(len(plan.lines)) if reaches_the_edge(plan, Spot(row, 0))}
        self._names = max((text_width(plan.lines[row].name) for row in self._level), default=0)
        at, width = place(plan, self._room)
        spread = max(1, min(MOST_SPREAD, AMPLE / width))
        self.x = {spot: round(at[spot] * spread) for spot in plan.items}
        self.width, self.height = round(width * spread), PITCH * len(plan.lines) + 2 * MARGIN

    def at(self, spot: Spot) -> tuple[int, int]:
        return self.x[spot], MARGIN + PITCH // 2 + PITCH * spot.row

    def through(self, spots: Iterable[Spot]) -> str:
        """An SVG path."""
        return "M" + " ".join("{} {}".format(*self.at(spot)) for spot in spots)

    def _room(self, spot: Spot) -> tuple[float, float]:
        item = self.plan[spot]
        name = text_width(item.name)
        behind: float
        ahead: float
        match item.shape:
            case Shape.SIGNAL:
                behind, ahead = 12, name + 32
            case Shape.POINT:
                behind = ahead = max(RUN / 2, (name + CLAMPED) / 2) + 2
            case Shape.GATE:
                behind = ahead = max(14, name / 2 + 4)
            case Shape.TRACK | Shape.OTHER:
                behind = ahead = pill_width(item.name) / 2 + 6
            case Shape.SECTION:
                behind, ahead = (name + 8 if self.names_ends[item.way] else 24), 16
            case Shape.ARRIVAL:
                behind, ahead = 4, RUN / 2
            case Shape.BUFFER:
                behind, ahead = 14, 8
        if spot.place == 0:
            own = text_width(self.plan.lines[spot.row].name)
            ahead = (self._names if spot.row in self._level else own) + 18
        return (ahead, behind) if item.way == LEFT else (behind, ahead)


@lru_cache(256)
def layout_of(plan: Plan) -> Layout:
    return Layout(plan)
