"""One line of a block section, which is what a suspension covers and a train occupies."""

from dataclasses import dataclass
from typing import Self

from workflows.engine.models import Held
from workflows.engine.situation import OUT_OF_SERVICE, Holding, Situation
from workflows.network.models import AUTOMATIC_SIGNALS, SIGNALS, Gear, GearKind, Section, place_of
from workflows.network.yard import Yard
from workflows.wording import say

# The zone whose Subsidiary Rules and Block Working Manual we have read. They bind no other.
SCR = "South Central Railway's"

PROVING = (GearKind.BLOCK_INSTRUMENT, *SIGNALS, GearKind.AXLE_COUNTER)


@dataclass(frozen=True)
class Line:
    """With no `towards` it is the whole section: its only track, or both."""

    section: Section
    towards: str = ""

    @classmethod
    def of(cls, section: Section, towards: str = "") -> Self:
        return cls(section, towards if section.tracks == 2 else "")

    @classmethod
    def leaving(cls, section: Section, station: str) -> Self:
        """The line that a train takes from this end."""
        return cls.of(section, section.other_end(station))

    @property
    def words(self) -> str:
        if self.towards:
            return say("{section} towards {towards}", section=self.section, towards=self.towards)
        return self.section.code

    @property
    def senders(self) -> list[str]:
        return [end for end in self.section.ends if end != self.towards]

    def suspensions(self, situation: Situation) -> list[Holding]:
        held = situation.on([self.section.code], Held.SUSPENDED)
        return [each for each in held if self._runs(each.detail)]

    def trains(self, situation: Situation, *whats: Held) -> list[Holding]:
        """Tickets or line clears. Each belongs to the station that sends its train, which its number names."""
        return [each for each in situation.on([self.section.code], *whats) if place_of(each.number) in self.senders]

    def gear(self, yard: Yard, *kinds: GearKind) -> list[Gear]:
        """Gear that is not known to serve one direction belongs to both lines."""
        found = (gear for gear in yard.gear_in(self.section.code) if not kinds or gear.kind in kinds)
        return [gear for gear in found if self._runs(towards_of(gear, yard))]

    def held(self, situation: Situation, *whats: Held) -> list[Holding]:
        """What is held on its block instrument, signals and axle counters."""
        return situation.on((gear.ref for gear in self.gear(situation.yard, *PROVING)), *whats)

    def defects_that_suspend(self, situation: Situation) -> list[Holding]:
        """A block instrument (GR 14.13), an IB signal (GR 14.14), or every automatic signal one way (GR 9.12)."""
        yard = situation.yard
        alone = self.gear(yard, GearKind.BLOCK_INSTRUMENT, GearKind.IBS_SIGNAL)
        found = situation.on((gear.ref for gear in alone), *OUT_OF_SERVICE)
        automatic = self.gear(yard, *AUTOMATIC_SIGNALS)
        for end in self.section.ends:
            signals = [gear.ref for gear in automatic if gear.towards == end]
            held = situation.on(signals, *OUT_OF_SERVICE)
            if {each.on for each in held} == set(signals):
                found += held
        return found

    def _runs(self, towards: str) -> bool:
        return not (self.towards and towards) or towards == self.towards


def towards_of(gear: Gear, yard: Yard) -> str:
    """The station in advance of a signal, or of the signal that an axle counter controls. Empty if there is none."""
    signal = yard.gear(gear.signal) if gear.signal else None
    return (signal or gear).towards


def section_named(yard: Yard, code: str) -> Section:
    """For a code that a record has kept. A section is never taken off the network."""
    section = yard.section(code)
    assert section is not None
    return section
