"""The page on which an entry is corrected."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from django.http import HttpResponse
from django.shortcuts import render

from railway_ops.records import controls, guests
from railway_ops.records.foresight import prompt
from railway_ops.records.step_page import StepPage
from workflows import clock
from workflows.engine.actor import OFFICER, is_outsider
from workflows.engine.corrections import author_of, correctable
from workflows.engine.history import Line, entries_of, history
from workflows.engine.inputs import Input
from workflows.wording import say


class Correctable(NamedTuple):
    line: Line
    field: str
    input: Input
    text: str


class CorrectionPage(StepPage):
    """First the entry and field, then the new value in that field's own control."""

    def respond(self) -> HttpResponse:
        choices = list(self._correctable())
        wanted = (self.typed.get("step"), self.typed.get("field"))
        chosen = next((each for each in choices if (each.line.step.name, each.field) == wanted), None)
        if chosen is None:
            context: dict[str, Any] = {"record": self.record, "choices": choices, "guest": self.guest}
            context |= self._if_in_error()
            return render(self.request, "records/correct.html", context)
        if self.guest:
            # Only its author may correct an entry, so it is known who the guest must be.
            author = author_of(self.record, chosen.line.step) or ""
            self.typed.setdefault("signer", author)
            self.act.actor = replace(self.act.actor, user=author)
        self.title = say("Correct “{done}”", done=chosen.line.step.done)
        self.statement = say(
            "{statement} Before this correction, “{label}” reads: {text}",
            statement=self.statement,
            label=chosen.input.label,
            text=chosen.text,
        )
        value = controls.required(chosen.input)
        if chosen.field == "at":
            value.help_text = ""  # It says that the time may be left empty, which here it may not.
        self.takes = {**self.takes, "value": value}
        return super().respond()

    def fields(self, errors: Mapping[str, list[str]], objecting: set[str]) -> list[controls.Control]:
        built = [control for control in super().fields(errors, objecting) if control.name != "at"]
        for control in built[:2]:
            control.template = "controls/hidden.html"
        return built

    def folds(self, control: controls.Control) -> bool:
        return False

    def _if_in_error(self) -> dict[str, Any]:
        """The way out for the wrong gear: with its buttons for whoever can take it, and in words for anyone else."""
        actor = self.request.actor
        due = None if is_outsider(actor, self.record) else self.record.if_in_error(self.situation)
        if due and due.party.role_of(actor, self.record) and not self.guest:
            return {"due": prompt(due, actor, self.situation)}
        return {"anothers": due}

    def _correctable(self) -> Iterator[Correctable]:
        actor, record = self.request.actor, self.record
        lines = history(type(record), entries_of(record.number), is_outsider(actor, record))
        authors = set(guests.maintainers_at(self.situation, self.station)) if self.guest else {actor.user}
        corrects_any = not self.guest and OFFICER.role_of(actor, record)
        for step, line in {line.step.name: line for line in lines}.items():
            author = author_of(record, line.step) if step in record.steps else None
            if author is None or not (author in authors or corrects_any):
                continue
            for field, each in correctable(line.step).items():
                if fact := line.facts.get(field):
                    yield Correctable(line, field, each, [fact.text, *fact.corrections][-1])
                elif field == "at":
                    yield Correctable(line, field, each, clock.show(line.at))
                elif field in record.unasked(step):
                    continue
                elif field in line.step.keeps or (record.imported and line.step.opens and field in line.step.takes):
                    yield Correctable(line, field, each, say("(left empty)"))
