"""The one way in which a record changes. Pages, the API, commands and timers all come through here."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from django.db import IntegrityError, transaction
from django.utils import translation

from workflows import clock, sql
from workflows.engine import refusal_log as refusing
from workflows.engine import replays
from workflows.engine.act import Act
from workflows.engine.actor import SYSTEM, Actor
from workflows.engine.archive import StoredSituation, actor_and_yard, stored_situation
from workflows.engine.deciding import admit, begin, decide
from workflows.engine.models import Record, Replay
from workflows.engine.procedure import KINDS, Procedure
from workflows.engine.refusals import NOT_FOUND, WRONG_PIN, WRONG_ROLE, WRONG_STATE, Refused
from workflows.engine.saving import save
from workflows.engine.serializers import portraits
from workflows.engine.situation import Situation
from workflows.ledger.signing import Signing, Unsigned
from workflows.ledger.writing import Pen, station_chain, writing
from workflows.staff import pins
from workflows.wording import say

logger = logging.getLogger(__name__)

Reply = dict[str, Any]


@dataclass(frozen=True)
class Request:
    """One step. Without a `number`, a step other than `open` is on the record of the request before it."""

    kind: str
    step: str
    data: Mapping[str, Any] = field(default_factory=dict)
    number: str | None = None
    # It was noted with no signal and is sent by the phone, so its author has not seen the record as it now stands.
    deferred: bool = False


def submit(
    user: str,
    *requests: Request,
    pin: object = None,
    key: str = "",
    host: Actor | None = None,
    seen: tuple[Actor, StoredSituation] | None = None,
    passkey: Signing | None = None,
) -> Reply:
    """Take these steps under one PIN, all or none, and give the last one's record. Raises Refused.

    `key` makes a repeat harmless. `host` is the SM on whose screen the user is signing. `seen` is what a page has
    just read: it serves for the first look, and all is read again under the lock. With `passkey` in place of the
    PIN, it raises Unsigned until that has signed these very steps.
    """
    passage = Passage(user, requests, pin, key, host, seen, passkey)
    # What is written to a record is the same whichever language its writer reads in.
    with translation.override(None):
        return passage.run()


def replayed(user: str, key: str) -> Reply | None:
    """The first success under this key, if there was one."""
    return Passage(user, (), None, key, None).replay()


def rehearse(user: str, *requests: Request) -> Refused | None:
    """What these steps would meet, PIN aside. Nothing is written."""
    passage = Passage(user, requests, None, "", None)
    try:
        for _ in passage.decide_each():
            pass
    except Refused as refusal:
        return refusal
    return None


def cause(number: str, step: str, by: Actor = SYSTEM, **stated: Any) -> None:
    """Take one of the installation's own steps, as a timer, a command or an administrator does. Raises Refused."""
    found = Record.objects.filter(number=number).first()
    if found is None or step not in KINDS[found.kind].steps:
        raise Refused.not_found()
    with writing(*map(station_chain, found.stations)) as pen:
        situation = stored_situation()
        record = situation.record(KINDS[found.kind], number)
        act = Act(record, record.steps[step], by, situation, clock.now(), stated=stated)
        if act.step.by or not record.state_allows(act.step):
            raise Refused(
                WRONG_STATE,
                say(
                    "That is not possible now. {number}: {state_words}.", number=number, state_words=record.state_words
                ),
            )
        save(decide(act), pen, pin_checked=False, circumstances={})


def originate(record: Procedure, step: str, **stated: Any) -> None:
    """Open a record that has been placed already, by one of the installation's own steps. Raises Refused."""
    with writing(*map(station_chain, record.stations)) as pen:
        act = Act(record, record.steps[step], SYSTEM, stored_situation(), clock.now(), stated=stated)
        if act.step.by or not act.step.opens:
            raise Refused(NOT_FOUND, say("There is no such step."))
        save(decide(act), pen, pin_checked=False, circumstances={})


