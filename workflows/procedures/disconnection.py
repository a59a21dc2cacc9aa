"""Form S&T (T/351), first half (GR 3.51(3); JPO 04/2009 para 4; JPO 02/2024 step 7)."""

from collections.abc import Iterator, Mapping
from copy import copy
from datetime import datetime, timedelta
from typing import Any

from django.db import models
from django_fsm import ANY_STATE

from workflows import clock
from workflows.engine import placing, timing
from workflows.engine.act import LATE, Act
from workflows.engine.actor import MAINTAINER, STATION_MASTER
from workflows.engine.escalation import Escalation
from workflows.engine.flags import Flag
from workflows.engine.inputs import Minutes, Moment, Prose, YesNo
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import KINDS, Due, Procedure, link_to_record
from workflows.engine.references import GearList, RecordId
from workflows.engine.refusals import WRONG_STATE, Lead, Refused
from workflows.engine.rules import Objection, rule
from workflows.engine.situation import Claim, Situation, numbers
from workflows.engine.steps import step
from workflows.network.models import is_unlisted
from workflows.procedures import paper
from workflows.procedures.interlocks import no_train_authorised, not_secured
from workflows.procedures.overrun import first_overran
from workflows.procedures.repercussion import repercussion, some_of
from workflows.procedures.unlisted import MayBeUnlisted
from workflows.staff.models import Role
from workflows.wording import say, sentence, span

REQUESTED, OFFERED = "requested", "offered"
ALLOWED, WORKING, PAUSED = IN_HAND = ("allowed", "working", "paused")
RECONNECTED, REFUSED, WITHDRAWN = "reconnected", "refused", "withdrawn"
RAN_OVER = say("Time ran out")
# Work that is entered long after it was allowed is often over already, and its next entries will say so.
TIME_TO_CATCH_UP = timedelta(minutes=5)


def worked_under(situation: Situation, refs: list[str], since: datetime) -> list[tuple[str, str]]:
    """Each gear with a disconnection of it that got past allowed, and was not already reconnected by then."""
    ended = situation.archive.ended_since(Disconnection.KIND, RECONNECTED, refs, since)
    return ended + [(held.on, held.number) for held in situation.on(refs, Held.DISCONNECTED) if held.state != ALLOWED]


@rule("not-competent", "Railway Board letter of 16.06.2023, para 2.1")
def certificate_in_force(record: Procedure, act: Act) -> Objection | None:
    """Only a Maintainer whose competency certificate is in force disconnects or reconnects gear."""
    until = act.actor.competency_until
    if not act.relayed and until < clock.day(act.now):
        return Objection(
            say(
                "Your competency certificate expired on {until}. Another Maintainer must do this.",
                until=f"{until:%d-%m-%Y}",
            )
        )
    return None


@rule("test-in-progress")
def not_under_test(notice: "Disconnection", act: Act) -> Objection | None:
    """Nobody works on gear while the SM is testing it for a reconnection."""
    if held := act.held(Held.UNDER_TEST):
        message = say(
            "A reconnection of {gear} is offered under {numbers}. The SM must accept or reject it first.",
            gear=act.situation.held_gear(held),
            numbers=numbers(held),
        )
        return Objection(message, Lead.to(held[0].number))
    return None


@rule("work-started", "GR 3.51(3)", answered_by="untouched")
def nothing_touched(notice: "Disconnection", act: Act) -> Objection | None:
    """Gear that has been touched returns to service only through a reconnection and its test."""
    if notice.state == ALLOWED and not act["untouched"]:
        return Objection(
            say(
                "{about}: work is allowed under {number}. If any was done, offer a reconnection.",
                about=notice.about,
                number=notice.number,
            ),
            notice.reconnection_lead(),
            way_out=say("Withdraw only if the gear is untouched."),
        )
    return None


