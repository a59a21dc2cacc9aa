"""Whom a desk may need to ring."""

from typing import NamedTuple

from workflows.engine import queries
from workflows.engine.archive import StoredSituation
from workflows.staff.models import Role
from workflows.wording import say

RUNG_BY_AN_SM = (Role.MAINTAINER, Role.SUPERVISOR, Role.SECTION_CONTROLLER, Role.FAULT_CONTROL)


class Contact(NamedTuple):
    post: str
    name: str
    phone: str


def directory(station: str, situation: StoredSituation) -> list[Contact]:
    """An SM's Maintainers, Supervisor, Control and neighbours."""
    yard = situation.yard
    people = queries.posted_at({station: yard.station(station).division_id}, RUNG_BY_AN_SM)
    people.sort(key=lambda person: RUNG_BY_AN_SM.index(person.role))
    # Someone who holds two of these roles is listed once.
    once = {person.user: person for person in people}
    ends = (code for each in yard.sections_at(station) for code in yard.ends_of(each.code) if code != station)
    neighbours = [yard.station(code) for code in dict.fromkeys(ends)]
    return [
        *(Contact(each.role.label, each.name, each.phone) for each in once.values()),
        *(Contact(each.called, say("The SM at {code}", code=each.called), each.phone) for each in neighbours),
    ]