class Passage:
    """One submission's way through the gateway."""

    def __init__(
        self,
        user: str,
        requests: Sequence[Request],
        pin: object,
        key: str,
        host: Actor | None,
        seen: tuple[Actor, StoredSituation] | None = None,
        passkey: Signing | None = None,
    ) -> None:
        self.user, self.requests, self.pin, self.host = user, requests, pin, host
        self.key = key and replays.digest(key)
        self.seen, self.passkey = seen, passkey
        self.act: Act | None = None
        self.circumstances = {"on_screen_of": host.name} if host else {}
        # The statement is stored in English, and an inquiry should know if the signer read a translation.
        if (language := translation.get_language()) not in (None, "en"):
            self.circumstances["read_in"] = language

    def run(self) -> Reply:
        try:
            first = self._admit(self.requests[0], *self.seen or self._look())
            pin_checked = not self.passkey and self._check_pin()
            with transaction.atomic():
                pen = Pen()
                # With the duty's station locked too, an SM cannot act while being relieved.
                pen.lock(map(station_chain, filter(None, [*first.record.stations, first.actor.on_duty_at])))
                return self._carry_out(pen, pin_checked)
        except (IntegrityError, Unsigned):
            # The key is stored last and is unique, so a repeat that no rule refused fails there and is rolled back.
            # One that a passkey signed fails sooner, since its signature is spent.
            if reply := self.replay():
                return reply
            raise
        except Refused as refusal:
            # A repeat is often refused, for the very step that it repeats.
            if reply := self.replay():
                return reply
            self._keep(refusal)
            logger.info(
                "Refused: %s", refusal.code, extra={"user": self.user, "code": refusal.code, "step": refusal.step}
            )
            raise

    def replay(self) -> Reply | None:
        return replays.first_reply(self.user, self.key, self._fingerprint()) if self.key else None

    def _fingerprint(self) -> str:
        asked = [replays.describe(each.kind, each.step, each.number, each.data) for each in self.requests]
        return replays.digest("".join(asked)) if asked else ""

    def _look(self) -> tuple[Actor, StoredSituation]:
        actor, yard = actor_and_yard(self.user)
        return actor or Actor(self.user, self.user), stored_situation(yard)

    def _admit(self, request: Request, actor: Actor, situation: Situation) -> Act:
        self.act = None
        kind = KINDS.get(request.kind)
        step = kind.steps.get(request.step) if kind else None
        if kind is None or step is None or not step.by or step.opens != (request.number is None):
            raise Refused(NOT_FOUND, say("There is no such step."))
        record: Procedure | None
        if request.number is None:
            record = kind()
        else:
            record = next(filter(actor.sees, situation.records(kind, [request.number])), None)
        if record is None:
            raise Refused.not_found()
        self.act = begin(record, step, actor, request.data, situation, clock.now())
        self.act.deferred = request.deferred
        admit(self.act, request.data)
        if self.host and self.host.on_duty_at != record.station_id:
            raise Refused(
                WRONG_ROLE,
                say("Only the SM on duty at {station} can lend their screen for this.", station=record.station_id),
            )
        return self.act

    def _check_pin(self) -> bool:
        # On another's screen the PIN is the only proof of who is there, so every step needs it.
        if not self.host and not any(KINDS[each.kind].steps[each.step].signed for each in self.requests):
            return False
        try:
            pins.check(self.user, self.pin)
        except pins.WrongPin as error:
            raise Refused(WRONG_PIN, error.args[0]) from None
        return True

    def decide_each(self) -> Iterator[list[Act]]:
        number, (actor, situation) = None, self._look()
        for request in self.requests:
            if request.number is None and number and request.step != "open":
                request = replace(request, number=number)
            if number:
                # The step before may have changed their duty, or what has ended.
                actor = self._look()[0]
                situation.archive.forget()
            acts = decide(self._admit(request, actor, situation))
            number = acts[0].record.number
            yield acts

    def _carry_out(self, pen: Pen, pin_checked: bool) -> Reply:
        # All that was read before the lock may have changed, so it is read and checked again.
        for acts in self.decide_each():
            save(acts, pen, pin_checked, self.circumstances, self.passkey)
            pen.flush()
        pen.save()
        act = acts[0]
        (reply,) = portraits([act.record], act.actor, act.situation, act.now)
        if self.key:
            sql.insert(Replay, [Replay(user=self.user, key=self.key, request=self._fingerprint(), reply=reply)])
        event = {"user": self.user, "record": act.record.number, "step": act.step.name}
        transaction.on_commit(lambda: logger.info("%(record)s %(step)s by %(user)s", event, extra=event))
        return reply

    def _keep(self, refusal: Refused) -> None:
        if act := self.act:
            refusal.step = act.step.name
            # A record opened earlier in this submission was rolled back, and its number will be used again.
            stored = act.record.number in {request.number for request in self.requests}
            refusing.name_who_acted(refusal, act)
            refusing.keep(refusal, act, act.record.number if stored else "")
