"""The SVG. It is written here and not in a template, which would take a junction's desk several times as long."""

from collections.abc import Iterable, Iterator, Mapping
from html import escape
from typing import NamedTuple

from django.utils.safestring import SafeString, mark_safe

from railway_ops.yards.layout import PITCH, Layout, pill_width
from railway_ops.yards.states import WELL, State
from workflows.engine.models import Held
from workflows.network.diagrams.paths import Path
from workflows.network.diagrams.plan import ENDS, LEFT, RIGHT, Item, Shape, Spot
from workflows.wording import say

# Drawn from their centres, since a station's PC may have no font with these signs.
MARKS: dict[str, str] = {
    Held.DEFECTIVE: "m-3.5-3.5 7 7m0-7-7 7",
    Held.DISCONNECTED: "m-3-3h6v6h-6v-6m2 1v4m2-4v4",
    Held.SUSPECT: "m0-4.5v5m0 3.9v.1",
    Held.WATCHED: "m-3 0a3 3 0 0 0 6 0a3 3 0 0 0-6 0",
    Held.ASKED_FOR: "m-2.6-2.2a2.6 2.6 0 1 1 3.6 2.4q-1 .5-1 1.3m0 3.2v.1",
}
ANCHORS = {LEFT: ' text-anchor="end"', 0: ' text-anchor="middle"', RIGHT: ""}


class Look(NamedTuple):
    """How one gear is shown."""

    spoken: str
    address: str = ""
    state: State = WELL
    in_focus: bool = False

    @property
    def classes(self) -> str:
        return " ".join([*self.state.classes, *["focus"] * self.in_focus])


def draw(
    layout: Layout, title: str, looks: Mapping[str, Look], path: Path | None = None, barred: Iterable[Path] = ()
) -> SafeString:
    """`looks` is by the gear's name."""
    plan, width, height = layout.plan, layout.width, layout.height
    rails = [(Spot(row, 0), Spot(row, len(line.items) - 1)) for row, line in enumerate(plan.lines)]
    parts = [
        f'<svg width="{width}" height="{height}" viewBox="0 0 {width} {height}"',
        f' role="group" aria-label="{escape(title)}">',
        f'<path class="rails" d="{"".join(map(layout.through, [*rails, *plan.branches]))}"/>',
        *_barred(layout, barred),
        *_path(layout, path),
        *_ends(layout),
    ]
    for spot, item in plan.items.items():
        if item.shape not in ENDS:
            parts.append(_link(item, look := looks.get(item.name, Look(item.name)), _gear(layout, spot, look)))
    # Every name in it has been escaped.
    return mark_safe("".join([*parts, "</svg>"]))


def mark(name: str) -> SafeString:
    """One mark by itself, for the key and for gear that is listed."""
    return mark_safe(f'<svg class="emblem" viewBox="-9 -9 18 18" aria-hidden="true">{_disc(0, 0, 8, name)}</svg>')


def _barred(layout: Layout, paths: Iterable[Path]) -> Iterator[str]:
    # Each stretch once, or the dashes of two routes would fill each other's gaps.
    stretches = {tuple(sorted(pair)) for path in paths for pair in zip(path.spots, path.spots[1:], strict=False)}
    if line := "".join(map(layout.through, sorted(stretches))):
        yield f'<path class="under" d="{line}"/><path class="barred" d="{line}"/>'


def _path(layout: Layout, path: Path | None) -> Iterator[str]:
    if path:
        (x, y), way = layout.at(path.spots[-1]), layout.plan[path.spots[0]].way
        yield f'<path class="path" d="{layout.through(path.spots)}M{x - 9 * way} {y - 7}L{x} {y}l{-9 * way} 7"/>'


