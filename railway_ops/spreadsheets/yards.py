"""The sheet of yard diagrams, and the check of each route against its station's."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from railway_ops.spreadsheets.cells import Row
from railway_ops.spreadsheets.layout import Layout
from railway_ops.spreadsheets.reading import Sheet
from workflows.network.diagrams import notation
from workflows.network.diagrams.plan import Plan
from workflows.network.diagrams.routes import fit
from workflows.network.models import Gear
from workflows.network.yard import Yard

YARDS = Sheet("yards", ("place", "line", "items"))
# As a station's only line, with no items, it leaves the station without a diagram.
WITHDRAWN = "withdrawn"


def as_written(plan: Plan | None) -> list[tuple[str, str]]:
    return [(line.name, line.written) for line in plan.lines] if plan else []


def compared(old: Plan | None, new: Plan | None) -> tuple[dict[str, Any] | None, dict[str, Any]]:
    """Before and after, for the ledger and the preview of a load."""
    before: dict[str, Any] = {"lines": [[f"{name}:", items] for name, items in as_written(old)]}
    after: dict[str, Any] = {"lines": [[f"{name}:", items] for name, items in as_written(new)]}
    # The same words draw another yard if their gear has changed its kind or its crossover.
    if before == after and old != new:
        before["gear"], after["gear"] = "as it was", "as it is now"
    return before if old else None, after


def read_diagrams(rows: list[Row], layout: Layout, yard: Yard) -> dict[str, Plan | None]:
    by_station: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        by_station[layout.station_in(row, "place", row.code("place"))].append(row)
    plans: dict[str, Plan | None] = {}
    for station, own in by_station.items():
        lines = [(row.text("line", required=True), row.text("items", limit=4000)) for row in own]
        plans[station] = None
        if any(row.problems for row in own) or [(name.casefold(), items) for name, items in lines] == [(WITHDRAWN, "")]:
            continue
        try:
            plans[station] = notation.read(station, lines, yard)
        except notation.BadDiagram as error:
            for place, causes in error.causes.items():
                own[place].reject(
                    "items", " ".join(causes[:1] + [cause[0].upper() + cause[1:] for cause in causes[1:]])
                )
    return plans


def guard_diagrams(rows: list[tuple[Row, Gear]], plans: Mapping[str, Plan], yard: Yard) -> None:
    """Gear may not change so that a diagram which stays would no longer be true of it."""
    for row, gear in rows:
        plan = plans.get(gear.place)
        if plan and gear.name in plan.gear and not row.problems:
            item = plan[plan.gear[gear.name]]
            cause = f"the diagram of {gear.place} has {gear.name} as it was. Change the diagram first, or with it."
            if gear.retired:
                row.reject("retired", cause)
            elif notation.shape_of(gear) != item.shape:
                row.reject("kind", cause)
            elif item.joins and f"{gear.place}/{item.joins}" not in yard.whole(gear.ref):
                row.reject("crossover", cause)


def route_warnings(stations: Collection[str], plans: Mapping[str, Plan | None], yard: Yard) -> Iterator[str]:
    for station in sorted(stations):
        if plan := plans.get(station):
            fits = (fit(plan, route, yard) for route in yard.routes_at(station))
            yield from (f"Route {each.route.ref}: {each.fault}" for each in fits if not each.is_whole)
