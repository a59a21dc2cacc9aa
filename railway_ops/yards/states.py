"""What the memos say of each gear."""

from typing import NamedTuple

from workflows.engine.models import Held
from workflows.engine.situation import OUT_OF_SERVICE, Situation
from workflows.network.models import Position
from workflows.wording import joined, say

# The gravest first. Each has a mark of its own, so that none is told by colour alone.
TROUBLES = {
    Held.DISCONNECTED: say("Disconnected"),
    Held.DEFECTIVE: say("Failed"),
    Held.SUSPECT: say("Suspect"),
    Held.WATCHED: say("Being watched"),
    Held.ASKED_FOR: say("Asked for"),
}
AT_ON = say("Keep at ON")
# The record that a press opens: where the trouble began, if there are several.
OPENED_FIRST = (Held.DEFECTIVE, Held.SUSPECT, Held.WATCHED, Held.DISCONNECTED, Held.ASKED_FOR, Held.SECURED)


class State(NamedTuple):
    troubles: tuple[Held, ...] = ()
    clamped: str = ""
    at_on: bool = False
    number: str = ""

    @property
    def mark(self) -> str:
        return self.troubles[0].value if self.troubles else ""

    @property
    def is_out_of_use(self) -> bool:
        return self.mark in OUT_OF_SERVICE

    @property
    def classes(self) -> list[str]:
        return [*(each.value for each in self.troubles), *["clamped"] * bool(self.clamped), *["at-on"] * self.at_on]

    @property
    def words(self) -> str:
        clamped = self.clamped and say("Clamped in {position}", position=Position(self.clamped).label)
        return joined([*(TROUBLES[each] for each in self.troubles), clamped, self.at_on and AT_ON], ", ")


WELL = State()


def states_at(situation: Situation, station: str) -> dict[str, State]:
    """By reference, for all the gear in a station's sight of which there is anything to say."""
    found = {}
    for ref, holdings in situation.at(station, *OPENED_FIRST).by_gear.items():
        held = {holding.what: holding for holding in reversed(holdings)}
        found[ref] = State(
            troubles=tuple(what for what in TROUBLES if what in held),
            clamped=held[Held.SECURED].detail if Held.SECURED in held else "",
            number=next(held[what].number for what in OPENED_FIRST if what in held),
        )
    return found | {ref: found.get(ref, WELL)._replace(at_on=True) for ref in situation.signals_at_on(station)}
