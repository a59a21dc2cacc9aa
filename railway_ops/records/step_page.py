"""The page on which a step is taken. Every form that changes a record is this one, or a kind of it."""

import json
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme

from railway_ops.accounts import personal_signing
from railway_ops.files import attachments
from railway_ops.records import controls, guests
from railway_ops.records.naming import put_in_words
from railway_ops.records.narrowing import LOOKING
from railway_ops.web.access import Visit
from railway_ops.web.dates import day_first
from railway_ops.web.kinds import Shown, panels_for, site_of
from railway_ops.web.statuses import status_of
from workflows import clock
from workflows.engine import gateway, timing
from workflows.engine.act import Act
from workflows.engine.actor import STATION_MASTER, is_outsider
from workflows.engine.archive import StoredSituation
from workflows.engine.deciding import cast, foresee, rules_of
from workflows.engine.history import Fact, Line, entries_of, history
from workflows.engine.inputs import Input, Moment, StoredFile, Upload, cause_of
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import STALE, WRONG_PIN, WRONG_STATE, Refused
from workflows.engine.steps import Step
from workflows.wording import say

# A retry differs in these, and is the same request.
UNKEYED = ("pin", "csrfmiddlewaretoken", "version", "sure")


class InDoubt(Exception):
    """Its arguments are the questions to ask before the times that were typed are taken."""


