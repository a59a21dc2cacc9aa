"""Slots that should not be at the same time. The definition is ours, and a clash warns and forbids nothing."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from workflows.network.yard import Yard
from workflows.procedures.slot.record import Slot
from workflows.procedures.slot.terms import STANDING, USED
from workflows.wording import say

DEFINITION = say(
    "Two slots clash if their times overlap, and they are for the same gear, or need the same SM, or are at the two "
    "ends of one section, or were asked for by the same Maintainer. A clash is a warning, and forbids nothing."
)


class Clash(NamedTuple):
    other: Slot
    why: str


def clashes_among(slots: Iterable[Slot], yard: Yard) -> dict[str, list[Clash]]:
    """Each slot's clashes, by its number. One that was given up, refused or not used has none."""
    in_order = sorted((each for each in slots if each.state in (*STANDING, USED)), key=lambda each: each.starts_at)
    found: dict[str, list[Clash]] = defaultdict(list)
    for place, one in enumerate(in_order):
        for other in in_order[place + 1 :]:
            if other.starts_at >= one.ends_at:
                break
            if why := _why(one, other, yard):
                found[one.number].append(Clash(other, why))
                found[other.number].append(Clash(one, why))
    return found


def _why(one: Slot, other: Slot, yard: Yard) -> str:
    if not set(one.covers).isdisjoint(other.covers):
        return say("the same gear")
    if shared := [code for code in one.stations if code in other.stations]:
        return say("both need the SM at {code}", code=shared[0])
    for section in yard.sections_at(one.station_id):
        if other.station_id in section.ends:
            return say("both ends of {section}", section=section)
    if one.maintainer and one.maintainer == other.maintainer:
        return say("the same Maintainer")
    return ""
