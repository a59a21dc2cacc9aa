"""A station's page."""

from django.http import Http404, HttpResponse
from django.shortcuts import render

from railway_ops.web.access import Visit, signed_in
from railway_ops.web.kinds import site_of
from railway_ops.web.polling import look, nothing_new
from railway_ops.yards.figure import Figure
from railway_ops.yards.states import states_at
from railway_ops.yards.tags import usual_lead
from workflows.engine.models import Held
from workflows.network.diagrams.models import plan_of


@signed_in
def station_page(request: Visit, code: str) -> HttpResponse:
    actor, situation = request.actor, request.situation
    if code not in actor.sight:
        raise Http404
    now = look([code], actor.user)
    if answer := nothing_new(request, now):
        return answer
    yard, states = situation.yard, states_at(situation, code)
    station = yard.station(code)
    figure = Figure(station, plan_of(code), yard, states, report=usual_lead(actor, code))
    figure.route = yard.route(f"{code}/{request.GET.get('route', '')}")
    troubled = {route.ref for route in yard.routes_over(*(ref for ref in states if states[ref].is_out_of_use))}
    open_records = situation.of_any_kind(each.number for each in situation.at(code, Held.OPEN))
    context = {
        "station": station,
        "beat": now.beat,
        "figure": figure,
        "records": [each for each in open_records if actor.sees(each) and not site_of(each).stands_apart],
        "routes": [(route, route.ref in troubled) for route in yard.routes_at(code)],
        "neighbours": [each for each in figure.beside[1:] if each.station in actor.sight],
    }
    return render(request, "yards/station.html", context)
