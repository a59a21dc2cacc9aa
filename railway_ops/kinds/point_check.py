"""An obstruction check on one page: the SM fills in as much as is known, and each answer is its own entry."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.http import HttpResponse

from railway_ops.records import controls
from railway_ops.records.step_page import StepPage
from workflows.engine import gateway
from workflows.engine.inputs import Input, Moment, Option, YesNo
from workflows.engine.refusals import Refused
from workflows.network.models import Position
from workflows.procedures.obstruction import BECAUSE, Obstruction, inspected_first
from workflows.wording import say

STEPS = Obstruction.steps
# Each step, with the inputs by which the SM shows that it has happened.
TOLD_BY = {"depute": ("name", "designation"), "record_finding": ("finding", "what")}
RESULT = YesNo("Work the point again. Is the indication steady?")
RESULTS = [Option("no", say("Still flashing: it has failed")), Option("yes", say("Steady: restore it"))]
KNOWN_AT = Moment("When the result was known", rare=True, hint="Leave it empty for now.")


def will_not_set(point: str, position: str) -> str:
    return say("{point} will not set {position}", point=point, position=Position(position).label)


class RestOfCheck(StepPage):
    """After the page's own step, those of the check that are still to come. Only its result needs the PIN."""

    template = "kinds/point_check.html"
    restore, declare = STEPS["restore"], STEPS["declare_failure"]

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        names = list(TOLD_BY)
        self.to_come = names[names.index(self.step.name) + 1 :] if self.step.name in names else names
        asked = {name: each for step in self.to_come for name, each in STEPS[step].takes.items()}
        asked |= {"steady": RESULT, "not_inspected": BECAUSE, "known_at": KNOWN_AT}
        self.rest: dict[str, Input] = {name: controls.optional(each) for name, each in asked.items()}
        self.takes, self.signed = {**self.takes, **self.rest}, True
        self.rest_controls: list[controls.Control] = []
        self.last = self.step

    def requests(self, data: dict[str, Any]) -> list[gateway.Request]:
        return [*super().requests(data), *self.further(data)]

    def further(self, data: Mapping[str, Any]) -> list[gateway.Request]:
        told = [step for step in self.to_come if any(str(data[name]).strip() for name in TOLD_BY[step])]
        # Take every step up to the last that is answered, so that a skipped one is refused for what it lacks.
        steps = self.to_come[: self.to_come.index(told[-1]) + 1] if told else []
        if data["steady"] != "":
            steps.append("declare_failure" if data["steady"] is False else "restore")
        if steps:
            self.last = STEPS[steps[-1]]
        later = {**data, "at": data["known_at"], "because": data["not_inspected"]}
        return [gateway.Request(Obstruction.KIND, step, data if step == "depute" else later) for step in steps]

    def errors(self, refusal: Refused) -> dict[str, list[str]]:
        if refusal.step not in (self.step.name, "depute"):
            asked_as = {"at": "known_at", "because": "not_inspected"}
            refusal = replace(refusal, fields={asked_as.get(name, name): each for name, each in refusal.fields.items()})
        return super().errors(refusal)

    def fields(self, errors: Mapping[str, list[str]], objecting: set[str]) -> list[controls.Control]:
        built = super().fields(errors, objecting)
        rest = {control.name: replace(control, optional=False) for control in built if control.name in self.rest}
        if not (inspected_first.id in objecting or self.typed.get("not_inspected")):
            rest.pop("not_inspected", None)
        for name in rest.keys() & {"finding", "steady"}:
            # A radio button cannot be unticked, so "Not known yet" lets a slip be undone.
            options = RESULTS if name == "steady" else rest[name].options
            rest[name].options = [*options, Option("", say("Not known yet"))]
        for name in rest.keys() & {"what", "known_at"}:
            rest[name].optional = True
        self.rest_controls = list(rest.values())
        return [control for control in built if control.name not in self.rest]

    def show(self, refusal: Refused | None = None, **more: Any) -> HttpResponse:
        if refusal and refusal.step != self.step.name and refusal.lead and refusal.lead.step in STEPS:
            # The step that it leads to is on this page.
            refusal.lead = None
        return super().show(refusal, **more)

    def report(self, reply: gateway.Reply) -> str:
        if reply["kind"] == Obstruction.KIND and reply["failure"]:
            return say("Declared failed, and the failure memo is issued.")
        return f"{self.last.done}: {reply['number']}."
