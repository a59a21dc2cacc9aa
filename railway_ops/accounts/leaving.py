"""What follows when someone is deactivated or loses a posting: their duty ends, and others hear of their work."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from django.db import transaction

from railway_ops.accounts import sessions
from railway_ops.accounts.models import Subscription
from workflows.engine import gateway
from workflows.engine.actor import MAINTAINER, SYSTEM, Actor
from workflows.engine.archive import load_actor
from workflows.engine.models import Held, Hold, Record
from workflows.ledger.writing import INSTALLATION, Pen, station_chain
from workflows.procedures.investigation.fields import engineer_at
from workflows.staff.models import Posting, Role, User


@contextmanager
def seeing_off(usernames: Collection[str], by: User | None) -> Iterator[None]:
    """Put it around any change to these people's postings, or to whether they are active."""
    people, actor = set(usernames), Actor(by.username, by.name) if by else SYSTEM
    with transaction.atomic():
        _lock_their_stations(people)
        # Someone may have gone under an earlier release, and coming back must not put them on duty again.
        _end_lapsed_duties(people, actor)
        work, away = _work_in_hand(people), _inactive(people)
        yield
        _end_lapsed_duties(people, actor)
        for number, user in sorted(work - _work_in_hand(people)):
            gateway.cause(number, "lose_maintainer", actor, name=User.objects.get(username=user).name)
        _disown_actions(people, actor)
        sessions.end_those_of(away ^ _inactive(people))
        Subscription.objects.filter(user__is_active=False).delete()


def _inactive(people: set[str]) -> set[int]:
    return {pk for pk, name in User.objects.filter(is_active=False).values_list("pk", "username") if name in people}


def _lock_their_stations(people: set[str]) -> None:
    """So that none of them takes over duty meanwhile. All at once, in the order that every step takes its locks."""
    postings = Posting.objects.filter(role__in=[Role.STATION_MASTER, Role.MAINTAINER, Role.SUPERVISOR])
    posted = (codes for user, codes in postings.values_list("user__username", "stations") if user in people)
    Pen().lock([INSTALLATION, *(station_chain(code) for codes in posted for code in codes)])


def _end_lapsed_duties(people: set[str], by: Actor) -> None:
    for user, number in Hold.objects.filter(what=Held.ON_DUTY).values_list("on", "record__number"):
        if user in people and not ((holder := load_actor(user)) and holder.on_duty_at):
            gateway.cause(number, "lapse", by)


def _disown_actions(people: set[str], by: Actor) -> None:
    owed = Hold.objects.filter(what=Held.OWED).values_list("on", "record__number", "record__station")
    for user, number, station in sorted(set(owed)):
        if user in people and not engineer_at(station, load_actor(user)):
            gateway.cause(number, "lose_owner", by, owner=user)


def _work_in_hand(people: set[str]) -> set[tuple[str, str]]:
    """Each open record that one of them has signed or been called out to as a Maintainer, and may still act on."""
    records = Record.objects.filter(hold_rows__what=Held.OPEN).values_list("number", "station", "signers").distinct()
    signed = [
        (number, station, user)
        for number, station, signers in records
        for user, side in signers.items()
        if side == MAINTAINER.name
    ]
    called = Hold.objects.filter(what=Held.CALLED_OUT).values_list("record__number", "record__station", "on")
    return {
        (number, user)
        for number, station, user in [*signed, *called]
        if user in people and (actor := load_actor(user)) and _may_maintain(actor, station)
    }


def _may_maintain(actor: Actor, station: str) -> bool:
    return Role.MAINTAINER in actor.roles and station in actor.stations(Role.MAINTAINER)
