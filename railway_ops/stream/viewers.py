"""Whose each session is, and what they may see: what `signed_in` settles for one page, for hundreds at once."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple

from django.contrib.auth import HASH_SESSION_KEY, SESSION_KEY
from django.contrib.sessions.models import Session
from django.db.models import Sum
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from railway_ops.accounts.sessions import SessionStore
from railway_ops.web.access import first_owed
from workflows.engine.models import Held, Hold, Record
from workflows.network.edition import shelf
from workflows.network.models import Station
from workflows.staff.models import Posting, Role, User


class Viewer(NamedTuple):
    user: str
    roles: frozenset[str]
    stations: frozenset[str]
    # For a Loco Pilot, this rises with each step on a record of their own.
    own_beat: int = 0

    def sees_as(self, other: "Viewer") -> bool:
        return (self.user, self.roles, self.stations) == (other.user, other.roles, other.stations)


def viewers(session_keys: Collection[str]) -> dict[str, Viewer]:
    """A session is left out if a page would not be shown to it."""
    sessions = _sessions(session_keys)
    users = User.objects.filter(is_active=True).in_bulk({int(each[SESSION_KEY]) for each in sessions.values()})
    seeing = _as_they_stand(users)
    return {
        key: seeing[user.pk]
        for key, session in sessions.items()
        if (user := users.get(int(session[SESSION_KEY])))
        and constant_time_compare(session.get(HASH_SESSION_KEY, ""), user.get_session_auth_hash())
        and not first_owed(user, seeing[user.pk].roles, session)
    }


def _sessions(keys: Collection[str]) -> dict[str, dict[str, Any]]:
    store, current = SessionStore(), Session.objects.filter(pk__in=keys, expire_date__gt=timezone.now())
    decoded = {key: store.decode(data) for key, data in current.values_list("pk", "session_data")}
    return {key: session for key, session in decoded.items() if SESSION_KEY in session}


def _as_they_stand(users: dict[int, User]) -> dict[int, Viewer]:
    roles: dict[str, set[str]] = defaultdict(set)
    stations: dict[str, set[str]] = defaultdict(set)
    postings = Posting.objects.filter(user__in=users).values_list("user", "role", "division", "stations")
    divisions = _divisions()
    for pk, role, division, listed in postings:
        roles[name := users[pk].username].add(role)
        if role != Role.LOCO_PILOT:
            stations[name].update(listed or divisions.get(division, ()))

    def holding(role: Role) -> list[str]:
        return [name for name, held in roles.items() if role in held]

    call_outs = Hold.objects.filter(what=Held.CALLED_OUT, on__in=holding(Role.MAINTAINER))
    for name, called_to, station in call_outs.values_list("on", "detail", "record__station"):
        stations[name].add(called_to or station)
    own = Record.objects.filter(shown_to__in=holding(Role.LOCO_PILOT)).values_list("shown_to")
    beats = dict(own.annotate(Sum("version")))
    return {
        pk: Viewer(name := user.username, frozenset(roles[name]), frozenset(stations[name]), beats.get(name, 0))
        for pk, user in users.items()
    }


def _divisions() -> dict[str, list[str]]:
    if "divisions' stations" not in (kept := shelf()):
        found = defaultdict(list)
        for division, code in (rows := Station.objects.values_list("division", "code")):
            found[division].append(code)
        kept.put("divisions' stations", dict(found), len(rows) // 10)
    divisions: dict[str, list[str]] = kept["divisions' stations"]
    return divisions
