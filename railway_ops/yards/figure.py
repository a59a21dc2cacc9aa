"""All that `yards/figure.html` shows: the drawing, and the gear that is listed beside it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple
from urllib.parse import quote

from django.utils.safestring import SafeString
from django.utils.translation import get_language

from railway_ops.web.links import path_to
from railway_ops.yards.drawing import Look, draw, mark
from railway_ops.yards.layout import layout_of
from railway_ops.yards.states import AT_ON, TROUBLES, WELL, State
from workflows.network.diagrams.paths import Path
from workflows.network.diagrams.plan import LEFT, RIGHT, Plan
from workflows.network.diagrams.routes import fit
from workflows.network.models import OFF_THE_LINE, Gear, Route, Station, is_unlisted, name_of, place_of
from workflows.network.yard import Yard
from workflows.wording import say, sentence


class Listed(NamedTuple):
    """Gear that is named beside the drawing."""

    name: str
    look: Look

    @property
    def sign(self) -> SafeString | str:
        state = self.look.state
        return mark(state.mark) if state.mark or state.at_on else ""


class Beside(NamedTuple):
    """A section, or the station's own gear that is not drawn."""

    title: str
    code: str
    # The station at a section's far end.
    station: str
    gear: list[Listed]

    @property
    def troubled(self) -> list[Listed]:
        return [each for each in self.gear if each.look.classes]


@dataclass
class Figure:
    station: Station
    plan: Plan | None
    yard: Yard
    states: Mapping[str, State] = field(default_factory=dict)
    # Where gear leads. Without `report`, as in a preview, gear in no trouble leads nowhere.
    links: Mapping[str, str] = field(default_factory=dict)
    report: str = ""
    focus: Collection[str] = ()
    route: Route | None = None
    barred: Sequence[Route] = ()

    def likeness(self, edition: object) -> str:
        """A cache key that names all that the drawing depends on."""
        routes = [route and route.ref for route in (self.route, *self.barred)]
        shown = (self.station.code, dict(self.states), dict(self.links), self.report, sorted(self.focus), routes)
        return repr((edition, get_language(), shown))

    @cached_property
    def path(self) -> Path | None:
        return self._path_of(self.route) if self.route else None

    def _path_of(self, route: Route) -> Path | None:
        return fit(self.plan, route, self.yard).path if self.plan and route.station_id == self.station.code else None

    def svg(self) -> SafeString:
        assert self.plan is not None
        looks = {name: self._look(f"{self.station.code}/{name}") for name in self.plan.gear}
        title = str(say("The yard at {station}", station=self.station.called))
        return draw(layout_of(self.plan), title, looks, self.path, filter(None, map(self._path_of, self.barred)))

    def _look(self, ref: str) -> Look:
        state, gear = self.states.get(ref, WELL), self.yard.gear(ref)
        spoken = str(say("Unlisted gear") if is_unlisted(ref) else _called(gear) if gear else name_of(ref))
        if state != WELL:
            spoken += f": {state.words!s}"
        return Look(spoken, self._address(ref, state), state, ref in self.focus)

    def _address(self, ref: str, state: State) -> str:
        if ref in self.links:
            return self.links[ref]
        if state.number:
            return path_to("incident", state.number)
        return self.report and self.report + quote(ref)

    @cached_property
    def beside(self) -> list[Beside]:
        code = self.station.code
        found = [Beside(say("Not drawn") if self.plan else self.station.called, code, code, self._listed(code))]
        for section in self.yard.sections_at(code):
            other = self.yard.station(next(end for end in section.ends if end != code))
            found.append(Beside(other.called, section.code, other.code, self._listed(section.code)))
        return found

    def _listed(self, place: str) -> list[Listed]:
        drawn = self.plan.gear if self.plan and place == self.station.code else ()
        gear = (each for each in self.yard.gear_in(place) if each.name not in drawn and each.kind not in OFF_THE_LINE)
        found = [Listed(each.name, self._look(each.ref)) for each in gear]
        unlisted = (ref for ref in self.states if is_unlisted(ref) and place_of(ref) == place)
        return [*found, *(Listed(say("Unlisted gear"), self._look(ref)) for ref in unlisted)]

    @cached_property
    def sides(self) -> dict[str, list[Beside]]:
        """What heads the drawing: the stations to either side, and between them any other gear that is in trouble."""
        assert self.plan is not None
        left, right = self.plan.sections(LEFT), self.plan.sections(RIGHT)
        return {
            "left": [each for each in self.beside if each.code in left],
            "middle": [each for each in self.beside if each.troubled and each.code not in left + right],
            "right": [each for each in self.beside if each.code in right and each.code not in left],
        }

    @property
    def troubled(self) -> list[Beside]:
        return [each for each in self.beside if each.troubled]

    @property
    def count_beside(self) -> int:
        return sum(len(each.gear) for each in self.beside)

    @property
    def on_route(self) -> list[Listed]:
        """The gear in trouble that the route lists, or that its path crosses."""
        assert self.route is not None
        crossed = [*self.path.points, *self.path.other_gear] if self.path else []
        refs = [self.route.signal, *(f"{self.station.code}/{name}" for name in crossed)]
        refs += [*self.route.points, *self.route.other_gear]
        troubled = (ref for ref in dict.fromkeys(refs) if ref in self.states)
        return [Listed(f"{name_of(ref)}: {self.states[ref].words!s}", self._look(ref)) for ref in troubled]

    @property
    def barring(self) -> str:
        """Gear that is only asked for bars nothing yet."""
        is_to_come = self.focus and not all(self.states.get(ref, WELL).is_out_of_use for ref in self.focus)
        return say("Routes that it would bar") if is_to_come else say("Routes barred")

    @property
    def key(self) -> list[tuple[str, SafeString, str]]:
        """The marks that are on this drawing."""
        shown = {state.mark for state in self.states.values()}
        shown |= {"at-on" for state in self.states.values() if state.at_on}
        signs = [("at-on", mark(""), AT_ON), *((what.value, mark(what), words) for what, words in TROUBLES.items())]
        return [sign for sign in signs if sign[0] in shown]


def _called(gear: Gear) -> str:
    return f"{sentence(str(gear))!s}, {gear.description}" if gear.description else str(sentence(str(gear)))
