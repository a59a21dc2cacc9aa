"""Between a step's inputs and an HTML form, both ways."""

import copy
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.http import QueryDict

from railway_ops.files import attachments
from railway_ops.records.narrowing import MOST_SHOWN, Search, narrow
from railway_ops.web.dates import as_iso
from workflows import clock
from workflows.engine.act import Act
from workflows.engine.inputs import Day, Input, Moment, MomentAhead, Option, Several
from workflows.engine.references import GearRef
from workflows.engine.situation import Status
from workflows.network.models import OFF_THE_LINE, UNLISTED, GearKind, name_of
from workflows.wording import say, sentence

TEST_LINE, UNTESTED = "test:", "untested"
TIME_ALONE = re.compile(r"([01]?[0-9]|2[0-3])[:. ]?([0-5][0-9])")


@dataclass
class Control:
    name: str
    input: Input
    template: str
    values: list[str]
    errors: list[str]
    optional: bool
    options: list[Option] = field(default_factory=list)
    groups: dict[str, list[Option]] = field(default_factory=dict)
    lines: list[dict[str, str]] = field(default_factory=list)
    search: Search | None = None
    largest, too_large = attachments.LARGEST, attachments.TOO_LARGE

    @property
    def value(self) -> str:
        return self.values[-1] if self.values else ""

    @property
    def many(self) -> bool:
        return isinstance(self.input, Several)


def required(each: Input) -> Input:
    each = copy.copy(each)
    each.required = True
    return each


def optional(each: Input) -> Input:
    each = copy.copy(each)
    each.required = False
    return each


def read(takes: Mapping[str, Input], typed: QueryDict) -> dict[str, Any]:
    """What was typed, as the JSON that the API would have been sent."""
    data: dict[str, Any] = {}
    for name, each in takes.items():
        if each.control == "tests":
            lines = (
                (*key.removeprefix(TEST_LINE).rpartition(":"), typed[key]) for key in typed if key.startswith(TEST_LINE)
            )
            data[name] = [
                {"gear": gear, "position": way, "agrees": answer == "yes"}
                for gear, _, way, answer in lines
                if answer != UNTESTED
            ]
        elif isinstance(each, Moment | Day):
            data[name] = _as_iso(each, typed.get(name) or "")
        elif isinstance(each, Several):
            data[name] = typed.getlist(name)
        else:
            data[name] = each.from_text(typed.get(name) or "")
    return data


def _as_iso(each: Input, text: str) -> str:
    """A time alone is today's; or last night's, if it is still to come today and was under twelve hours ago."""
    if not (isinstance(each, Moment) and (time := TIME_ALONE.fullmatch(text.strip()))):
        return as_iso(text)
    now = clock.now()
    moment = now.replace(hour=int(time[1]), minute=int(time[2]), second=0, microsecond=0)
    if isinstance(each, MomentAhead):
        return clock.iso(moment + timedelta(days=now - moment >= timedelta(minutes=1)))
    return clock.iso(moment - timedelta(days=moment - now > timedelta(hours=12)))


def date_fault(each: Input, text: str) -> str:
    """What to say of text that is no date, if this input wants one."""
    if not isinstance(each, Moment | Day):
        return ""
    try:
        each.to_python(_as_iso(each, text))
    except ValidationError:
        if isinstance(each, Day):
            return say("Give a day such as 31-01-2026.")
        return say("Give a day and a time such as 31-01-2026 14:05.")
    return ""


def build(name: str, each: Input, typed: QueryDict, errors: list[str], act: Act, station: str) -> Control | None:
    """The control for an input, or nothing where there is nothing to ask."""
    control = Control(name, each, f"controls/{each.control}.html", typed.getlist(name), errors, not each.required)
    if each.control in ("station", "hidden"):
        control.template = "controls/hidden.html"
    elif each.control == "gear":
        _offer_gear(control, typed, act, station)
    elif each.control == "route" and len(offered := each.offer(act, station) or []) > MOST_SHOWN:
        routes = list(filter(None, (act.yard.route(option.value) for option in offered)))
        shown, control.search = narrow(name, routes, lambda route: f"{route.name} {route}", typed)
        control.groups = {each.label: [Option(route.ref, str(route), route.name) for route in shown]}
        control.template = "controls/gear.html"
    elif each.control == "tests":
        for line in each.offer(act, station) or ():
            key = TEST_LINE + line.value
            control.lines.append({"name": key, "label": line.label, "gear": line.note, "value": typed.get(key) or ""})
    elif (options := each.offer(act, station)) is not None:
        if not options:
            return None
        control.options = options
        control.template = f"controls/{each.control if each.control in ('user', 'several') else 'choice'}.html"
    return control


def _offer_gear(control: Control, typed: QueryDict, act: Act, station: str) -> None:
    each = control.input.item if isinstance(control.input, Several) else control.input
    assert isinstance(each, GearRef)
    seen = (gear for place in act.yard.places_seen_by(station) for gear in act.yard.gear_by_kind(place))
    wanted = [gear for gear in seen if (gear.kind in each.kinds if each.kinds else gear.kind not in OFF_THE_LINE)]
    labels = {kind.value: kind.label for kind in GearKind}
    kinds = {kind: str(label) for kind, label in labels.items()}
    shown, control.search = narrow(
        control.name, wanted, lambda gear: f"{kinds[gear.kind]} {gear.name} {gear.description}", typed
    )
    for gear in shown:
        here, label = gear.place == station, labels[gear.kind]
        status = act.situation.status(gear.ref) if station in act.actor.sight else Status.IN_SERVICE
        note = gear.description or ("" if here else label)
        tag = "" if status == Status.IN_SERVICE else status.label
        option = Option(gear.ref, name_of(gear.ref), note, tag, gear.kind, words=sentence(str(gear)))
        control.groups.setdefault(label if here else say("Section {place}", place=gear.place), []).append(option)
    if each.unlisted and control.name != "also":
        control.groups[say("Anything else")] = [Option(f"{station}/{UNLISTED}", say("Not on the list"))]