class StepPage:
    template = "records/step.html"

    def __init__(self, request: Visit, record: Procedure, step: Step, situation: StoredSituation) -> None:
        self.request, self.record, self.step, self.situation = request, record, step, situation
        self.posted = request.method == "POST"
        self.typed: QueryDict = (request.POST if self.posted else request.GET).copy()
        self.looking = self.typed.get(LOOKING) or ""
        actor = request.actor
        self.station = record.station_id or actor.on_duty_at
        self.guest = bool(request.GET.get("guest") and actor.on_duty_at)
        if self.guest:
            actor = guests.stand_in(actor.on_duty_at)
        own = any(party.role_of(actor, record) for party in step.by) if record.station_id else True
        relayed = step.relayable and not own and bool(STATION_MASTER.role_of(actor, record))
        # An empty act, from which the page learns who this person is to the step and what would stop them.
        self.act = Act(record, step, actor, situation, clock.now(), relayed=relayed)
        self.takes: Mapping[str, Input] = step.inputs(relayed)
        self.title, self.statement, self.signed = step.label, step.statement, step.signed or self.guest
        if relayed:
            self.title = say("From a call: {done}", done=step.done)

    @property
    def key(self) -> str:
        """With the content in the key, a form that is changed and sent again is a new request."""
        sent = {name: values for name, values in self.typed.lists() if name not in UNKEYED}
        sent = {name: values for name, values in sent.items() if not personal_signing.is_ours(name)}
        return json.dumps([self.request.path, sent], sort_keys=True) if sent.get("once") else ""

    @cached_property
    def signer(self) -> str:
        """Raises Refused for a guest who has not said who they are."""
        if not self.guest:
            return self.request.actor.user
        if (user := self.typed.get("signer") or "") not in guests.maintainers_at(self.situation, self.station):
            raise Refused.invalid(signer=say("Choose your name."))
        return user

    @property
    def pressed_on(self) -> str:
        """The page of ours on which the step was taken at one press, if it was."""
        path = self.typed.get("pressed_on") or ""
        return path if path.startswith("/") and url_has_allowed_host_and_scheme(path, None) else ""

    @property
    def times(self) -> str:
        """The times typed. A person confirms exactly these, so changing one asks them again."""
        typed = (self.typed.get(name) for name, each in self.takes.items() if isinstance(each, Moment))
        return " ".join(filter(None, typed))

    @property
    def is_sure(self) -> bool:
        # A box shows a time day first, however it was typed, and so sends it back changed.
        confirmed, typed = (list(map(day_first, each.split())) for each in (self.typed.get("sure", ""), self.times))
        return bool(typed) and " ".join(confirmed) == " ".join(typed)

    def respond(self) -> HttpResponse:
        # A caution may have arisen since the button was drawn, and must be read first.
        unwarned = self.pressed_on and any(self.record.cautions(self.step.name, self.situation))
        if not self.posted or (unwarned and self.version_shown() == self.record.version):
            return self.show()
        try:
            if self.looking or personal_signing.goes_back(self.request):
                self._files()
                return self.show()
            reply = self.submit()
        except Refused as refusal:
            return self.show(refusal)
        except InDoubt as doubt:
            return self.show(doubts=doubt.args)
        return self.done(reply)

    def submit(self) -> gateway.Reply:
        data = controls.read(self.takes, self.typed)
        data.update(self._files())
        user = self.signer
        if self.act.relayed and not data["relayed_from"].strip():
            raise Refused.invalid(relayed_from=say("This is required."))
        if data.get("except"):
            # One box stands for both ends of a crossover, and the entry should name both.
            data["except"] = self.situation.yard.whole(*data["except"])
        requests = self.requests(data)
        if self.times and not self.is_sure and (questions := self._doubts(user, requests)):
            raise InDoubt(*questions)
        host, seen = (self.request.actor, None) if self.guest else (None, (self.request.actor, self.situation))
        # A guest's passkey is on their phone, and they sign here for want of it.
        passkey = None if self.guest else personal_signing.signing_of(self.request, self.typed)
        pin = self.typed.get("pin")
        return gateway.submit(user, *requests, pin=pin, key=self.key, host=host, seen=seen, passkey=passkey)

    def _doubts(self, user: str, requests: list[gateway.Request]) -> list[str]:
        try:
            acts = [trail[0] for trail in gateway.Passage(user, requests, None, "", None).decide_each()]
        except Refused:
            # The real sending meets the same refusal, and keeps it.
            return []
        # A step on a record that this very form opens has no stored history to be held against.
        known = (act for act, request in zip(acts, requests, strict=True) if act.step.opens or request.number)
        return list(dict.fromkeys(question for act in known for question in timing.doubts(act)))

    def _files(self) -> dict[str, StoredFile]:
        """Each file is stored at once, and a signed note of it goes back in the form, so a refusal does not lose it."""
        files: dict[str, StoredFile] = {}
        user = self.request.actor.user
        # Nothing is stored for someone whom the gateway is about to turn away.
        if not (self.step.takes_a_file and all(each.way_out for each in self.obstacles())):
            return files
        for name, each in self.takes.items():
            if not isinstance(each, Upload):
                continue
            # A browser sends an empty value for the file box too, beside the note of the file that is kept.
            file = attachments.noted("".join(self.typed.pop(name, ())), user)
            try:
                if isinstance(upload := self.request.FILES.get(name), UploadedFile):
                    file = attachments.store(upload, each.pdf_too)
            except ValidationError as error:
                raise Refused.invalid(**{name: cause_of(error)}) from None
            finally:
                if file:
                    files[name], self.typed[name] = file, attachments.note_of(file, user)
        return files

    def requests(self, data: dict[str, Any]) -> list[gateway.Request]:
        # A page that does not say which version it showed cannot be trusted to have shown this one.
        data = data | {"version": self.version_shown()}
        return [gateway.Request(self.record.KIND, self.step.name, data, self.record.number)]

    def done(self, reply: gateway.Reply) -> HttpResponse:
        messages.success(self.request, self.report(reply))
        self.drop_draft()
        for notice in site_of(self.record).notices(self.step, reply):
            messages.warning(self.request, notice)
        if self._ended_their_call_out():
            return redirect("desk")
        if self.pressed_on:
            return redirect(self.pressed_on)
        on_desk = site_of(self.record).returns_to_desk or self.typed.get("back") == "desk"
        return redirect("desk") if on_desk else redirect(self.next_page(reply), reply["number"])

    def _ended_their_call_out(self) -> bool:
        """They then no longer see the record, or the page on which they pressed."""
        was = self.request.actor
        now = self.situation.archive.actor(was.user) if was.called_to else None
        return now is not None and not now.sees(self.record)

    def report(self, reply: gateway.Reply) -> str:
        return f"{self.step.done}: {reply['number']}."

    def next_page(self, reply: gateway.Reply) -> str:
        """Where to go after the step: usually the incident. A Loco Pilot's new form stays in view, to be printed."""
        site = site_of(self.record)
        bears_on_trouble = site.precedence or (reply.get("covers") and reply.get("linked"))
        stays = (site.carried and self.step.opens) or reply["station"] not in self.request.actor.sight
        return "incident" if bears_on_trouble and not stays else "record"

    def drop_draft(self) -> None:
        # In the session, so that the browser drops this form's draft even if it never gets this reply.
        session = self.request.session
        session["recorded"] = [*session.get("recorded", [])[-9:], (self.typed.get("once") or "")[:40]]

    def obstacles(self) -> list[Refused]:
        """What can be told before anything is typed."""
        try:
            cast(self.act)
        except Refused as refusal:
            return [refusal]
        if not self.record.state_allows(self.step):
            message = say(
                "“{label}” is not possible now. {number}: {state_words}.",
                label=self.step.label,
                number=self.record.number,
                state_words=self.record.state_words,
            )
            return [Refused(WRONG_STATE, message)]
        return foresee(self.act)

    def show(self, refusal: Refused | None = None, **more: Any) -> HttpResponse:
        obstacles = self.obstacles()
        blocked = bool(obstacles) and not obstacles[0].way_out
        if not self.posted:
            given = controls.read(self.takes, self.typed)
            for name, value in self.record.suggest(self.step.name, given, self.situation).items():
                self.typed.setdefault(name, value)
        errors = self.errors(refusal) if refusal else {}
        built = self.fields(errors, {each.rule for each in [*obstacles, refusal] if each})
        outsider = is_outsider(self.request.actor, self.record)
        lines = history(type(self.record), entries_of(self.record.number), outsider) if self.record.number else []
        put_in_words(lines, self.situation)
        outdated = refusal and refusal.code in (STALE, WRONG_STATE)
        context = {
            "page": self,
            "record": self.record,
            "refusal": refusal,
            "panels": panels_for(
                Shown(self.record, self.request.actor, self.situation, outsider, lines, step=self.step)
            ),
            "obstacles": [each for each in obstacles if not refusal or each.code != refusal.code],
            "blocked": blocked,
            "changes": [line for line in lines if outdated and line.version > self.version_shown()],
            "cautions": [] if outsider or blocked else list(self.record.cautions(self.step.name, self.situation)),
            "asked": self._asked_of_me(),
            "answered": self._signed_for(lines),
            "controls": [control for control in built if not self.folds(control)],
            "folded": [control for control in built if self.folds(control)],
            "searches": any(control.search and control.template == "controls/gear.html" for control in built),
            "faults": {self.label_of(name): errors[name] for name in errors},
            "pin_error": refusal.message if refusal and refusal.code == WRONG_PIN else "",
            "signers": guests.maintainers_at(self.situation, self.station) if self.guest else {},
            "designation": self.request.actor.designations.get(self.act.role or self.step.by[0].roles[0], ""),
        }
        return render(self.request, self.template, context | more, status=status_of(refusal) if refusal else 200)

    def errors(self, refusal: Refused) -> dict[str, list[str]]:
        errors = dict(refusal.fields)
        # The API's words for a bad date give an ISO one as their example.
        for name in errors.keys() & self.takes.keys():
            if fault := controls.date_fault(self.takes[name], self.typed.get(name) or ""):
                errors[name] = [fault]
        return errors

    def label_of(self, name: str) -> str:
        return self.takes[name].label if name in self.takes else ""

    def fields(self, errors: Mapping[str, list[str]], objecting: set[str]) -> list[controls.Control]:
        # An input that only answers a rule is not asked for until that rule objects.
        unasked = {rule.answered_by for rule in rules_of(self.step)}
        unasked -= {rule.answered_by for rule in rules_of(self.step) if rule.id in objecting}
        unasked |= set(self.record.unasked(self.step.name))
        built = (
            controls.build(name, each, self.typed, errors.get(name, []), self.act, self.station)
            for name, each in self.takes.items()
            if name not in unasked or self.typed.get(name)
        )
        answers = {"gear_text", *site_of(self.record).expected, *(rule.answered_by for rule in rules_of(self.step))}
        return [replace(each, optional=False) if each.name in answers else each for each in built if each]

    def folds(self, control: controls.Control) -> bool:
        return control.input.rare and not (control.value or control.errors or (control.search and control.search.asked))

    def _asked_of_me(self) -> list[str]:
        """The desk's own words for this step, which give the terms as the rules will apply them."""
        dues = self.record.due(self.situation) if self.record.number else ()
        mine = (due for due in dues if due.party == self.act.party and not due.waits)
        return [due.words for due in mine if any(lead.step == self.step.name for lead in due.leads)]

    def version_shown(self, name: str = "version") -> int:
        text = self.typed.get(name) or ""
        return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else 0

    def _signed_for(self, lines: list[Line]) -> list[tuple[Line, list[Fact]]]:
        """What the signer is answering: the opening, and the latest step of the table that said anything."""
        said = [line for line in lines if line.step.in_table and line.facts]
        return [
            (line, facts)
            for line in said[:1] + said[1:][-1:]
            if (facts := [fact for name, fact in line.facts.items() if name not in ("gear", "station", "except")])
        ]