def _ends(layout: Layout) -> Iterator[str]:
    plan = layout.plan
    for spot, item in plan.items.items():
        x, y = layout.at(spot)
        if spot.place == 0:
            # A branch that arrives from below passes under the name, and one from above passes over it.
            aside = 0 if item.shape != Shape.ARRIVAL else 4 if plan.across[spot].row < spot.row else -4
            yield _text(x - 12, y + 4 + aside, LEFT, plan.lines[spot.row].name, "name")
        if item.shape == Shape.BUFFER:
            yield f'<path class="buffer" d="M{x + 4 * item.way} {y - 7}H{x}v14h{4 * item.way}"/>'
        elif item.shape == Shape.SECTION and layout.names_ends[item.way]:
            yield _text(x, y - 9, -item.way, item.name, "name")


def _link(item: Item, look: Look, shapes: str) -> str:
    classes, title = f"{item.shape} {look.classes}".strip(), f"<title>{escape(look.spoken)}</title>"
    if not look.address:
        return f'<g class="{classes}" role="img">{title}{shapes}</g>'
    return f'<a class="{classes}" href="{escape(look.address)}">{title}{shapes}</a>'


def _gear(layout: Layout, spot: Spot, look: Look) -> str:
    plan, state = layout.plan, look.state
    item, (x, y) = plan[spot], layout.at(spot)
    name, way = item.name, item.way
    match item.shape:
        case Shape.SIGNAL:
            # On the left of its trains, as on the ground.
            head = y - 16 * way
            post = f'<path d="M{x} {y}V{head}h{7 * way}"/>' + _disc(x + 15 * way, head, 8, state.mark)
            return _reach(x + 18 * way, head + 4 * way, 48, 34) + post + _text(x + 27 * way, head + 4, way, name)
        case Shape.POINT:
            if state.clamped:
                name = f"{name} · {say('clamped {letter}', letter=state.clamped[0].upper())!s}"
            baseline = y + 21 if plan.across[spot].row < spot.row else y - 14
            disc = _disc(x, y, 10 if state.mark else 4.5, state.mark)
            return _reach(x, y, 44, 48) + disc + _text(x, baseline, 0, name)
        case Shape.GATE:
            above, below = (_crosses(layout, item, spot.row + step) for step in (-1, 1))
            top, bottom = y - (PITCH // 2 if above else 10), y + (PITCH // 2 if below else 18)
            road = _reach(x, y, 36, 48) + f'<path d="M{x - 6} {top}V{bottom}M{x + 6} {top}V{bottom}"/>'
            if above:
                return road
            return road + (_disc(x, y, 9, state.mark) if state.mark else "") + _text(x, y - 14, 0, name)
        case _:
            width, corner = pill_width(name), 11 if item.shape == Shape.TRACK else 2
            left = x - width // 2
            pill = f'<rect class="body" x="{left}" y="{y - 11}" width="{width}" height="22" rx="{corner}"/>'
            label = _text(x - 7 * bool(state.mark), y + 4, 0, name)
            return _reach(x, y, width + 10, 40) + pill + label + _mark(left + width - 13, y, state.mark)


def _crosses(layout: Layout, gate: Item, row: int) -> bool:
    return 0 <= row < len(layout.plan.lines) and gate in layout.plan.lines[row].items


def _reach(x: int, y: int, width: int, height: int) -> str:
    """What a finger can press. It is also the ring round gear that is in focus."""
    return f'<rect class="reach" x="{x - width // 2}" y="{y - height // 2}" width="{width}" height="{height}" rx="8"/>'


def _disc(x: int, y: int, radius: float, sign: str) -> str:
    return f'<circle class="body" cx="{x}" cy="{y}" r="{radius}"/>{_mark(x, y, sign)}'


def _mark(x: int, y: int, sign: str) -> str:
    return f'<path class="mark" d="M{x} {y}{MARKS[sign]}"/>' if sign in MARKS else ""


def _text(x: int, y: int, way: int, words: str, kind: str = "") -> str:
    classes = f' class="{kind}"' if kind else ""
    return f'<text x="{x}" y="{y}"{ANCHORS[way]}{classes}>{escape(words)}</text>'
