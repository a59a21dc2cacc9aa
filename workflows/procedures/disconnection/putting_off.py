"""“Not now, at 21:30.” The request is refused, and stays in view until it is asked again. All of this is ours."""

from datetime import timedelta
from typing import Self

from django.db import models

from workflows import clock
from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.actor import MAINTAINER
from workflows.engine.inputs import MomentAhead, check_is_ahead
from workflows.engine.models import Held
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import Refused
from workflows.engine.rules import OURS
from workflows.engine.steps import step
from workflows.procedures.disconnection.terms import REFUSED
from workflows.procedures.slot.terms import LINGERS
from workflows.staff.models import Role
from workflows.wording import say

ASK_AGAIN_AT = MomentAhead("Not now: ask again at", optional=True, hint="Such as 21:30. It promises nothing.")
TIME_TO_ASK = say("Time to ask again")


def within_a_day(act: Act) -> None:
    too_far = say("This is over a day away. For another day, the Maintainer asks for a slot.")
    check_is_ahead(act, "ask_again_at", timedelta(days=1), too_far)


def is_put_off(notice: "MayBePutOff") -> bool:
    return notice.put_off


class MayBePutOff(Procedure):
    ask_again_at = models.DateTimeField(null=True, help_text="The time that the SM named in refusing it")
    put_off = models.BooleanField(default=False, help_text="It has yet to be asked again")

    class Meta:
        abstract = True

    @step(REFUSED, when=is_put_off, by=MAINTAINER, label="I will not ask again", done="Not asked again", cites=OURS)
    def drop(self, act: Act) -> None:
        self._stop_waiting(act)

    @step(REFUSED, when=is_put_off, done=TIME_TO_ASK, quiet=True)
    def remind(self, act: Act) -> None:
        self._check_timer(act, timedelta())
        act.advise(Role.MAINTAINER, user=self.authors["open"], text=say("It is the time that the SM named."))

    @step(REFUSED, when=is_put_off, done="Not asked again")
    def lapse(self, act: Act) -> None:
        self._check_timer(act, LINGERS)
        self._stop_waiting(act)

    @step(REFUSED, when=is_put_off, done="Asked again")
    def give_way(self, act: Act) -> None:
        act.link(act.first.record.number)
        self._stop_waiting(act)

    @property
    def not_now(self) -> str:
        """The SM's answer, if it named a time."""
        return say("Not now. Ask again at {time}.", time=clock.show(self.ask_again_at)) if self.ask_again_at else ""

    def _repeated(self, act: Act) -> list[Self]:
        """The requests for any of this gear that were put off."""
        waiting = (
            each.number for each in act.situation.at(self.station_id, Held.OUTSTANDING) if each.kind == self.KIND
        )
        gear = set(map(placing.as_stated, self.covers))
        found = act.situation.records(type(self), waiting)
        return [each for each in found if not gear.isdisjoint(map(placing.as_stated, each.covers))]

    def _wait(self, act: Act) -> None:
        if self.ask_again_at:
            self.put_off = True
            act.timer("remind", self.ask_again_at)
            act.timer("lapse", self.ask_again_at + LINGERS)

    def _stop_waiting(self, act: Act) -> None:
        self.put_off = False
        act.overtakes += [self.steps["refuse"].done, TIME_TO_ASK]

    def _check_timer(self, act: Act, after: timedelta) -> None:
        if self.ask_again_at and act.now < self.ask_again_at + after:
            raise Refused.stale_timer()
