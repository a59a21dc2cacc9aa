"""One signature for steps that belong together. Each is shown in full, and they are taken all or not at all."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from django.http import HttpResponse

from railway_ops.records import controls
from railway_ops.records.foresight import act_for
from railway_ops.records.step_page import StepPage
from railway_ops.web.kinds import site_of
from workflows.engine import gateway
from workflows.engine.act import Act
from workflows.engine.deciding import foresee
from workflows.engine.inputs import Input
from workflows.engine.placing import as_stated
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import STALE, Lead, Refused
from workflows.engine.rules import Rule
from workflows.engine.steps import Step
from workflows.wording import joined, say

# The name of the boxes that take a further step in.
WITH = "with"


@dataclass(frozen=True)
class Companion:
    """A step that may follow the page's own, under the same PIN."""

    lead: Lead
    # Answers that its statement makes in so many words, and that are therefore not asked again.
    affirms: Mapping[str, Any] = field(default_factory=dict)
    # What the signer is answering, beyond the record's summary: each label with its text.
    answers: tuple[tuple[str, str], ...] = ()
    # Rules that object now, and that the page's own step will satisfy.
    cleared: tuple[Rule, ...] = ()


@dataclass
class Part:
    """A companion on a page. Its inputs' names begin with its `key`."""

    companion: Companion
    act: Act
    takes: dict[str, Input]
    obstacles: list[Refused]
    ticked: bool = False
    fields: list[controls.Control] = field(default_factory=list)

    @property
    def step(self) -> Step:
        return self.act.step

    @property
    def record(self) -> Procedure:
        return self.act.record

    @property
    def key(self) -> str:
        lead = self.companion.lead
        return lead.number or "-".join(map(str, [lead.kind, *lead.given.values()]))

    @property
    def title(self) -> str:
        return site_of(self.record).title(self.record) if self.record.number else self.record.about

    @property
    def cautions(self) -> list[str]:
        return list(self.record.cautions(self.step.name, self.act.situation))

    @property
    def own(self) -> dict[str, Input]:
        return {f"{self.key}:{name}": each for name, each in self.takes.items()}


class Together(StepPage):
    """An input of the same name is asked once, and gear that is left out of one step is left out of each."""

    template = "records/together.html"

    def companions(self) -> Iterable[Companion]:
        raise NotImplementedError

    @cached_property
    def parts(self) -> list[Part]:
        found = []
        for companion in self.companions() if self.record.station_id else ():
            if act := act_for(companion.lead, self.act.actor, self.situation):
                cleared = {rule.id for rule in companion.cleared}
                obstacles = [each for each in foresee(act) if each.rule not in cleared]
                settled = {*self.takes.keys() - {"except"}, *companion.affirms, *companion.lead.given}
                takes = {name: each for name, each in act.step.takes.items() if name not in settled}
                part = Part(companion, act, takes, obstacles)
                part.ticked = self.posted and part.key in self.typed.getlist(WITH)
                found += [part] if all(each.way_out for each in obstacles) else []
        return found

    @property
    def ticked(self) -> list[Part]:
        return [part for part in self.parts if part.ticked] if WITH in self.typed else []

    def submit(self) -> gateway.Reply:
        if wanted := set(self.typed.getlist(WITH)):
            # Look for a repeat first: steps that have been taken are no longer offered, and would be refused below.
            if self.key and (reply := gateway.replayed(self.signer, self.key)):
                return reply
            if wanted - {part.key for part in self.parts}:
                raise Refused(STALE, say("A step that you ticked is no longer possible. Read this page again."))
        return super().submit()

    def requests(self, data: dict[str, Any]) -> list[gateway.Request]:
        return [*super().requests(data), *(self._request(part, data) for part in self.ticked)]

    def _request(self, part: Part, first: Mapping[str, Any]) -> gateway.Request:
        record, companion = part.record, part.companion
        own = {name.rpartition(":")[2]: value for name, value in controls.read(part.own, self.typed).items()}
        data = {**first, **own, **companion.affirms, **companion.lead.given}
        shared = set(first.get("except") or ()) & set(map(as_stated, record.covers))
        data["except"] = self.situation.yard.whole(*sorted(shared), *own.get("except", ()))
        if record.number:
            data["version"] = self.version_shown(f"{part.key}:version")
        return gateway.Request(record.KIND, part.step.name, data, record.number or None)

    def errors(self, refusal: Refused) -> dict[str, list[str]]:
        errors = super().errors(refusal)
        for part in (part for part in self.ticked if part.step.name == refusal.step != self.step.name):
            return {f"{part.key}:{name}" if name in part.takes else name: causes for name, causes in errors.items()}
        return errors

    def label_of(self, name: str) -> str:
        return next((part.own[name].label for part in self.parts if name in part.own), super().label_of(name))

    def show(self, refusal: Refused | None = None, **more: Any) -> HttpResponse:
        errors = self.errors(refusal) if refusal else {}
        for part in self.parts:
            part.fields = list(self._fields_of(part, errors, refusal))
        return super().show(refusal, **more)

    def _fields_of(
        self, part: Part, errors: Mapping[str, list[str]], refusal: Refused | None
    ) -> Iterable[controls.Control]:
        act, objecting = part.act, {each.rule for each in [*part.obstacles, refusal] if each}
        unasked = {rule.answered_by for rule in act.step.all_rules if rule.id not in objecting}
        offered_above = set(map(as_stated, self.record.covers))
        for (name, each), key in zip(part.takes.items(), part.own, strict=True):
            if name in {*unasked, *act.record.unasked(act.step.name)} and not self.typed.get(key):
                continue
            # A browser would insist on a required field even where its step is not ticked.
            control = controls.build(key, controls.optional(each), self.typed, errors.get(key, []), act, self.station)
            if control and name == "except":
                control.options = [option for option in control.options if option.value not in offered_above]
            if control and (control.options or name != "except"):
                yield replace(control, optional=not each.required)

    def done(self, reply: gateway.Reply) -> HttpResponse:
        return super().done(reply | {"number": self.record.number or reply["number"]})

    def report(self, reply: gateway.Reply) -> str:
        if not self.typed.getlist(WITH):
            return super().report(reply)
        further = (joined([part.step.done, part.record.number], ": ") for part in self.ticked)
        return say("{text}.", text=joined([joined([self.step.done, self.record.number], ": "), *further], ". "))
