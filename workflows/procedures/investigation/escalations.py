"""Chasing an investigation. Nothing here is a matter of minutes, so each word goes out at nine in the morning."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from workflows import clock
from workflows.engine.act import Act
from workflows.engine.escalation import Escalation
from workflows.engine.models import Record
from workflows.procedures.investigation.guidance import in_charge, overdue
from workflows.procedures.investigation.terms import OPEN, Action
from workflows.staff.models import Role
from workflows.wording import say

DAY = 24 * 60
OVERDUE = say("Action overdue")
DAYS_TO_THE_OFFICER = 3
DAYS_FOR_FINDINGS = 7


def _morning_after(day: date, minutes: int) -> datetime:
    return clock.midnight(day) + timedelta(days=1, hours=9, minutes=minutes)


class Stalled(Escalation):
    def due(self, act: Act) -> datetime:
        return _morning_after(clock.day(act.now), self.minutes)


@dataclass(kw_only=True)
class Overdue(Escalation):
    """It goes to the action's owner too. With nobody in `to`, it goes to whoever is in charge when it fires."""

    action: Action

    def mark(self, record: Record) -> str:
        return f"{self.name} {self.action.number} {self.action.due_on}"

    def due(self, act: Act) -> datetime:
        return _morning_after(self.action.day, self.minutes)

    def tell(self, act: Act) -> None:
        action, roles = self.action, self.to or in_charge(act.record, act.situation).roles
        text = overdue(action)
        act.advise(*roles, text=text, urgent=True, event=self.event)
        if action.owner and action.owner_role not in roles:
            act.advise(Role(action.owner_role), user=action.owner, text=text, urgent=True, event=self.event)


NO_FINDINGS = Stalled(
    "no_findings",
    "An investigation has waited a week for its findings.",
    event="No findings yet",
    minutes=DAYS_FOR_FINDINGS * DAY,
    to=(Role.SUPERVISOR, Role.OFFICER),
    applies=lambda record: record.state == OPEN,
)


def of_action(action: Action) -> Iterator[Overdue]:
    yield Overdue("action_overdue", say("An action is overdue."), 0, (), event=OVERDUE, action=action)
    words, wait = say("An action is still overdue."), DAYS_TO_THE_OFFICER * DAY
    yield Overdue("action_still_overdue", words, wait, (Role.OFFICER,), event=OVERDUE, action=action)
