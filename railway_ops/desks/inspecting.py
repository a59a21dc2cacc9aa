"""The Maintainer's form for one check: only its own questions, made for a phone."""

from collections.abc import Mapping
from typing import Any

from django.http import HttpResponse

from railway_ops.desks import controls
from railway_ops.desks.access import Visit
from railway_ops.desks.opening import OpeningPage
from workflows.engine import gateway
from workflows.engine.inputs import YesNo
from workflows.engine.references import GearRef
from workflows.engine.refusals import Refused
from workflows.procedures.inspection import CHECKS, Inspection
from workflows.procedures.inspection.terms import OBSERVATIONS
from workflows.wording import joined, say, sentence

CHOSEN = ("check", "gear", "section", "circular")


class InspectionPage(OpeningPage):
    def __init__(self, request: Visit) -> None:
        super().__init__(request, Inspection)
        self.check = CHECKS.get(self.typed.get("check") or "")
        if not (self.check and self.station):
            return
        takes, yard = self.takes, self.situation.yard
        asked = {name: controls.required(takes[name]) for name in self.check.needs} | {
            n: takes[n] for n in self.check.may_have
        }
        if "removed" in asked:
            asked["removed"] = controls.required(asked["removed"])
        if self.check.gear:
            asked["gear"] = GearRef("Gear", *self.check.gear)
        gear = yard.gear(self.typed.get("gear") or "")
        section = yard.section(self.typed.get("section") or "")
        self.title = self.check.name.label
        self.record.about = joined([sentence(str(gear)) if gear else "", section])
        if asked.pop("answers", None):
            code = (self.typed.get("circular") or "").replace("\0", "")
            circular = self.situation.archive.circular(code, yard.station(self.station).division_id)
            self.title = circular.title if circular else self.title
            for place, (question, _) in enumerate(circular.checklist if circular else ()):
                asked[f"answer-{place}"] = YesNo(joined([question]))
        first, last = (
            {name: takes[name] for name in names} for names in (("check", "station"), ("tested_on", "details"))
        )
        self.takes = first | asked | last

    def respond(self) -> HttpResponse:
        if self.stations and not (self.check and self.station):
            self.first = "check"
            return self._ask_first(None)
        return super().respond()

    def requests(self, data: dict[str, Any]) -> list[gateway.Request]:
        # A form that nobody has touched must not pass for an observation of nothing.
        needed = (name for name, each in self.takes.items() if each.required and name in OBSERVATIONS)
        if untouched := [name for name in needed if name not in self.typed]:
            raise Refused.invalid(**dict.fromkeys(untouched, say("This is required.")))
        answers = [answer for name, answer in data.items() if name.startswith("answer-")]
        return super().requests(data | {"answers": answers})

    def fields(self, errors: Mapping[str, list[str]], objecting: set[str]) -> list[controls.Control]:
        built = super().fields(errors, objecting)
        for control in built:
            if control.name in CHOSEN and self.request.GET.get(control.name) and not control.errors:
                control.template = "controls/hidden.html"
        return built
