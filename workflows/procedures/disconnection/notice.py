"""A disconnection's steps. Those for more time are in time_allowed.py, and for asking again in putting_off.py."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any

from django.db import models

from workflows.engine import placing, timing
from workflows.engine.act import Act
from workflows.engine.actor import MAINTAINER, STATION_MASTER
from workflows.engine.inputs import Minutes, Moment, Prose, YesNo
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import KINDS, Due, Procedure, link_to_record
from workflows.engine.references import GearList, RecordId
from workflows.engine.refusals import Lead
from workflows.engine.rules import OURS
from workflows.engine.situation import Claim, Situation
from workflows.engine.steps import step
from workflows.network.models import is_unlisted
from workflows.procedures import paper
from workflows.procedures.call_outs import KeepsCallOut
from workflows.procedures.disconnection import escalations, guidance, planned
from workflows.procedures.disconnection.putting_off import ASK_AGAIN_AT, MayBePutOff, within_a_day
from workflows.procedures.disconnection.rules import certificate_in_force, not_under_test, nothing_touched
from workflows.procedures.disconnection.splitting import hold_only
from workflows.procedures.disconnection.terms import (
    ALLOWED,
    IN_HAND,
    OFFERED,
    PAUSED,
    RECONNECTED,
    REFUSED,
    REQUESTED,
    WITHDRAWN,
    WORKING,
)
from workflows.procedures.disconnection.time_allowed import TimeAllowed
from workflows.procedures.interlocks import no_train_authorised, not_secured
from workflows.procedures.repercussion import repercussion
from workflows.procedures.unlisted import MayBeUnlisted
from workflows.staff.models import Role
from workflows.wording import joined, say, some_of, span


def worked_under(situation: Situation, refs: list[str], since: datetime) -> list[tuple[str, str]]:
    """Each gear with a disconnection of it that got past allowed, and was not already reconnected by then."""
    ended = situation.archive.ended_since(Disconnection.KIND, RECONNECTED, refs, since)
    return ended + [(held.on, held.number) for held in situation.on(refs, Held.DISCONNECTED) if held.state != ALLOWED]


class Disconnection(MayBeUnlisted, TimeAllowed, MayBePutOff, KeepsCallOut):
    KIND, SERIES = "disconnection", "DM"
    TITLE, REGISTER = "Disconnection notice", "Disconnection"
    STATES = {
        REQUESTED: "Requested",
        ALLOWED: "Allowed",
        WORKING: "Work in progress",
        PAUSED: "Work paused",
        OFFERED: "Reconnection offered",
        RECONNECTED: "Reconnected",
        REFUSED: "Refused",
        WITHDRAWN: "Withdrawn",
    }
    PATH = (REQUESTED, ALLOWED, WORKING, OFFERED, RECONNECTED)
    ENDINGS = (RECONNECTED, REFUSED, WITHDRAWN)
    HANDED_OVER = DETAINS = ALERTS = True
    CHOSEN_FIRST = "gear"
    ESCALATIONS = escalations.ALL
    API_FIELDS = (
        *("gear", "gear_text", "listed_as", "work", "repercussion", "minutes", "joint_with_engineering", "reason"),
        *("called_out", "minutes_allowed", "extension_asked", "allowed_at", "due_at", "overdue", "reconnected_at"),
        *("split_from", "slot", "ask_again_at"),
    )

    gear = models.JSONField(default=list)
    work = models.TextField()
    repercussion = models.TextField()
    minutes = models.PositiveIntegerField(help_text="As asked for, and as corrected")
    joint_with_engineering = models.BooleanField(default=False)
    reason = models.TextField(blank=True, help_text="Why it was refused or withdrawn")
    reconnected_at = models.DateTimeField(null=True)
    split_from = link_to_record("The notice whose reconnection left this gear out")
    slot = link_to_record("The planned slot under which it was asked for")

    @step(
        NEW,
        to=REQUESTED,
        by=MAINTAINER,
        signed=True,
        label="Ask for a disconnection",
        done="Disconnection requested",
        cites="JPO 04/2009 para 4; JPO 02/2024 step 7",
        takes={
            "gear": GearList("Gear"),
            "gear_text": placing.GEAR_TEXT,
            "work": Prose("Work to be done"),
            "repercussion": Prose("Repercussion on signals", hint="Worked out from the routes. Check it."),
            "minutes": Minutes("Minutes needed", least=1),
            "joint_with_engineering": YesNo("Joint work with Engineering?", optional=True),
            "station": placing.WHICH_END,
            "failure": RecordId("Failure memo", "failure", optional=True),
            "consent": RecordId("Consent memo", "consent", optional=True),
            "slot": RecordId("Planned disconnection", "slot", optional=True),
            "paper_number": paper.BEGUN_ON,
        },
        rules=[certificate_in_force, paper.not_entered_yet, planned.slot_is_open],
        keeps=["gear", "gear_text", "work", "repercussion", "minutes", "joint_with_engineering", "paper_number"],
    )
    def open(self, act: Act) -> None:
        """I ask to disconnect this gear. I will not touch it until the SM has signed to allow it."""
        placing.tell_unlisted_apart(act)
        self.minutes_allowed = self.minutes
        self.keep_called_out(act)
        act.link(*(holding.number for holding in act.held(Held.DEFECTIVE, Held.WATCHED)))
        act.link(*(consent.number for consent in self._in_place_of(act["consent"], act.situation)))
        repeated = self._repeated(act)
        planned.take_up_a_slot(self, act, repeated)
        for earlier in repeated:
            act.link(act.cause(earlier, "give_way").number)
        act.advise(Role.STATION_MASTER, text=say("Disconnection asked for {span}.", span=span(self.minutes)))

    @step(
        REQUESTED,
        to=ALLOWED,
        by=STATION_MASTER,
        signed=True,
        label="Allow",
        done="Disconnection allowed",
        cites="GR 3.51(3)",
        rules=[no_train_authorised, not_secured, not_under_test],
        stamps="allowed_at",
    )
    def allow(self, act: Act) -> None:
        """I allow this disconnection. Work may start, and the gear is out of use until I accept it back."""
        act.advise(Role.MAINTAINER, user=self.authors["open"], text=say("Allowed. You may start work."))
        act.advise_other_end(say("Disconnected: {repercussion}", repercussion=self.repercussion))
        self._allow_until(act, act.at + timedelta(minutes=self.minutes_allowed))

    @step(
        REQUESTED,
        to=REFUSED,
        by=STATION_MASTER,
        signed=True,
        label="Refuse",
        done="Disconnection refused",
        cites="GR 3.51(3)",
        takes={"reason": Prose("Reason"), "ask_again_at": ASK_AGAIN_AT},
        settles=within_a_day,
        keeps=["reason", "ask_again_at"],
    )
    def refuse(self, act: Act) -> None:
        """I refuse this disconnection. The gear is not to be touched."""
        self._wait(act)
        text = say("Disconnection refused: {reason}", reason=self.reason)
        act.advise(Role.SECTION_CONTROLLER, text=joined([text, self.not_now], " · "))
        text = joined([say("Refused: {reason}", reason=self.reason), self.not_now], " · ")
        act.advise(Role.MAINTAINER, user=self.authors["open"], text=text, urgent=True)

    @step(
        [REQUESTED, ALLOWED],
        to=WITHDRAWN,
        by=MAINTAINER,
        signed=True,
        label="Withdraw",
        done="Withdrawn",
        cites=OURS,
        takes={"reason": Prose("Reason"), "untouched": YesNo("Is the gear untouched?", optional=True)},
        rules=[nothing_touched],
        keeps=["reason"],
    )
    def withdraw(self, act: Act) -> None:
        """I withdraw this disconnection. No work has been done under it."""
        self._mind_the_time(act, act.at)
        act.advise_again(say("Withdrawn: {reason}", reason=self.reason))

    @step(
        [ALLOWED, PAUSED],
        to=WORKING,
        by=MAINTAINER,
        relayable=True,
        binds=True,
        label="Start work",
        done="Work started",
        cites="GR 3.51(3)",
        rules=[certificate_in_force, not_secured, not_under_test],
    )
    def start(self, act: Act) -> None:
        self.keep_called_out(act)

    @step(
        [ALLOWED, WORKING], to=PAUSED, by=MAINTAINER, relayable=True, label="Pause work", done="Work paused", cites=OURS
    )
    def pause(self, act: Act) -> None:
        """Work has stopped, and everyone is clear of the gear. It stays disconnected."""

    # Its reconnection moves it on.

    @step(IN_HAND, to=OFFERED, done="Reconnection offered")
    def offer(self, act: Act) -> None:
        self.extension_asked = None
        self.keep_called_out(act)
        self._mind_the_time(act, act.at)
        act.link(act.first.record.number)

    @step(OFFERED, to=PAUSED, done="Reconnection rejected")
    def take_back(self, act: Act) -> None:
        self._mind_the_time(act, act.now)

    @step(OFFERED, to=RECONNECTED, done="Reconnection accepted", stamps="reconnected_at")
    def reconnect(self, act: Act) -> None:
        act.advise_other_end(say("Reconnected and tested."))

    @step(
        [*IN_HAND, OFFERED],
        done="Some gear moved to a new notice",
        takes={"gear": GearList("Gear left on this record")},
    )
    def narrow(self, act: Act) -> None:
        hold_only(self, [ref for ref in self.covers if placing.as_stated(ref) in act["gear"]], self, act)
        self.linked = [act["rest"], *self.linked]

    @step(NEW, to=PAUSED, done="Left out of a reconnection, and carried over", takes={"gear": GearList("Gear")})
    def carry_over(self, act: Act) -> None:
        assert self.due_at is not None
        self._allow_until(act, self.due_at)
        text = say("Still disconnected, under a new notice.")
        act.advise(Role.MAINTAINER, user=self.authors["open"], text=text, event=say("Still disconnected"))
        act.advise_other_end(text, event=say("Still disconnected"))

    @paper.entry(
        to=RECONNECTED,
        label="Enter a disconnection and reconnection from paper",
        takes={
            "gear": GearList("Gear"),
            "gear_text": placing.GEAR_TEXT,
            "work": Prose("Work done"),
            "repercussion": Prose("Repercussion on signals"),
            "minutes": Minutes("Minutes needed", least=1),
            "at": Moment("Asked at"),
            "allowed_at": Moment("Allowed at"),
            "reconnected_at": Moment("Tested and accepted at"),
        },
    )
    def from_paper(self, act: Act) -> None:
        """This is a true copy of a paper memo that is finished. It changes nothing that is out of use now."""
        paper.enter(act, ended_at=self.reconnected_at)
        self.minutes_allowed = self.minutes

    def locate(self, act: Act) -> None:
        refs = act["gear"]
        placing.check_unlisted(act, refs)
        placing.place(act, refs)
        # Unlisted gear is the failure's own gear only if this notice was raised from that memo.
        if act["failure"] and (number := act.situation.archive.number_of("failure", act["failure"])):
            known = {placing.as_stated(ref): ref for ref in act.situation.record(KINDS["failure"], number).covers}
            refs = [known.get(ref, ref) if is_unlisted(ref) else ref for ref in refs]
        placing.cover(self, act.situation, refs, act["gear_text"])

    def holds(self) -> Iterator[Claim]:
        whats = {
            REQUESTED: [Held.ASKED_FOR],
            ALLOWED: [Held.DISCONNECTED, Held.WORKED_ON],
            WORKING: [Held.DISCONNECTED, Held.WORKED_ON],
            PAUSED: [Held.DISCONNECTED],
            OFFERED: [Held.DISCONNECTED, Held.UNDER_TEST],
        }
        yield from (Claim(what, ref) for what in whats.get(self.state, ()) for ref in self.covers)
        if self.put_off:
            yield Claim(Held.OUTSTANDING)
        yield from self.call_outs()

    def due(self, situation: Situation) -> Iterator[Due]:
        return guidance.guidance(self, situation)

    def if_in_error(self, situation: Situation) -> Due | None:
        return guidance.if_in_error(self, situation)

    def after_correction(self, entry: timing.Happening, field: str, act: Act) -> None:
        super().after_correction(entry, field, act)
        # Minutes that the SM has not yet signed for follow the correction. Those that are allowed stay as signed.
        if (entry.step, field) == ("open", "minutes") and self.state == REQUESTED:
            self.minutes_allowed = self.minutes
        elif (entry.step, field) == ("ask_extension", "minutes") and self.extension_asked:
            self.extension_asked = act["value"]
        elif (entry.step, field) == ("allow", "at"):
            self._allow_afresh(act)
        elif field == "ask_again_at" and self.put_off:
            self._wait(act)
            act.advise(Role.MAINTAINER, user=self.authors["open"], text=self.not_now)

    def follow_up(self, act: Act) -> None:
        super().follow_up(act)
        if "allowed_at" in act.changes and not act.step.in_table:
            for rest in act.situation.records(Disconnection, self.linked):
                if rest.split_from_id == self.number:
                    act.cause(rest, "follow_allowing", allowed_at=act.changes["allowed_at"])
        if "about" in act.changes and act.step.name == timing.CORRECT:
            for offer in act.situation.records(KINDS["reconnection"], self.linked):
                act.cause(offer, "rename")
        self._judge_the_overrun(act)
        planned.keep_the_slot_in_step(self, act)

    def cautions(self, step: str, situation: Situation) -> Iterator[str]:
        if step in ("allow", "start"):
            yield from guidance.trains_on_their_way(situation, self.covers)

    def summary(self) -> str:
        return self.work

    def suggest(self, step: str, given: Mapping[str, Any], situation: Situation) -> dict[str, Any]:
        if step != "open" or not given.get("gear"):
            return {}
        suggested = {"repercussion": repercussion(situation, given["gear"])}
        if failures := situation.on(situation.yard.whole(*given["gear"]), Held.DEFECTIVE):
            memos = some_of(list(dict.fromkeys(each.number for each in failures)), 20)
            suggested["work"] = say("Attend to the failure under {numbers}", numbers=memos)
        for consent in self._in_place_of(given.get("consent"), situation):
            suggested["work"] = consent.summary()
        return suggested

    def reconnection_lead(self) -> Lead:
        return Lead(say("Offer reconnection"), kind="reconnection", given={"disconnection": self.pk})

    def asking_again(self) -> Lead:
        return Lead(say("Ask again"), kind=self.KIND, given={"like": self.number})

    def _in_place_of(self, consent_id: object, situation: Situation) -> list[Procedure]:
        """The consent from which this notice is raised, if it is still open here."""
        here = situation.at(self.station_id, Held.OPEN) if consent_id and self.station_id else ()
        consents = situation.records(KINDS["consent"], (each.number for each in here if each.kind == "consent"))
        return [consent for consent in consents if consent.pk == consent_id]