class Disconnection(MayBeUnlisted):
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
    ESCALATIONS = (
        Escalation(
            "disconnection_unanswered",
            "A request for a disconnection has not been answered.",
            event="Request not answered",
            minutes=15,
            to=(Role.STATION_MASTER, Role.SECTION_CONTROLLER),
            applies=lambda notice: notice.state == REQUESTED,
        ),
        Escalation(
            "disconnection_ending",
            "The time allowed for a disconnection is about to run out.",
            event="Time about to run out",
            minutes=5,
            to=(Role.STATION_MASTER, Role.MAINTAINER),
            applies=lambda notice: notice.state in IN_HAND and not notice.overdue,
            before="due_at",
        ),
        Escalation(
            "disconnection_overrun",
            "A disconnection is still over its time.",
            event="Still over its time",
            minutes=15,
            to=(Role.FAULT_CONTROL, Role.OFFICER),
            applies=lambda notice: notice.state in IN_HAND and notice.overdue,
        ),
    )
    CHOSEN_FIRST = "gear"

    gear = models.JSONField(default=list)
    work = models.TextField()
    repercussion = models.TextField()
    minutes = models.PositiveIntegerField(help_text="As asked for, and as corrected")
    joint_with_engineering = models.BooleanField(default=False)
    reason = models.TextField(blank=True, help_text="Why it was refused or withdrawn")
    called_out = models.JSONField(default=list)
    minutes_allowed = models.PositiveIntegerField(help_text="As first asked for, with each extension")
    extension_asked = models.PositiveIntegerField(null=True)
    allowed_at = models.DateTimeField(null=True)
    due_at = models.DateTimeField(null=True)
    overdue = models.BooleanField(default=False)
    reconnected_at = models.DateTimeField(null=True)
    split_from = link_to_record("The notice whose reconnection left this gear out")

    @step(
        NEW,
        to=REQUESTED,
        by=MAINTAINER,
        signed=True,
        label="Ask for a disconnection",
        done="Disconnection requested",
        takes={
            "gear": GearList("Gear"),
            "gear_text": placing.GEAR_TEXT,
            "work": Prose("Work to be done"),
            "repercussion": Prose("Repercussion on signals", hint="Worked out from the routes. Check it."),
            "minutes": Minutes("Minutes needed", least=1),
            "joint_with_engineering": YesNo("Joint work with Engineering?", optional=True),
            "station": placing.WHICH_END,
            "failure": RecordId("Failure memo", "failure", optional=True),
            "paper_number": paper.BEGUN_ON,
        },
        rules=[certificate_in_force, paper.not_entered_yet],
        keeps=["gear", "gear_text", "work", "repercussion", "minutes", "joint_with_engineering", "paper_number"],
    )
    def open(self, act: Act) -> None:
        """I ask to disconnect this gear. I will not touch it until the SM has signed to allow it."""
        placing.tell_unlisted_apart(act)
        self.minutes_allowed = self.minutes
        self._keep_called_out(act)
        act.link(*(holding.number for holding in act.held(Held.DEFECTIVE, Held.WATCHED)))
        act.advise(Role.STATION_MASTER, text=say("Disconnection asked for {span}.", span=span(self.minutes)))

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

    @step(
        REQUESTED,
        to=ALLOWED,
        by=STATION_MASTER,
        signed=True,
        label="Allow",
        done="Disconnection allowed",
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
        takes={"reason": Prose("Reason")},
        keeps=["reason"],
    )
    def refuse(self, act: Act) -> None:
        """I refuse this disconnection. The gear is not to be touched."""
        act.advise(Role.SECTION_CONTROLLER, text=say("Disconnection refused: {reason}", reason=self.reason))
        act.advise(
            Role.MAINTAINER, user=self.authors["open"], text=say("Refused: {reason}", reason=self.reason), urgent=True
        )

    @step(
        [REQUESTED, ALLOWED],
        to=WITHDRAWN,
        by=MAINTAINER,
        signed=True,
        label="Withdraw",
        done="Withdrawn",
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
        rules=[certificate_in_force, not_secured, not_under_test],
    )
    def start(self, act: Act) -> None:
        self._keep_called_out(act)

    @step([ALLOWED, WORKING], to=PAUSED, by=MAINTAINER, relayable=True, label="Pause work", done="Work paused")
    def pause(self, act: Act) -> None:
        """Work has stopped, and everyone is clear of the gear. It stays disconnected."""

    @step(
        IN_HAND,
        by=MAINTAINER,
        relayable=True,
        label="Ask for more time",
        done="More time asked for",
        takes={"minutes": Minutes("More minutes", least=1), "reason": Prose("Reason")},
    )
    def ask_extension(self, act: Act) -> None:
        self.extension_asked = act["minutes"]

    @step(
        IN_HAND,
        when=lambda notice: notice.extension_asked is not None,
        by=STATION_MASTER,
        signed=True,
        label="Allow more time",
        done="More time allowed",
    )
    def allow_extension(self, act: Act) -> None:
        """I allow the further time that the Maintainer has asked for."""
        assert self.due_at is not None
        assert self.extension_asked is not None
        self._mind_the_time(act, act.at)
        more, self.extension_asked = self.extension_asked, None
        self.minutes_allowed += more
        self._allow_until(act, self.due_at + timedelta(minutes=more))
        self._tell_until(act)

    @step(IN_HAND, when=lambda notice: not notice.overdue, done="Time ran out")
    def run_over(self, act: Act) -> None:
        if self.due_at and act.now < self.due_at:
            raise Refused(WRONG_STATE, say("More time was allowed after this timer was set."))
        self._mind_the_time(act, act.now)

    @step(IN_HAND, when=lambda notice: notice.overdue, done="Still over its time", quiet=True)
    def still_over(self, act: Act) -> None:
        self._tell_of_overrun(act)

    @step(ANY_STATE, done="By the times now given, it ran over")
    def find_overrun(self, act: Act) -> None:
        act.flag(Flag.OVERRUN)

    @step(ANY_STATE, done="By the times now given, it did not run over")
    def withdraw_overrun(self, act: Act) -> None:
        self.overdue = False
        act.withdraw_flag(Flag.OVERRUN)
        act.overtakes.append(RAN_OVER)

    # Its reconnection moves it on.

    @step(IN_HAND, to=OFFERED, done="Reconnection offered")
    def offer(self, act: Act) -> None:
        self.extension_asked = None
        self._keep_called_out(act)
        self._mind_the_time(act, act.at)
        act.link(act.first.record.number)

    @step(OFFERED, to=PAUSED, done="Reconnection rejected")
    def take_back(self, act: Act) -> None:
        self._mind_the_time(act, act.now)

    @step(NEW, to=PAUSED, done="Left out of a reconnection, and carried over", takes={"gear": GearList("Gear")})
    def carry_over(self, act: Act) -> None:
        assert self.due_at is not None
        self._allow_until(act, self.due_at)
        text = say("Still disconnected, under a new notice.")
        act.advise(Role.MAINTAINER, user=self.authors["open"], text=text, event=say("Still disconnected"))
        act.advise_other_end(text, event=say("Still disconnected"))

    @step(
        ANY_STATE,
        done="Its time of allowing follows a correction",
        takes={"allowed_at": Moment("Allowed at")},
        keeps=["allowed_at"],
    )
    def follow_allowing(self, act: Act) -> None:
        self._allow_afresh(act)

    @step(OFFERED, to=RECONNECTED, done="Reconnection accepted", stamps="reconnected_at")
    def reconnect(self, act: Act) -> None:
        act.advise_other_end(say("Reconnected and tested."))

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
        if not self.has_ended:
            yield from (Claim(Held.CALLED_OUT, user) for user in self.called_out)

    def due(self, situation: Situation) -> Iterator[Due]:
        if self.state == REQUESTED:
            words = say(
                "Allow or refuse, for {span}. {repercussion}",
                span=span(self.minutes_allowed),
                repercussion=self.repercussion,
            )
            yield self.owed(STATION_MASTER, words, "allow", "refuse")
        elif self.state == OFFERED:
            offer = self.linked[-1]
            yield self.waiting(STATION_MASTER, say("Test the gear under {offer}.", offer=offer), offer)
        elif self.state in IN_HAND and self.due_at:
            if self.extension_asked:
                words = say("The Maintainer asks for {span} more.", span=span(self.extension_asked))
                yield self.owed(STATION_MASTER, words, "allow_extension")
            pattern = say("Time ran out at {time}.") if self.overdue else say("Allowed until {time}.")
            words = pattern.given(time=clock.show(self.due_at))
            leads = {
                ALLOWED: [self.lead("start")],
                WORKING: [self.reconnection_lead(), self.lead("pause")],
                PAUSED: [self.lead("start", say("Resume work")), self.reconnection_lead()],
            }[self.state]
            if case := situation.on(self.covers, Held.FUSES_OUT):
                leads = [Lead.to(case[0].number), *(lead for lead in leads if lead.step)]
            yield Due(MAINTAINER, words, (*leads, self.lead("ask_extension")))

    def cautions(self, step: str, situation: Situation) -> Iterator[str]:
        for each in situation.on(self.covers, Held.ON_ROUTE) if step in ("allow", "start") else ():
            yield say(
                "Train {train} is authorised past {gear} by {number}, and has not passed yet.",
                train=each.detail,
                gear=situation.held_gear([each]),
                number=each.number,
            )

    def after_correction(self, entry: timing.Happening, field: str, act: Act) -> None:
        super().after_correction(entry, field, act)
        # Minutes that the SM has not yet signed for follow the correction. Those that are allowed stay as signed.
        if (entry.step, field) == ("open", "minutes") and self.state == REQUESTED:
            self.minutes_allowed = self.minutes
        elif (entry.step, field) == ("ask_extension", "minutes") and self.extension_asked:
            self.extension_asked = act["value"]
        elif (entry.step, field) == ("allow", "at"):
            self._allow_afresh(act)

    def follow_up(self, act: Act) -> None:
        super().follow_up(act)
        if "allowed_at" in act.changes and not act.step.in_table:
            for rest in act.situation.records(Disconnection, self.linked):
                if rest.split_from_id == self.number:
                    act.cause(rest, "follow_allowing", allowed_at=act.changes["allowed_at"])
        if "about" in act.changes and act.step.name == timing.CORRECT:
            for offer in act.situation.records(KINDS["reconnection"], self.linked):
                act.cause(offer, "rename")
        is_flagged = Flag.OVERRUN in self.flags
        moved = act.step.name in (timing.CORRECT, timing.RETIME, "follow_allowing")
        if self.due_at and (moved or (is_flagged and act.step.name in ("offer", "withdraw", "allow_extension"))):
            overran = self.overran_at(act.story(), act.now) is not None
            if overran != is_flagged:
                act.cause(self, "find_overrun" if overran else "withdraw_overrun")

    def overran_at(self, told: list[timing.Happening], now: datetime) -> datetime | None:
        """When it first ran over its time, by its entries as last corrected."""
        return first_overran(told, self.allowed_at, IN_HAND, now) if self.allowed_at and self.due_at else None

    def if_in_error(self, situation: Situation) -> Due | None:
        if self.state in (REQUESTED, ALLOWED):
            return self.owed(MAINTAINER, say("Withdraw it if the gear is untouched, and ask again."), "withdraw")
        words = say("Work has begun, so it ends only by a reconnection and its test.")
        return Due(MAINTAINER, words, (self.reconnection_lead(),)) if self.state in IN_HAND else None

    def leave_out(self, staying: list[str], act: Act) -> "Disconnection":
        """Move all but this gear to a notice of its own, under the same permission."""
        inherited = (
            "station_id",
            "work",
            "repercussion",
            "minutes",
            "minutes_allowed",
            "joint_with_engineering",
            "allowed_at",
            "due_at",
            "called_out",
            "signers",
            "signed_by",
            "advised",
            "stations",
        )
        rest = Disconnection(**{name: copy(getattr(self, name)) for name in inherited})
        rest.split_from_id, rest.authors = self.number, {"open": self.authors["open"]}
        rest.linked = [self.number, act.record.number]
        rest._hold_only([ref for ref in self.covers if ref not in staying], self, act)
        act.cause(rest, "carry_over", gear=rest.gear)
        act.cause(self, "narrow", gear=list(map(placing.as_stated, staying)), rest=rest.number)
        return rest

    @step([*IN_HAND, OFFERED], done="Some gear moved to a new notice", takes={"gear": GearList("Gear that stays")})
    def narrow(self, act: Act) -> None:
        self._hold_only([ref for ref in self.covers if placing.as_stated(ref) in act["gear"]], self, act)
        self.linked = [act["rest"], *self.linked]

    def _hold_only(self, refs: list[str], original: "Disconnection", act: Act) -> None:
        stated = set(map(placing.as_stated, refs))
        self.gear = [ref for ref in original.gear if ref in stated]
        self.gear_text = original.gear_text if any(map(is_unlisted, refs)) else ""
        self.covers, self.about = refs, sentence(act.situation.named(refs, unlisted=self.gear_text))

    def summary(self) -> str:
        return self.work

    def suggest(self, step: str, given: Mapping[str, Any], situation: Situation) -> dict[str, Any]:
        if step != "open" or not given.get("gear"):
            return {}
        failures = situation.on(situation.yard.whole(*given["gear"]), Held.DEFECTIVE)
        work = (
            {
                "work": say(
                    "Attend to the failure under {numbers}", numbers=some_of([each.number for each in failures], 20)
                )
            }
            if failures
            else {}
        )
        return work | {"repercussion": repercussion(situation, given["gear"])}

    def reconnection_lead(self) -> Lead:
        return Lead(say("Offer reconnection"), kind="reconnection", given={"disconnection": self.pk})

    def _allow_until(self, act: Act, due_at: datetime) -> None:
        self.due_at, self.overdue = due_at, False
        act.timer("run_over", due_at)
        self._mind_the_time(act, act.now)

    def _allow_afresh(self, act: Act) -> None:
        """The time of allowing has been corrected, and the time allowed runs from it."""
        assert self.allowed_at is not None
        was_overdue, self.due_at = self.overdue, self.allowed_at + timedelta(minutes=self.minutes_allowed)
        if self.state in IN_HAND and not (was_overdue and self.due_at <= act.now):
            self._allow_until(act, self.due_at)
            self._tell_until(act)

    def _tell_until(self, act: Act) -> None:
        assert self.due_at is not None
        text = say("Allowed until {time}.", time=clock.show(self.due_at))
        act.advise(Role.MAINTAINER, user=self.authors["open"], text=text)

    def _mind_the_time(self, act: Act, in_hand_at: datetime) -> None:
        # Work that is offered back at the very minute is in time. Its timer rings at that minute, and is not.
        if self.due_at and not self.overdue and (in_hand_at > self.due_at or act.step.name == "run_over"):
            self.overdue = True
            act.flag(Flag.OVERRUN)
            if act.now - act.at > LATE:
                act.timer("still_over", act.now + TIME_TO_CATCH_UP)
            else:
                self._tell_of_overrun(act)

    def _tell_of_overrun(self, act: Act) -> None:
        assert self.due_at is not None
        text = say("The disconnection has run over: its time ended at {time}.", time=clock.show(self.due_at))
        act.advise(
            Role.STATION_MASTER, Role.MAINTAINER, Role.SECTION_CONTROLLER, text=text, urgent=True, event=RAN_OVER
        )

    def _keep_called_out(self, act: Act) -> None:
        """A Maintainer from elsewhere may act here until their disconnection has ended."""
        if act.role == Role.MAINTAINER and self.station_id not in act.actor.posted[Role.MAINTAINER]:
            self.called_out = sorted({*self.called_out, act.actor.user})
