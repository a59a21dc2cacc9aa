"""The time allowed for the work. Running over it is judged on when things happened, not on when they were entered."""

from datetime import datetime, timedelta

from django.db import models
from django_fsm import ANY_STATE

from workflows import clock
from workflows.engine import timing
from workflows.engine.act import LATE, Act
from workflows.engine.actor import MAINTAINER, STATION_MASTER
from workflows.engine.flags import Flag
from workflows.engine.inputs import Minutes, Moment, Prose
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import WRONG_STATE, Refused
from workflows.engine.rules import OURS
from workflows.engine.steps import step
from workflows.procedures.disconnection.terms import IN_HAND
from workflows.staff.models import Role
from workflows.wording import say

RAN_OVER = say("Time ran out")
# Work that is entered long after it was allowed is often over already, and its next entries will say so.
TIME_TO_CATCH_UP = timedelta(minutes=5)


def _first_overran(told: list[timing.Happening], allowed_at: datetime, now: datetime) -> datetime | None:
    """The first moment at which the work was in hand beyond its time. That stands still while the gear is offered."""
    minutes, since = 0, None
    for each in told:
        due = allowed_at + timedelta(minutes=minutes)
        state = each.changes.get("state")
        more_time = each.changes.get("minutes_allowed", minutes) != minutes
        if since and (more_time or (state and state not in IN_HAND)):
            if each.at > max(due, since):
                return max(due, since)
            since = since if state is None or state in IN_HAND else None
        elif state in IN_HAND:
            since = since or each.at
        minutes = each.changes.get("minutes_allowed", minutes)
    due = allowed_at + timedelta(minutes=minutes)
    return max(due, since) if since and now >= due else None


class TimeAllowed(Procedure):
    minutes_allowed = models.PositiveIntegerField(help_text="As first asked for, with each extension")
    extension_asked = models.PositiveIntegerField(null=True)
    allowed_at = models.DateTimeField(null=True)
    due_at = models.DateTimeField(null=True)
    overdue = models.BooleanField(default=False)

    class Meta:
        abstract = True

    @step(
        IN_HAND,
        by=MAINTAINER,
        relayable=True,
        label="Ask for more time",
        done="More time asked for",
        cites=OURS,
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
        cites=OURS,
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

    @step(
        ANY_STATE,
        done="Its time of allowing follows a correction",
        takes={"allowed_at": Moment("Allowed at")},
        keeps=["allowed_at"],
    )
    def follow_allowing(self, act: Act) -> None:
        self._allow_afresh(act)

    def overran_at(self, told: list[timing.Happening], now: datetime) -> datetime | None:
        """When it first ran over its time, by its entries as last corrected."""
        return _first_overran(told, self.allowed_at, now) if self.allowed_at and self.due_at else None

    def _judge_the_overrun(self, act: Act) -> None:
        """A corrected time can show an overrun or disprove one. A step that is entered late can disprove one."""
        is_flagged = Flag.OVERRUN in self.flags
        moved = act.step.name in (timing.CORRECT, timing.RETIME, "follow_allowing")
        if self.due_at and (moved or (is_flagged and act.step.name in ("offer", "withdraw", "allow_extension"))):
            overran = self.overran_at(act.story(), act.now) is not None
            if overran != is_flagged:
                act.cause(self, "find_overrun" if overran else "withdraw_overrun")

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
        # Work offered back exactly when due is in time. Work still in hand when its timer rings then is not.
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
