"""Who is told to look, and whose stream ends. Each turn is the real one, taken by hand on the test's own database."""

import asyncio
from datetime import timedelta

import pytest
from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import OperationalError, connection

from railway_ops.stream import hub as hubs
from railway_ops.stream.changes import Watch
from railway_ops.stream.viewers import viewers
from tests.cast import Person, authorise, esm, fail, fault, officer, pilot, sm, sm_gaya, stranger
from workflows import clock
from workflows.engine.archive import load_actor
from workflows.ledger.writing import stir
from workflows.staff.models import Posting, User

pytestmark = pytest.mark.usefixtures("railway")


def session_of(person):
    return person.browser().cookies[settings.SESSION_COOKIE_NAME].value


class Desks:
    def __init__(self, *people):
        self.hub = hubs.Hub()
        self.listeners = {person: hubs.Listener(session_of(person)) for person in people}
        self.hub.listeners.update(self.listeners.values())
        assert self.told() == dict.fromkeys(people, "look")

    def told(self):
        """What one turn says to each, heartbeats aside."""
        # The test's transaction is seen only through its own connection.
        ours = connection.connection
        self.hub._thread.submit(lambda: setattr(connection, "connection", ours)).result()
        try:
            return asyncio.run(self._told())
        finally:
            self.hub._thread.submit(lambda: setattr(connection, "connection", None)).result()

    async def _told(self):
        await self.hub._turn()
        for listener in self.listeners.values():
            listener.tell("heartbeat")
        words = {person: await each.next_word() or "ended" for person, each in self.listeners.items()}
        return {person: word for person, word in words.items() if word != "heartbeat"}


def test_a_step_wakes_only_the_desks_that_see_its_station():
    desks = Desks(sm, esm, officer, sm_gaya, stranger, pilot)
    assert desks.told() == {}
    fail()
    assert desks.told() == {sm: "look", esm: "look", officer: "look"}
    assert desks.told() == {}


def test_what_changes_with_no_step_wakes_them_too():
    desks = Desks(sm, sm_gaya)
    stir(["RFJ"])
    assert desks.told() == {sm: "look"}


def test_a_loco_pilot_hears_of_their_own_records_and_of_nothing_else():
    desks = Desks(pilot)
    memo = fail()
    assert desks.told() == {}
    User.objects.filter(username="esm").update(name="Another name")
    assert desks.told() == {}
    authority = authorise(loco_pilot="pilot")
    assert desks.told() == {pilot: "look"}
    esm.take(memo, "acknowledge")
    assert desks.told() == {}
    sm.take(authority, "cancel", reason="Another route")
    assert desks.told() == {pilot: "look"}


def test_a_call_out_to_a_station_that_was_not_watched_has_the_browser_ask_afresh():
    memo, desks = fail(), Desks(stranger)
    fault.take(memo, "call_out", maintainer="stranger")
    assert desks.told() == {stranger: "ended"}
    desks = Desks(stranger)
    stranger.take(memo, "acknowledge")
    assert desks.told() == {stranger: "look"}


@pytest.mark.parametrize(
    "change",
    [
        lambda: User.objects.filter(username="esm").update(is_active=False),
        lambda: User.objects.filter(username="esm").update(password="another"),
        lambda: Posting.objects.filter(user__username="esm").update(stations=["GAYA"]),
        lambda: Posting.objects.filter(user__username="esm").delete(),
    ],
)
def test_a_change_of_account_or_posting_ends_that_stream_at_once_and_no_other(change):
    desks = Desks(sm, esm)
    change()
    assert desks.told() == {esm: "ended"}


@pytest.mark.parametrize(
    "lapse",
    [
        lambda settings: Session.objects.all().delete(),
        lambda settings: Session.objects.update(expire_date=clock.now() - timedelta(seconds=1)),
        lambda settings: User.objects.filter(username="officer").update(password_is_one_time=True),
        lambda settings: setattr(settings, "REQUIRE_TOTP", True),
        lambda settings: setattr(settings, "SECRET_KEY", "another"),
    ],
)
@pytest.mark.parametrize("at_the_next_step", [True, False])
def test_a_session_that_may_no_longer_see_is_told_nothing_more(lapse, at_the_next_step, settings, monkeypatch):
    monkeypatch.setattr(hubs, "CHECKED_EVERY", 3600 * at_the_next_step)
    desks = Desks(officer)
    lapse(settings)
    stir(["RFJ"] * at_the_next_step)
    assert desks.told() == {officer: "ended"}


def test_everyone_is_watched_over_just_what_their_pages_show(django_assert_num_queries):
    fault.take(fail(), "call_out", maintainer="stranger")
    names = {session_of(Person(user.username)): user.username for user in User.objects.all()}
    viewers(names)
    with django_assert_num_queries(6):
        found = viewers([*names, "nobodys"])
    assert {each.user: each.stations for each in found.values()} == {
        name: actor.sight if (actor := load_actor(name)) else frozenset() for name in names.values()
    }


def test_a_quiet_turn_costs_one_query(django_assert_num_queries):
    (watch := Watch()).changes()
    with django_assert_num_queries(1):
        assert not any(watch.changes())


def test_losing_the_database_ends_every_stream(monkeypatch):
    def lost(watch):
        raise OperationalError

    async def first_word():
        return await hubs.Hub().join("anyones").next_word()

    monkeypatch.setattr(Watch, "changes", lost)
    assert asyncio.run(first_word()) == ""
