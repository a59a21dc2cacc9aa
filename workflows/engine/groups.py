"""Kinds that a division may keep in its paper books. Each group is on until an officer switches it off."""

from typing import TYPE_CHECKING

from workflows.engine.rules import Objection, rule
from workflows.network.yard import Yard
from workflows.wording import Terms, say

if TYPE_CHECKING:
    from workflows.engine.act import Act
    from workflows.engine.procedure import Procedure


class Group(Terms):
    REAR_WARNING = "rear_warning", say("Warning in rear, and Form T/369(1)")
    SUSPENSION = "suspension", say("Suspended working, and its tickets")
    KEYS = "keys", say("Relay room keys, consent memos and counters")


def on_paper_in(group: str, yard: Yard, *stations: str) -> list[str]:
    """The divisions of these stations that keep this group on paper."""
    divisions = (yard.station(code).division for code in stations)
    return sorted({division.code for division in divisions if group in division.on_paper})


def is_on(group: str, yard: Yard, *stations: str) -> bool:
    """A record that two divisions share needs both, or one of its ends would never answer."""
    return not on_paper_in(group, yard, *stations)


@rule("kept-on-paper", id="groups.switched_on")
def switched_on(record: "Procedure", act: "Act") -> Objection | None:
    """What a division keeps in its paper books is not also begun here."""
    for division in on_paper_in(record.GROUP, act.yard, *record.stations):
        message = say(
            "{group}: {division} division keeps this on paper. Use the station’s book.",
            group=Group(record.GROUP).label,
            division=division,
        )
        return Objection(message)
    return None
