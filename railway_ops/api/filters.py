"""The registers' filters, on the API's lists."""

from collections.abc import Collection, Iterator
from difflib import get_close_matches
from functools import cache
from typing import Any

from django.http import QueryDict

from railway_ops.registers.filters import Day, RegisterFilter
from railway_ops.registers.register import Register
from railway_ops.web.kinds import SITES
from workflows.engine.actor import Actor
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import Refused
from workflows.network.models import Division
from workflows.network.yard import Yard
from workflows.wording import listed, quoted, say

# These ask only about what a Loco Pilot is shown. The others would tell them of gear's status, or staff's remarks.
FOR_OUTSIDERS = {"state", "open", "since", "until"}
HOW_ALIKE = 0.7
MEANINGS = {
    "q": "A number, a train, gear or words",
    "division": "The code of its station's division",
    "station": "The code of its own station",
    "among": "The same, for several stations, with commas between",
    "since": "The first day on which it may have begun, in IST",
    "until": "The last such day",
    "gear": "Such as BBU/103, or 103 at any station",
}


def _filters_of(kind: type[Procedure]) -> dict[str, Any]:
    return dict(vars(SITES[kind.KIND].filters or RegisterFilter)["base_filters"])


@cache
def choices_of(kind: type[Procedure]) -> dict[str, list[str]]:
    """Each filter, with its values if they are the same for everyone."""
    every = _filters_of(kind)
    found = {name: [str(value) for value, _ in each.extra.get("choices", ())] for name, each in every.items()}
    return found | {"state": [str(state) for state in kind.STATES]}


def parameters(kind: type[Procedure]) -> Iterator[dict[str, Any]]:
    """For OpenAPI."""
    for name, each in _filters_of(kind).items():
        schema: dict[str, Any] = {"type": "string"}
        if choices := choices_of(kind)[name]:
            schema["enum"] = choices
        elif isinstance(each, Day):
            schema["format"] = "date"
        elif longest := each.extra.get("max_length"):
            schema["maxLength"] = longest
        yield {"name": name, "in": "query", "description": MEANINGS.get(name, str(each.label)), "schema": schema}


def unknown_in(query: QueryDict, known: Collection[str]) -> dict[str, str]:
    words = say("There is no such filter. Use {names}.", names=listed(sorted(known), "or"))
    return {name: words for name in query if name not in known}


def repeated_in(query: QueryDict, names: Collection[str]) -> dict[str, str]:
    return {name: say("Give this only once.") for name in names if len(query.getlist(name)) > 1}


def not_among(wanted: Collection[str], known: Collection[str]) -> str:
    """Why these codes will not do, or nothing."""
    strangers = [quoted(code) for code in sorted(set(wanted).difference(known))[:10]]
    return say("Not known, or not yours to see: {codes}.", codes=listed(strangers)) if strangers else ""


def divisions_of(stations: Collection[str]) -> set[str]:
    return set(Division.objects.filter(stations__in=stations).values_list("code", flat=True).distinct())


def asked(kind: type[Procedure], query: QueryDict) -> tuple[dict[str, str], list[str]]:
    """The filters that a call gives, and the names in it that are ignored.

    The first release had no filters and ignored every name but `before`. So a call in which nothing is, or looks like,
    a filter is still answered. Any other is refused for a name that is not known.
    """
    filters = choices_of(kind)
    unknown = unknown_in(query, [*filters, "before"])
    if not any(get_close_matches(name.lower(), filters, 1, HOW_ALIKE) for name in query if name != "before"):
        return {}, list(unknown)
    if faults := unknown | repeated_in(query, filters):
        raise Refused.invalid(**faults)
    return {name: value for name in filters if (value := str(query.get(name, "")).strip())}, []


def matching(
    kind: type[Procedure], actor: Actor, given: dict[str, str], yard: Yard, size: int, before: int | None
) -> list[Procedure]:
    """A page in the register's order, and one record more if another page follows."""
    register = Register(kind.KIND, actor.sight, given, yard)
    if faults := _faults(register, actor, given):
        raise Refused.invalid(**faults)
    found = list(register.newest(size, before)[: size + 1]) if actor.sight else []
    if given.keys() <= FOR_OUTSIDERS:
        own = register.filters.filter_queryset(kind._default_manager.filter(shown_to=actor.user))
        found += Register.in_order(own, before)[: size + 1]
    return sorted(set(found), key=lambda record: (record.began_at, record.pk), reverse=True)[: size + 1]


def _faults(register: Register, actor: Actor, given: dict[str, str]) -> dict[str, str]:
    if not actor.sight and (barred := given.keys() - FOR_OUTSIDERS):
        return dict.fromkeys(sorted(barred), say("This filter is for the staff of a station."))
    faults = {name: " ".join(map(str, causes)) for name, causes in register.filters.errors.items()}
    for name, choices in choices_of(register.kind).items():
        if name in faults and choices:
            faults[name] = say("Use {names}.", names=listed(choices, "or"))
    if "station" in faults:
        faults["station"] = not_among([given["station"]], actor.sight)
    if "among" in given:
        faults.setdefault("among", not_among(given["among"].upper().replace(",", " ").split(), actor.sight))
    if "division" in given:
        faults.setdefault("division", not_among([given["division"].upper()], divisions_of(actor.sight)))
    return {name: cause for name, cause in faults.items() if cause}
