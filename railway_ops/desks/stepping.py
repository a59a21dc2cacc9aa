"""The pages that take a step on a record."""

from collections.abc import Mapping
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render

from railway_ops.desks import controls
from railway_ops.desks.access import Visit, find, signed_in
from railway_ops.desks.step_page import StepPage
from railway_ops.history import entries_of, history
from workflows.engine.actor import OFFICER, is_outsider
from workflows.engine.archive import stored_situation
from workflows.engine.corrections import correctable
from workflows.wording import say


class CorrectionPage(StepPage):
    """First the entry and field, then the new value in that field's own control."""

    def respond(self) -> HttpResponse:
        choices = self._choices()
        chosen = next(
            (each for each in choices if each["key"] == (self.typed.get("step"), self.typed.get("field"))),
            None,
        )
        if chosen is None:
            return render(self.request, "records/correct.html", {"record": self.record, "choices": choices})
        self.title = say("Correct “{done}”", done=chosen["line"].step.done)
        self.statement = say(
            "{statement} {label} now reads: {text}",
            statement=self.statement,
            label=chosen["input"].label,
            text=chosen["text"],
        )
        self.takes = {**self.takes, "value": chosen["input"]}
        return super().respond()

    def fields(self, errors: Mapping[str, list[str]], objecting: set[str]) -> list[controls.Control]:
        built = [control for control in super().fields(errors, objecting) if control.name != "at"]
        for control in built[:2]:
            control.template = "controls/hidden.html"
        return built

    def folds(self, control: controls.Control) -> bool:
        return False

    def _choices(self) -> list[dict[str, Any]]:
        actor, record = self.request.actor, self.record
        latest = {
            line.step.name: line
            for line in history(type(record), entries_of(record.number), is_outsider(actor, record))
        }
        choices = []
        for name, line in latest.items():
            if name in record.authors and (record.authors[name] == actor.user or OFFICER.role_of(actor, record)):
                for field, each in correctable(line.step).items():
                    fact = line.facts.get(field)
                    text = (
                        [fact.text, *fact.corrections][-1]
                        if fact
                        else each.show(line.entry["at"])
                        if field == "at"
                        else ""
                    )
                    if text or field in line.step.keeps:
                        choices.append(
                            {"key": (name, field), "line": line, "input": each, "text": text or say("(left empty)")}
                        )
        return choices


@signed_in
def take_step(request: Visit, number: str, step: str) -> HttpResponse:
    situation = stored_situation()
    record = find(request, number, situation)
    declared = record.steps.get(step)
    if declared is None or declared.opens or not declared.by:
        raise Http404
    return (CorrectionPage if step == "correct" else StepPage)(request, record, declared, situation).respond()
