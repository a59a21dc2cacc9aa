"""Somewhere to start a diagram from: a standard layout, or another station's."""

import csv
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from django.conf import settings

from workflows.network.diagrams.plan import LEFT, RIGHT, Plan, Shape, written
from workflows.network.models import Section
from workflows.network.yard import Yard
from workflows.wording import say

STANDARD = {
    "two-loops": say("Double line, with a loop on each side"),
    "common-loop": say("Double line, with a common loop and sidings"),
    "four-loops": say("Double line, with four loops"),
    "single-line": say("Single line, with a crossing loop"),
    "junction": say("Junction with a single-line branch"),
    "terminus": say("Terminus"),
    "terminal-junction": say("Terminus of two double lines"),
}
STAND_INS = ("LEFT", "RIGHT", "BRANCH")
GEAR_COLUMNS = ("name", "kind", "description", "crossover")


class Pattern(NamedTuple):
    # Each line's name and words. A stand-in takes the place of each section.
    lines: list[tuple[str, list[str]]]
    # As rows of the gear table, without a place.
    gear: list[dict[str, str]]

    def lines_at(self, station: str, sections: Sequence[Section]) -> list[tuple[str, str]]:
        """With this station's own sections. Where it has too few, those lines end at buffer stops."""
        behind = [each.code for each in sections if each.to_station_id == station]
        ahead = [each.code for each in sections if each.from_station_id == station]
        # A section is written from the left, so one that arrives here lies to the left.
        own = dict(zip(STAND_INS, [next(iter(behind), ""), *(ahead or [""]), *behind[1:], ""], strict=False))
        return [(name, written(filter(None, (own.get(word, word) for word in words)))) for name, words in self.lines]


@cache
def _fixture(name: str) -> list[dict[str, str]]:
    with (settings.ASSETS_DIR / "fixtures" / "yards" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def standard(layout: str) -> Pattern:
    return Pattern(
        [(row["line"], row["items"].split()) for row in _fixture("lines") if row["layout"] == layout],
        [{name: row[name] for name in GEAR_COLUMNS} for row in _fixture("gear") if row["layout"] == layout],
    )


def copied(station: str, plan: Plan, yard: Yard) -> Pattern:
    left, right = plan.sections(LEFT), plan.sections(RIGHT)
    stand_ins = (
        dict.fromkeys(left + right, "BRANCH") | dict.fromkeys(left[:1], "LEFT") | dict.fromkeys(right[:1], "RIGHT")
    )
    lines = [
        (name, [stand_ins[each.name] if each.shape == Shape.SECTION else str(each) for each in items if each.name])
        for name, items in plan.lines
    ]
    return Pattern(lines, [{name: getattr(gear, name) for name in GEAR_COLUMNS} for gear in yard.gear_in(station)])
