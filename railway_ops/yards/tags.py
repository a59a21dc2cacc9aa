"""`{% yard %}`: the one call by which a page shows a station's diagram."""

from collections.abc import Iterable, Mapping
from typing import Any

from django import template

from railway_ops.web.kinds import SITES
from railway_ops.web.links import path_to
from railway_ops.yards.figure import Figure
from railway_ops.yards.states import states_at
from workflows.engine.actor import Actor
from workflows.network.diagrams.models import plan_of
from workflows.network.models import Gear, Route, Station

register = template.Library()


@register.inclusion_tag("yards/kept.html", takes_context=True)
def yard(
    context: Mapping[str, Any],
    station: Station | str,
    focus: Gear | str | Iterable[Gear | str] | None = None,
    route: Route | str | None = None,
    barred: Iterable[Route | str] | None = None,
    links: Mapping[str, str] | None = None,
    report: str = "",
) -> dict[str, Any]:
    """Draw a station's yard as the memos have it: `{% yard station focus=gear route=route barred=routes %}`.

    It shows nothing if the station has no diagram, or if the reader does not see the station. Stations, gear and
    routes may be given as themselves or by their codes and references.

    focus   One gear or several, to be ringed. A big yard opens on it.
    route   Its path is drawn, and each trouble on it is named below.
    barred  Routes to be drawn broken, and named below.
    links   Where gear leads, by its reference. Gear in trouble that is not here leads to its incident.
    report  Where all other gear leads: an address to which its reference is added. By default the SM on duty
            reports a failure, and anyone else sees the gear's history.
    """
    request = context["request"]
    code, situation = station.code if isinstance(station, Station) else station, request.situation
    network = situation.yard
    if code not in request.actor.sight or (plan := plan_of(code, network.shelf)) is None:
        return {}

    def routes(given: Iterable[Route | str]) -> list[Route]:
        return list(filter(None, (network.route(each) if isinstance(each, str) else each for each in given)))

    gear = [focus] if isinstance(focus, Gear | str) else focus or ()
    figure = Figure(
        network.station(code),
        plan,
        network,
        states=states_at(situation, code),
        links=links or {},
        report=report or usual_lead(request.actor, code),
        focus=set(network.whole(*(each.ref if isinstance(each, Gear) else each for each in gear if each))),
        route=next(iter(routes([route] if route else [])), None),
        barred=routes(barred or ()),
    )
    return {"figure": figure, "likeness": figure.likeness(network.shelf.edition)}


def usual_lead(actor: Actor, station: str) -> str:
    """Where pressing gear leads this person: to a new record if any kind offers one, or else to its history."""
    leads = (site.gear_lead(actor, station) for site in SITES.values())
    return next(filter(None, leads), "") or to_history()


def to_history() -> str:
    """The address of a gear's history, less the reference that ends it."""
    return path_to("gear", "X/X").removesuffix("X/X")
