"""A diagram as an administrator types it, a line of text for each line, with the gear that it would create."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from railway_ops.spreadsheets.cells import Row
from railway_ops.spreadsheets.layout import GEAR
from railway_ops.spreadsheets.yards import WITHDRAWN, YARDS
from railway_ops.yards.patterns import Pattern
from workflows.network.diagrams import notation
from workflows.network.diagrams.plan import Plan
from workflows.network.models import Gear, GearKind
from workflows.network.yard import Yard, natural

# How gear is usually named. It is only a suggestion, which the administrator sees and can change.
USUAL_NAMES = {
    r"S[A-Z]?-?\d+[A-Z]?": GearKind.SIGNAL,
    r"LC.*": GearKind.GATE,
    r"\w*\d\w*XT?": GearKind.AXLE_COUNTER,
    r"\w*\d\w*T": GearKind.TRACK_CIRCUIT,
    r"\d+[AB]?": GearKind.POINT,
}


def as_text(lines: list[tuple[str, str]]) -> str:
    return "\n".join(f"{name}: {items}" for name, items in lines)


@dataclass
class YardText:
    station: str
    text: str
    stored: Yard
    pattern: Pattern | None = None
    # What has been chosen for new gear, as "kind NAME" and "crossover NAME".
    chosen: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        typed = [(number, line) for number, line in enumerate(self.text.splitlines(), 1) if line.strip()]
        self.numbers = [number for number, _ in typed]
        self.lines = [(name.strip(), items.strip()) for name, _, items in (line.partition(":") for _, line in typed)]
        self.problems = [
            f"Line {number}: write the line's name, a colon, and then its items."
            for number, line in typed
            if ":" not in line
        ]
        self.new_gear = self._new_gear()
        self.yard = self._with_new_gear()
        self.plan = self._read() if self.lines and not self.problems else None

    def _new_gear(self) -> list[Gear]:
        """Whatever is named here and is not on the list, and a pattern's undrawn gear, as a crank handle."""
        given = {row["name"].upper(): row for row in self.pattern.gear} if self.pattern else {}
        drawn = (
            {notation.bare(word).upper() for _, words in self.pattern.lines for word in words}
            if self.pattern
            else set()
        )
        named = [notation.bare(word) for _, items in self.lines for word in notation.words(items)]
        named += [row["name"] for name, row in given.items() if name not in drawn and self.lines]
        # Retired gear too: it is brought back on the page of gear, and not created again.
        known = {each.name.upper() for each in Gear.objects.filter(place=self.station)}
        known |= {"", *(section.code for section in self.stored.sections_at(self.station))}
        new = {name.upper(): name for name in named[: notation.MOST_ITEMS] if name.upper() not in known}
        return [self._gear(new[name], given.get(name) or _usual(name)) for name in sorted(new, key=natural)]

    def _gear(self, name: str, suggested: Mapping[str, str]) -> Gear:
        kind = self.chosen.get(f"kind {name}", suggested["kind"])
        crossover = self.chosen.get(f"crossover {name}", suggested["crossover"]).strip().upper()
        return Gear(
            ref=f"{self.station}/{name}",
            place=self.station,
            kind=kind if kind in GearKind.values else "",
            description=suggested["description"] if kind == suggested["kind"] else "",
            crossover=crossover if kind == GearKind.POINT else "",
        )

    def _with_new_gear(self) -> Yard:
        stored, station = self.stored, self.station
        sections = stored.sections_at(station)
        ends = {station, *(end for section in sections for end in section.ends)}
        gear = [each for place in stored.places_seen_by(station) for each in stored.gear_in(place)]
        created = (each for each in self.new_gear if each.kind)
        return Yard([*map(stored.station, ends), *sections, *gear, *created, *stored.routes_at(station)])

    def _read(self) -> Plan | None:
        try:
            return notation.read(self.station, self.lines, self.yard)
        except notation.BadDiagram as error:
            found = sorted(error.causes.items())
            self.problems += [f"Line {self.numbers[row]}: {cause}" for row, causes in found for cause in causes]
            return None

    def tables(self) -> dict[str, list[Row]]:
        """As the rows that `load_network` would read."""
        place = {"place": self.station}
        lines = zip(self.numbers or [1], self.lines or [(WITHDRAWN, "")], strict=True)
        columns = ("name", "kind", "description", "crossover")
        created = (each for each in self.new_gear if each.kind)
        return {
            GEAR.name: [Row(each.name, place | {name: getattr(each, name) for name in columns}) for each in created],
            YARDS.name: [
                Row(f"Line {number}", place | {"line": name, "items": items}) for number, (name, items) in lines
            ],
        }


def _usual(name: str) -> dict[str, str]:
    kind = next((kind for pattern, kind in USUAL_NAMES.items() if re.fullmatch(pattern, name)), "")
    end = re.fullmatch(r"(\d+)[AB]", name)
    return {"kind": kind, "description": "", "crossover": end[1] if end else ""}
