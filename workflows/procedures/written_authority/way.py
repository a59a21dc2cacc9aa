"""The routes over which a form sends a train."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from workflows.engine.models import Held
from workflows.engine.situation import OUT_OF_SERVICE, Claim, Situation
from workflows.network.models import GearKind, Route, name_of, place_of
from workflows.network.yard import Yard
from workflows.wording import say


@dataclass(frozen=True)
class Way:
    """`points` has each listed end with its position, `far_ends` the other ends of its crossovers, and `gear` all."""

    station: str = ""
    signals: list[str] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    points: dict[str, str] = field(default_factory=dict)
    far_ends: dict[str, str] = field(default_factory=dict)
    gates: list[str] = field(default_factory=list)
    gear: list[str] = field(default_factory=list)

    @classmethod
    def over(cls, routes: Sequence[Route], yard: Yard) -> Self:
        if not routes:
            return cls()
        signals = [route.signal for route in routes]
        points = {ref: position for route in routes for ref, position in route.points.items()}
        ends = {end: position for ref, position in points.items() for end in yard.whole(ref)}
        other_gear = list(dict.fromkeys(ref for route in routes for ref in route.other_gear))
        return cls(
            station=routes[0].station_id,
            signals=signals,
            lines=[route.line for route in routes],
            points=points,
            far_ends={end: position for end, position in ends.items() if end not in points},
            gates=[ref for ref in other_gear if yard.is_a(ref, GearKind.GATE)],
            gear=list(dict.fromkeys([*signals, *ends, *other_gear])),
        )

    @property
    def positions(self) -> dict[str, str]:
        return {**self.points, **self.far_ends}

    def within(self, place: str) -> "Way":
        """The part of it that lies in one place."""
        gear = [ref for ref in self.gear if place_of(ref) == place]
        return Way(
            points={ref: position for ref, position in self.points.items() if ref in gear},
            far_ends={ref: position for ref, position in self.far_ends.items() if ref in gear},
            gates=[ref for ref in self.gates if ref in gear],
            gear=gear,
        )

    def shared_with(self, other: "Way") -> list[str]:
        """In words: each signal, line and listed point end that both need, and each crossover needed both ways."""
        their_lines = [line.casefold() for line in other.lines] if other.station == self.station else []
        return [
            *(say("signal {name}", name=name_of(ref)) for ref in self.signals if ref in other.signals),
            *(line for line in self.lines if line.casefold() in their_lines),
            *(
                say("point {name}", name=name_of(ref))
                for ref, position in self.points.items()
                if ref in other.points or other.positions.get(ref, position) != position
            ),
        ]

    def claims(self, train: str) -> Iterator[Claim]:
        positions = self.positions
        yield from (Claim(Held.AUTHORISED, ref, position) for ref, position in positions.items())
        yield from (Claim(Held.ON_ROUTE, ref, train) for ref in self.gear if ref not in positions)


def defects_on(situation: Situation, refs: list[str]) -> list[dict[str, Any]]:
    return [
        {"gear": ref, "kind": gear.kind, "status": situation.status(ref).value, "numbers": [h.number for h in held]}
        for ref in refs
        if (held := situation.on([ref], *OUT_OF_SERVICE)) and (gear := situation.yard.gear(ref))
    ]
