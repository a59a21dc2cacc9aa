"""A station's routes beside its diagram: each one drawn, mending those that leave something out, and ticking drafts."""

from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from railway_ops.administration.common import administrators_only
from railway_ops.administration.yards import station_or_404
from railway_ops.spreadsheets.cells import Row
from railway_ops.spreadsheets.layout import ROUTES
from railway_ops.spreadsheets.network import load_rows
from railway_ops.spreadsheets.reading import BadFiles
from railway_ops.web.access import Visit
from railway_ops.yards.figure import Figure
from workflows.network.diagrams.models import plan_of
from workflows.network.diagrams.plan import written
from workflows.network.diagrams.routes import Draft, Fit, drafts, fit
from workflows.network.models import Position, name_of, place_of
from workflows.wording import say

MOST_OFFERED = 300


@administrators_only
def routes_page(request: Visit, code: str) -> HttpResponse:
    yard, sent = request.situation.yard, request.POST
    station = station_or_404(yard, code)
    if (plan := plan_of(code)) is None:
        return redirect("yard", code)
    fits = {route.name: fit(plan, route, yard) for route in yard.routes_at(code)}
    # A path that a route nearly covers is that route's to mend, and is not offered a second time.
    covered = {each.path.spots for each in fits.values() if each.path}
    # Drafts and mendings are sent back as what they say, so a change of diagram meanwhile cannot alter their meaning.
    offered = {each.key: each for each in drafts(plan, code, yard, fits) if each.path.spots not in covered}
    ticked = sent.getlist("draft")
    context: dict[str, Any] = {}
    try:
        if "add" in sent or "mend" in sent:
            rows = _ticked(code, ticked, offered) if "add" in sent else _mended(sent["mend"], fits)
            load_rows(ROUTES, rows, request.user)
            messages.success(request, say("Saved."))
            return redirect("yard-routes", code)
    except BadFiles as error:
        context["problems"] = error.problems
    listed = sorted(fits.values(), key=lambda each: each.is_whole)
    asked = sent.get("show", "")
    shown = fits.get(asked) or (None if asked in offered else next(iter(listed), None))
    figure = Figure(station, plan, yard, route=offered[asked].route(code) if asked in offered else None)
    if shown:
        figure.route, figure.focus = shown.route, {f"{code}/{name}" for name in (*shown.points, *shown.other_gear)}
    context |= {
        "station": station,
        "figure": figure,
        "fits": [(each, _mending(each)) for each in listed],
        "drafts": [(each, each.row(code)) for each in list(offered.values())[:MOST_OFFERED]],
        "more": len(offered) > MOST_OFFERED,
        "ticked": ticked,
    }
    return render(request, "administration/yard_routes.html", context, status=422 if "problems" in context else 200)


def _ticked(station: str, keys: list[str], offered: Mapping[str, Draft]) -> list[Row]:
    if not keys:
        raise BadFiles(say("Tick the routes to add."))
    if not offered.keys() >= set(keys):
        raise BadFiles(say("The diagram or its routes have changed. Check them again."))
    return [Row(offered[key].name, offered[key].row(station)) for key in dict.fromkeys(keys)]


def _mending(found: Fit) -> str:
    """Only what a route leaves out is offered. Where it lists a point the other way, the diagram may be at fault."""
    if found.path is None or found.is_whole or found.contrary:
        return ""
    return " ".join([found.route.name, *(f"{name}:{lie}" for name, lie in found.points.items()), *found.other_gear])


def _mended(mending: str, fits: Mapping[str, Fit]) -> list[Row]:
    found = next((each for each in fits.values() if mending and _mending(each) == mending), None)
    if found is None:
        raise BadFiles(say("The diagram or its routes have changed. Check them again."))
    route = found.route

    def cell(refs: list[str], more: list[str]) -> str:
        return written([*(name_of(ref) if place_of(ref) == route.station_id else ref for ref in refs), *more])

    cells = {
        "place": route.station_id,
        "name": route.name,
        "signal": name_of(route.signal),
        "line": route.line,
        "normal": cell(route.normal, [name for name, lie in found.points.items() if lie == Position.NORMAL]),
        "reverse": cell(route.reverse, [name for name, lie in found.points.items() if lie == Position.REVERSE]),
        "other_gear": cell(route.other_gear, found.other_gear),
    }
    return [Row(route.name, cells)]
