"""The inputs that name an action, its owner and its day."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from django.core.exceptions import ValidationError

from workflows import clock
from workflows.engine import queries
from workflows.engine.act import Act
from workflows.engine.actor import Actor
from workflows.engine.inputs import Count, Day, Option
from workflows.engine.references import UserName
from workflows.procedures.investigation.terms import ENGINEERS, Action
from workflows.staff.models import Role
from workflows.wording import quoted, say

FURTHEST = timedelta(days=366)


def engineer_at(station: str, person: Actor | None) -> Role | None:
    """The role in which someone may own an action there. A call-out ends, so only a posting counts."""
    return next((role for role in ENGINEERS if person and station in person.posted.get(role, ())), None)


def pending_in(record: Any) -> list[Action]:
    pending: list[Action] = record.pending
    return pending


class Owner(UserName):
    def __init__(self, label: str, **more: Any) -> None:
        super().__init__(label, Role.MAINTAINER, **more)

    def check(self, value: Any, act: Act) -> None:
        if not engineer_at(station := act.record.station_id, act.situation.archive.actor(value)):
            words = say("{value} is not a Maintainer, Supervisor or Officer for {station}.")
            raise ValidationError(words.given(value=quoted(value), station=station))

    def offer(self, act: Act, station: str) -> list[Option]:
        people = queries.posted_at({station: act.yard.station(station).division_id}, ENGINEERS)
        in_order = sorted((each for each in people if each.stations), key=lambda each: ENGINEERS.index(each.role))
        return list({each.user: Option(each.user, f"{each.name}, {each.designation}") for each in in_order}.values())


class Deadline(Day):
    def check(self, value: Any, act: Act) -> None:
        today = clock.day(act.now)
        if not today <= date.fromisoformat(value) <= today + FURTHEST:
            raise ValidationError(say("Give a day from today to a year ahead."))


class PendingAction(Count):
    def check(self, value: Any, act: Act) -> None:
        if value not in (each.number for each in pending_in(act.record)):
            raise ValidationError(say("No action {value} is still to do.", value=value))

    def show_in_history(self, value: Any, changes: Mapping[str, Any]) -> str:
        named = (f"{value}. {each['what']}" for each in changes.get("actions", ()) if each["number"] == value)
        return next(named, self.show(value))

    def offer(self, act: Act, station: str) -> list[Option]:
        theirs = (
            each for each in pending_in(act.record) if act.role != Role.MAINTAINER or each.owner == act.actor.user
        )
        return [Option(str(each.number), f"{each.number}. {each.what}", each.owner_name) for each in theirs]
