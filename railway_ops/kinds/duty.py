"""Taking over duty, on the site."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError

from railway_ops.records import controls
from railway_ops.records.opening_page import OpeningPage
from railway_ops.registers.columns import SM, Column, plain
from railway_ops.web.access import Visit
from railway_ops.web.kinds import STATION, KindSite, register, site_of
from workflows.engine import gateway
from workflows.engine.groups import Group, is_on
from workflows.engine.inputs import Option, cause_of
from workflows.engine.refusals import Refused
from workflows.network.models import Gear, GearKind
from workflows.procedures.duty import Duty
from workflows.procedures.duty_readings import Readings
from workflows.procedures.readings import last_reading
from workflows.wording import joined, say

READINGS = Duty.steps["open"].takes["readings"]


class TakingOverPage(OpeningPage):
    """Each counter has a box that holds its last reading. To sign it unchanged is to say that it agrees."""

    def __init__(self, request: Visit) -> None:
        super().__init__(request, Duty)

    def requests(self, data: dict[str, Any]) -> list[gateway.Request]:
        readings = []
        for counter, last in self._counters():
            typed, shown = (self.typed.get(f"{name}:{counter.ref}") or "" for name in ("reading", "last"))
            if typed == shown != last:
                message = say("{gear} has moved since this page was shown. Read it again.", gear=counter.name)
                raise Refused.invalid(readings=message)
            if typed.strip() or last:
                try:
                    reading = Readings.LINE["reading"].clean(Readings.LINE["reading"].from_text(typed))
                except ValidationError as error:
                    raise Refused.invalid(readings=joined([counter.name, cause_of(error)], ": ")) from None
                readings.append({"gear": counter.ref, "reading": reading})
        return super().requests(data | {"readings": readings})

    def fields(self, errors: Mapping[str, list[str]], objecting: set[str]) -> list[controls.Control]:
        built = [control for control in super().fields(errors, objecting) if control.name != "readings"]
        for control in built:
            if control.name == "seen":
                control.options = self._as_on_the_desk(control.options)
        lines = [
            {
                "gear": counter.ref,
                "label": joined([counter.name, counter.description], " · "),
                "last": last,
                "value": self.typed.get(f"reading:{counter.ref}", last) or "",
            }
            for counter, last in self._counters()
        ]
        faults = errors.get("readings", [])
        boxes = controls.Control("readings", READINGS, "controls/readings.html", [], faults, False, lines=lines)
        return [*built, boxes] if lines else built

    def _as_on_the_desk(self, options: list[Option]) -> list[Option]:
        """Each item by what is the matter and how far it has got. Trains come first, since they do not wait."""
        offered = {option.value: option for option in options}
        records = self.situation.of_any_kind(offered)
        told = []
        for record in sorted(records, key=lambda record: not site_of(record).train(record)):
            site, option = site_of(record), offered[record.number]
            told.append(replace(option, label=joined([site.title(record), site.progress(record)], " · ")))
        return told

    def _counters(self) -> list[tuple[Gear, str]]:
        """Each with its last reading, as a box would hold it."""
        yard, station = self.situation.yard, self.station
        counters = yard.gear_seen_by(station, GearKind.COUNTER) if station and is_on(Group.KEYS, yard, station) else []
        readings = ((counter, last_reading(self.situation, counter.ref, station)) for counter in counters)
        return [(counter, str(last.value) if last else "") for counter, last in readings]


@register
class DutySite(KindSite[Duty]):
    kind = Duty
    shelf = STATION
    manual = "roles/station-master.md#taking-over"
    columns = (
        plain(SM, "holder"),
        plain(say("Post"), "post"),
        plain(say("From"), "began_at"),
        plain(say("To"), "left_at"),
        Column(say("Signed for"), ("seen",), ", ".join),
        Column(say("Counters"), ("readings",), READINGS.show),
    )
    opening_page = TakingOverPage
    returns_to_desk = True
    on_desks = False
