"""Whom a desk may need to ring."""

from typing import NamedTuple

from workflows.engine.archive import StoredSituation
from workflows.staff.models import Posting, Role
from workflows.wording import say

RUNG_BY_AN_SM = (Role.MAINTAINER, Role.SECTION_CONTROLLER, Role.FAULT_CONTROL)


class Contact(NamedTuple):
    post: str
    name: str
    phone: str


def directory(station: str, situation: StoredSituation) -> list[Contact]:
    """An SM's Maintainers, Control and neighbours."""
    yard = situation.yard
    division = Posting.objects.filter(division=yard.station(station).division_id, role__in=RUNG_BY_AN_SM)
    postings = division.filter(user__is_active=True).order_by("user__name")
    people = [
        (Role(role), name, phone)
        for role, stations, name, phone in postings.values_list("role", "stations", "user__name", "user__phone")
        if station in stations or not stations
    ]
    people.sort(key=lambda person: RUNG_BY_AN_SM.index(person[0]))
    ends = (code for each in yard.sections_at(station) for code in yard.ends_of(each.code) if code != station)
    neighbours = [yard.station(code) for code in dict.fromkeys(ends)]
    return [
        *(Contact(role.label, name, phone) for role, name, phone in people),
        *(Contact(each.called, say("The SM at {code}", code=each.called), each.phone) for each in neighbours),
    ]
