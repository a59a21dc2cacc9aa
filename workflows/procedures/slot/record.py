"""A slot's steps. It holds no gear, and only the SM's signature on a Form T/351 lets work begin."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any

from django.db import models

from workflows import clock
from workflows.engine import placing, timing
from workflows.engine.act import Act
from workflows.engine.actor import CONTROLLER, MAINTAINER, OFFICER, SUPERVISOR, Party
from workflows.engine.escalation import Escalation
from workflows.engine.inputs import MomentAhead, Prose, YesNo
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import Due, Procedure
from workflows.engine.references import GearList
from workflows.engine.refusals import Refused
from workflows.engine.rules import OURS
from workflows.engine.situation import Claim, Situation
from workflows.engine.steps import step
from workflows.procedures.repercussion import repercussion
from workflows.procedures.slot import guidance
from workflows.procedures.slot.rules import Length, officer_if_long, starts_ahead
from workflows.procedures.slot.terms import (
    AHEAD,
    APPROVED,
    CONTROLLERS_MINUTES,
    DUE,
    ENDED,
    LINGERS,
    REFUSED,
    REQUESTED,
    SHORTLY,
    SOURCE,
    TAKEN,
    UNANSWERED,
    UNUSED,
    USED,
    WITHDRAWN,
)
from workflows.staff.models import Role
from workflows.wording import joined, say

# Someone who is both acts as the Officer.
APPROVERS = [OFFICER, CONTROLLER]
WHEN = {
    "starts_at": MomentAhead("Day and time of its start"),
    "minutes": Length("Minutes needed", least=1, hint="Over 60 needs an Officer. The most is one day."),
}
REASON = {"reason": Prose("Reason")}
# Headings of the advices that are withdrawn once the slot has moved on.
ASKED, GRANTED, FALLS_DUE = say("Slot asked for"), say("Slot approved"), say("Slot is due")


def has_no_notice(slot: "Slot") -> bool:
    return not slot.notices


class Slot(Procedure):
    KIND, SERIES = "slot", "PD"
    TITLE, REGISTER = "Planned disconnection", "Planned disconnection"
    STATES = {
        REQUESTED: "Requested",
        APPROVED: "Approved",
        DUE: "Due now",
        TAKEN: "Asked of the SM",
        USED: "Used",
        UNUSED: "Not used",
        UNANSWERED: "Never answered",
        REFUSED: "Refused",
        WITHDRAWN: "Withdrawn",
    }
    PATH = (REQUESTED, APPROVED, DUE, TAKEN, USED)
    IMPLIES = {DUE: APPROVED}
    ENDINGS = ENDED
    HANDED_OVER = ALERTS = True
    CHOSEN_FIRST = "gear"
    API_FIELDS = (
        *("gear", "gear_text", "work", "repercussion", "joint_with_engineering", "asked_for", "minutes_asked"),
        *("starts_at", "minutes", "ends_at", "approved_at", "answered_by", "reason", "notices"),
    )
    ESCALATIONS = (
        Escalation(
            "slot_unanswered",
            "A slot is soon to start, and has not been answered.",
            event="Request not answered",
            minutes=120,
            to=(Role.SECTION_CONTROLLER, Role.OFFICER),
            applies=lambda slot: slot.state == REQUESTED,
            before="starts_at",
        ),
    )

    gear = models.JSONField(default=list)
    gear_text = models.CharField(max_length=200, blank=True)
    work = models.TextField()
    repercussion = models.TextField()
    joint_with_engineering = models.BooleanField(default=False)
    asked_as = models.CharField(max_length=20, help_text="The role of whoever asked")
    asked_for = models.DateTimeField(help_text="The start that was asked for, as corrected")
    minutes_asked = models.PositiveIntegerField()
    starts_at = models.DateTimeField(db_index=True, help_text="As it stands, after any move")
    minutes = models.PositiveIntegerField()
    ends_at = models.DateTimeField()
    approved_at = models.DateTimeField(null=True, help_text="Empty unless its present time has been granted")
    answered_by = models.CharField(max_length=100, blank=True)
    reason = models.TextField(blank=True, help_text="Why it was moved, refused or withdrawn")
    notices = models.JSONField(default=dict, help_text="Each T/351 that stands under it, with the gear that it took")
    begun = models.JSONField(default=list, help_text="Those of them under which work has begun")

    @step(
        NEW,
        to=REQUESTED,
        by=[MAINTAINER, SUPERVISOR],
        signed=True,
        label="Ask for a slot",
        done=ASKED,
        cites=SOURCE,
        takes={
            "gear": GearList("Gear"),
            "gear_text": placing.GEAR_TEXT,
            **WHEN,
            "work": Prose("Work to be done"),
            "repercussion": Prose("Repercussion on signals", hint="Worked out from the routes. Check it."),
            "joint_with_engineering": YesNo("Joint work with Engineering?", optional=True),
            "station": placing.WHICH_END,
        },
        settles=starts_ahead,
        keeps=["gear", "gear_text", "work", "repercussion", "joint_with_engineering"],
    )
    def open(self, act: Act) -> None:
        """I ask for this slot. On the day, nothing will be touched until the SM has signed to allow it."""
        placing.tell_unlisted_apart(act)
        self.asked_as, self.asked_for, self.minutes_asked = str(act.role), clock.parse(act["starts_at"]), act["minutes"]
        self._set_time(self.asked_for, self.minutes_asked)
        self._seek_approval(act)

    @step(
        REQUESTED,
        to=[APPROVED, DUE],
        by=APPROVERS,
        signed=True,
        label="Approve",
        done=GRANTED,
        cites=SOURCE,
        rules=[officer_if_long],
        stamps="approved_at",
    )
    def approve(self, act: Act) -> str:
        """I approve this slot. It does not take the place of the SM's permission."""
        return self._grant(act, say("Approved: {when}.", when=self.when))

    @step(
        AHEAD,
        when=has_no_notice,
        to=AHEAD,
        by=APPROVERS,
        signed=True,
        label="Move it",
        done="Slot moved",
        cites=SOURCE,
        takes=WHEN | REASON,
        settles=starts_ahead,
        keeps=["reason"],
        stamps="approved_at",
    )
    def move(self, act: Act) -> str:
        """I give this slot the time stated here. It does not take the place of the SM's permission."""
        self._set_time(clock.parse(act["starts_at"]), act["minutes"])
        text = say("Moved to {when}: {reason}", when=self.when, reason=self.reason)
        if not officer_if_long.test(self, act):
            return self._grant(act, text)
        self._seek_approval(act)
        self._tell_its_people(act, joined([say("It waits for an Officer."), text]))
        return REQUESTED

    @step(
        AHEAD,
        when=has_no_notice,
        to=REFUSED,
        by=APPROVERS,
        signed=True,
        label="Refuse",
        done="Slot refused",
        cites=OURS,
        takes=REASON,
        keeps=["reason"],
    )
    def refuse(self, act: Act) -> None:
        """I refuse this slot, and take back any approval that it had."""
        self._tell_its_people(act, say("Refused, for {when}: {reason}", when=self.when, reason=self.reason))
        self.approved_at, self.answered_by = None, act.actor.name

    @step(
        AHEAD,
        when=has_no_notice,
        to=WITHDRAWN,
        by=[MAINTAINER, SUPERVISOR],
        label="Withdraw",
        done="Withdrawn",
        cites=OURS,
        takes=REASON,
        keeps=["reason"],
    )
    def withdraw(self, act: Act) -> None:
        self._tell_its_people(act, say("Withdrawn, for {when}: {reason}", when=self.when, reason=self.reason))

    # The clock moves it on, and so does a correction of its time.

    @step(APPROVED, to=DUE, done=FALLS_DUE)
    def fall_due(self, act: Act) -> None:
        if not self.falls_due_at <= act.now < self.lapses_at:
            raise Refused.stale_timer()
        self._call_the_maintainer(act)

    @step(AHEAD, to=[UNANSWERED, UNUSED, TAKEN, USED], done="Its time has passed")
    def lapse(self, act: Act) -> str:
        if act.now < self.lapses_at:
            raise Refused.stale_timer()
        if self.state != REQUESTED:
            return self._by_its_notices(act)
        self._tell_its_people(act, say("Nobody answered before its time had passed: {when}.", when=self.when))
        return UNANSWERED

    @step(AHEAD, to=REQUESTED, done="Its time was corrected, so it is asked for afresh")
    def ask_afresh(self, act: Act) -> None:
        was_approved = self.approved_at
        self._seek_approval(act)
        if was_approved:
            self._tell_its_people(act, say("Corrected to {when}. It must be approved again.", when=self.when))

    # Each Form T/351 that is raised under it moves it on.

    @step([APPROVED, DUE, TAKEN], to=[DUE, TAKEN], done="Slot taken up")
    def take_up(self, act: Act) -> str:
        notice = act.first.record
        self.notices[notice.number] = self.gear_among(notice.covers)
        act.link(notice.number)
        return self._by_its_notices(act)

    @step([DUE, TAKEN], to=[DUE, TAKEN, USED, UNUSED], done="Slot freed of an earlier request")
    def release(self, act: Act) -> str:
        del self.notices[act["notice"]]
        return self._by_its_notices(act)

    @step([DUE, TAKEN], to=[DUE, TAKEN, USED], done="Slot used")
    def use(self, act: Act) -> str:
        self.begun.append(act["notice"])
        return self._by_its_notices(act)

    @property
    def needs_officer(self) -> bool:
        return self.minutes > CONTROLLERS_MINUTES

    @property
    def approver(self) -> Party:
        """Whom it waits for. An Officer may also answer a short one."""
        return OFFICER if self.needs_officer else CONTROLLER

    @property
    def maintainer(self) -> str:
        """Who is expected to do the work, if that is known."""
        return self.authors["open"] if self.asked_as == Role.MAINTAINER else ""

    @property
    def falls_due_at(self) -> datetime:
        return self.starts_at - SHORTLY

    @property
    def lapses_at(self) -> datetime:
        return self.ends_at + LINGERS if self.approved_at else self.ends_at

    @property
    def when(self) -> str:
        """'30-12-2026 11:00 to 12:00', with both days if it crosses midnight."""
        start, end = clock.show(self.starts_at), clock.show(self.ends_at)
        same_day = clock.day(self.starts_at) == clock.day(self.ends_at)
        return say("{start} to {end}", start=start, end=end.split()[1] if same_day else end)

    @property
    def gear_left(self) -> list[str]:
        """What no notice has taken. Its gear may be disconnected one at a time."""
        taken = {ref for refs in self.notices.values() for ref in refs}
        return [ref for ref in self.covers if ref not in taken]

    def gear_among(self, refs: list[str]) -> list[str]:
        stated = set(map(placing.as_stated, refs))
        return [ref for ref in self.covers if placing.as_stated(ref) in stated]

    def is_open_at(self, moment: datetime) -> bool:
        """Whether a notice of that time may be raised under it. The timer that makes it due may not have rung yet."""
        return self.state in (APPROVED, DUE, TAKEN) and moment >= self.falls_due_at

    def locate(self, act: Act) -> None:
        placing.check_unlisted(act, act["gear"])
        placing.place(act, act["gear"])
        placing.cover(self, act.situation, act["gear"], act["gear_text"])

    def claims(self) -> list[Claim]:
        """Until it is due it is no open item of its station, and so is on no SM's desk and in no handover."""
        if self.state == REQUESTED:
            return [Claim(Held.OWED, detail=str(self.approver.roles[0]))]
        return super().claims() if self.state == DUE else []

    def due(self, situation: Situation) -> Iterator[Due]:
        return guidance.guidance(self, situation)

    def cautions(self, step: str, situation: Situation) -> Iterator[str]:
        if step in ("approve", "move"):
            yield from guidance.about_its_gear(self, situation)
        elif step == timing.CORRECT and self.approved_at and self._can_change:
            yield say("If you correct its start or its minutes, it must be approved again.")

    def summary(self) -> str:
        return joined([self.when, self.work], ": ")

    def suggest(self, step: str, given: Mapping[str, Any], situation: Situation) -> dict[str, Any]:
        if step == "move":
            return {"starts_at": clock.show(self.starts_at), "minutes": str(self.minutes)}
        return {"repercussion": repercussion(situation, given["gear"])} if step == "open" and given["gear"] else {}

    def if_in_error(self, situation: Situation) -> Due | None:
        return self.owed(MAINTAINER, say("End it, and ask again."), "withdraw") if self._can_change else None

    def after_correction(self, entry: timing.Happening, field: str, act: Act) -> None:
        if field == "gear_text":
            placing.rename_unlisted(act)
        if field not in WHEN:
            return
        starts_at, minutes = clock.parse(entry.stated["starts_at"]), entry.stated["minutes"]
        if entry.step == "open":
            self.asked_for, self.minutes_asked = starts_at, minutes
            # Correcting the request changes neither a time that was moved, nor an approved one that has been used.
            if "move" in self.authors or (self.approved_at and not self._can_change):
                return
        elif not self._can_change and minutes > max(self.minutes, CONTROLLERS_MINUTES) and act.party != OFFICER:
            raise Refused.invalid(value=say("Only an Officer can now make this slot longer than an hour."))
        self._set_time(starts_at, minutes)

    def follow_up(self, act: Act) -> None:
        super().follow_up(act)
        if act.step.name == timing.CORRECT and act.changes.keys() & WHEN.keys():
            if self._can_change:
                act.cause(self, "ask_afresh")
            elif not self.has_ended:
                act.timer("lapse", self.lapses_at)

    @property
    def _can_change(self) -> bool:
        return self.state in AHEAD and has_no_notice(self)

    def _set_time(self, starts_at: datetime, minutes: int) -> None:
        self.starts_at, self.minutes, self.ends_at = starts_at, minutes, starts_at + timedelta(minutes=minutes)

    def _seek_approval(self, act: Act) -> None:
        self.approved_at, self.answered_by = None, ""
        act.overtakes += [ASKED, GRANTED, FALLS_DUE]
        act.advise(*self.approver.roles, text=self.summary(), event=ASKED)
        act.timer("lapse", self.lapses_at)

    def _grant(self, act: Act, text: str) -> str:
        self.answered_by = act.actor.name
        self._tell_its_people(act, text, event=GRANTED)
        act.timer("lapse", self.lapses_at)
        if act.now < self.falls_due_at:
            act.timer("fall_due", self.falls_due_at)
            return APPROVED
        self._call_the_maintainer(act)
        return DUE

    def _call_the_maintainer(self, act: Act) -> None:
        act.overtakes.append(GRANTED)
        act.advise(Role.MAINTAINER, text=say("Planned for {when}.", when=self.when), event=FALLS_DUE)

    def _tell_its_people(self, act: Act, text: str, event: str = "") -> None:
        """Whoever asked; and the Controller, who plans the trains round an approved slot."""
        act.overtakes += [ASKED, GRANTED, FALLS_DUE]
        if act.actor.user != self.authors["open"]:
            act.advise(Role(self.asked_as), user=self.authors["open"], text=text, event=event)
        if act.role != Role.SECTION_CONTROLLER and (self.approved_at or self.state != REQUESTED):
            act.advise(Role.SECTION_CONTROLLER, text=text, event=event)

    def _by_its_notices(self, act: Act) -> str:
        if self.gear_left and act.now < self.lapses_at:
            return DUE
        act.overtakes += [GRANTED, FALLS_DUE]
        if self.notices.keys() - set(self.begun):
            return TAKEN
        return USED if self.begun else UNUSED
