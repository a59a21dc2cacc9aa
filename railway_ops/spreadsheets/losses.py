"""What a load takes away from the safety rules. They ask a route for its gear, so gear that it loses is not checked."""

from collections.abc import Iterator, Mapping
from typing import Any

from railway_ops.spreadsheets.layout import GEAR, ROUTES
from workflows.network.models import name_of
from workflows.wording import say

Columns = Mapping[str, Any]


def losses(changes: Mapping[str, Mapping[str, Columns]], before: Mapping[tuple[str, str], Any]) -> Iterator[str]:
    for table, compare in ((ROUTES, _of_route), (GEAR, _of_gear)):
        for ref, now in changes.get(table.name, {}).items():
            if was := before[table.name, ref]:
                yield from compare(ref, was, now)


def _of_route(route: str, was: Columns, now: Columns) -> Iterator[str]:
    for lie, other in (("normal", "reverse"), ("reverse", "normal")):
        for ref in (ref for ref in was[lie] if ref not in now[lie]):
            if ref in now[other]:
                yield say("Route {route} will want point {point} the other way.", route=route, point=name_of(ref))
            else:
                yield say(
                    "Route {route} loses point {point}. A train could be authorised over it while it has failed.",
                    route=route,
                    point=name_of(ref),
                )
    kept = (now["signal"], now["section"], *now["other_gear"])
    for ref in (was["signal"], was["section"], *was["other_gear"]):
        if ref and ref not in kept:
            yield say("Route {route} loses {gear}.", route=route, gear=ref)


def _of_gear(ref: str, was: Columns, now: Columns) -> Iterator[str]:
    if was["crossover"] and was["crossover"] != now["crossover"]:
        yield say("{gear} leaves crossover {crossover}.", gear=ref, crossover=was["crossover"])
    if was["signal"] and was["signal"] != now["signal"]:
        yield say("{gear} will no longer control {signal}.", gear=ref, signal=was["signal"])
    if was["kind"] != now["kind"]:
        yield say("{gear} changes its kind from {old} to {new}.", gear=ref, old=was["kind"], new=now["kind"])
