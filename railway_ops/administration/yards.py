"""Writing a station's diagram, and seeing which stations have one."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from railway_ops.administration.common import administrators_only
from railway_ops.administration.yard_text import YardText, as_text
from railway_ops.spreadsheets.network import load_tables
from railway_ops.spreadsheets.reading import BadFiles
from railway_ops.spreadsheets.yards import as_written
from railway_ops.web.access import Visit
from railway_ops.yards import patterns
from railway_ops.yards.figure import Figure
from workflows.network.diagrams.models import Diagram, every_plan, plan_of
from workflows.network.diagrams.plan import Plan
from workflows.network.diagrams.routes import Fit, fit
from workflows.network.models import GearKind, Interlocking, Station
from workflows.network.yard import Yard
from workflows.wording import say

EARLIER_SHOWN = 10


def station_or_404(yard: Yard, code: str) -> Station:
    if yard.ends_of(code) != [code]:
        raise Http404
    return yard.station(code)


def to_mend(station: str, plan: Plan | None, yard: Yard) -> list[Fit]:
    fits = (fit(plan, route, yard) for route in yard.routes_at(station)) if plan else ()
    return [each for each in fits if not each.is_whole]


@administrators_only
def yards(request: Visit) -> HttpResponse:
    plans, yard = every_plan(), request.situation.yard
    yard.survey(*plans)
    rows = [
        (station, plans.get(station.code), to_mend(station.code, plans.get(station.code), yard))
        for station in Station.objects.order_by("name")
        if station.interlocking != Interlocking.NONE or station.code in plans
    ]
    rows.sort(key=lambda row: (not row[2], bool(row[1])))
    return render(request, "administration/yards.html", {"rows": rows})


def _pattern(source: str, yard: Yard) -> patterns.Pattern | None:
    if source in patterns.STANDARD:
        return patterns.standard(source)
    plan = plan_of(source) if yard.ends_of(source) == [source] else None
    return patterns.copied(source, plan, yard) if plan else None


@administrators_only
def yard_page(request: Visit, code: str) -> HttpResponse:
    yard, sent = request.situation.yard, request.POST.dict()
    station = station_or_404(yard, code)
    kept = list(Diagram.objects.filter(station=station).order_by("-pk")[: EARLIER_SHOWN + 1])
    version = str(kept[0].pk) if kept else ""
    source = sent.get("source", request.GET.get("from", ""))
    pattern = _pattern(source, yard)
    lines = pattern.lines_at(code, yard.sections_at(code)) if pattern else as_written(plan_of(code))
    typed = YardText(code, sent.get("text", as_text(lines)).replace("\0", ""), yard, pattern, sent)
    context: dict[str, Any] = {"version": sent.get("version", version)}
    if "save" in sent:
        # New gear is never created unseen, though the text may have changed since the last preview.
        unseen = [each for each in typed.new_gear if f"kind {each.name}" not in sent]
        if typed.problems:
            context["problems"] = typed.problems
        elif context["version"] != version:
            changed = say("Someone has changed this diagram since you opened it. Save again to replace theirs.")
            context = {"version": version, "problems": [changed]}
        elif unseen:
            context["problems"] = [say("This would create gear. Check the list of it below, and save again.")]
        else:
            try:
                return _save(request, typed)
            except BadFiles as error:
                context["problems"] = error.problems
    drawn = Station.objects.filter(code__in=Diagram.objects.values("station")).exclude(code=code)
    context |= {
        "station": station,
        "typed": typed,
        "source": source if pattern else "",
        "figure": typed.plan and Figure(station, typed.plan, typed.yard),
        "to_mend": to_mend(code, typed.plan, typed.yard),
        "kinds": [(kind.value, kind.label) for kind in GearKind],
        "standard": patterns.STANDARD,
        "others": drawn.order_by("name"),
        "gear": yard.gear_by_kind(code),
        "sections": yard.sections_at(code),
        "has_diagram": bool(kept and kept[0].lines),
        "kept": [(each.since, as_text(as_written(each.plan))) for each in kept],
    }
    return render(request, "administration/yard.html", context, status=422 if "problems" in context else 200)


def _save(request: Visit, typed: YardText) -> HttpResponse:
    load_tables(typed.tables(), request.user)
    messages.success(request, say("Saved."))
    return redirect("yard-routes", typed.station) if typed.plan else redirect("yards")
