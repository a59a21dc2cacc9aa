"""A circular's check on the site. The Maintainer's form asks only that check's questions, and is made for a phone."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.http import HttpResponse

from railway_ops.records import controls
from railway_ops.records.opening_page import OpeningPage
from railway_ops.registers.columns import (
    MAINTAINER,
    about,
    plain,
    signer,
    term,
)
from railway_ops.rulebook.entries import Entry
from railway_ops.web.access import Visit
from railway_ops.web.kinds import WORK, KindSite, Panel, Shown, register
from workflows.engine import gateway
from workflows.engine.history import Line
from workflows.engine.inputs import YesNo
from workflows.engine.references import GearRef
from workflows.engine.refusals import Refused
from workflows.procedures.inspection import CHECKS, Inspection, Result
from workflows.procedures.inspection.terms import OBSERVATIONS, answered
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


@register
class InspectionSite(KindSite[Inspection]):
    kind = Inspection
    shelf = WORK
    manual = "roles/maintainer.md#circulars"
    columns = (
        about(say("Check")),
        plain(say("Done on"), "tested_on"),
        term(say("Result"), "result", Result),
        plain(say("Required"), "required"),
        signer(MAINTAINER, "open"),
        signer(say("Verified by"), "verify"),
        plain(say("Reason"), "reason"),
    )
    opening_page = InspectionPage

    def panels(self, shown: Shown) -> Iterator[Panel]:
        if isinstance(shown.record, Inspection) and shown.record.result == Result.FAIL:
            yield Panel("top", "kinds/check_failed.html")

    def print_context(self, record: Mapping[str, Any], lines: list[Line], family: list[list[Line]]) -> dict[str, Any]:
        questions = record.get("questions")
        return {"answered": list(answered(questions, record["observed"]["answers"]))} if questions else {}

    def rulebook_entries(self) -> Iterator[Entry]:
        for name, check in CHECKS.items():
            if check.in_force:
                words, in_force = joined([check.name.label, check.words], ": "), f"{check.in_force:%d-%m-%Y}"
                entry = Entry(name, "", words, check.source, in_force, check.replaced)
                entry.guards = [(Inspection, Inspection.steps[step]) for step in ("open", "verify")]
                yield entry
