import zlib
from base64 import urlsafe_b64encode

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.api.calling import Api, told
from tests.cast import acknowledged, ago, authorise, correct, esm, fail, sm, sm_imge
from tests.engine.reaching import REACH
from workflows import clock
from workflows.engine import feed
from workflows.engine.archive import load_actor
from workflows.engine.models import Record
from workflows.ledger.following import Cursor
from workflows.ledger.models import Entry
from workflows.ledger.writing import writing

pytestmark = pytest.mark.usefixtures("railway")


def test_each_step_comes_once_with_who_took_it_and_the_record_as_it_stands():
    officer = Api("officer")
    path = officer.from_now()
    memo = acknowledged()
    (opened, answered), path = officer.follow(path)
    assert told([opened, answered]) == [("failure.open", memo.number), ("failure.acknowledge", memo.number)]
    assert (opened["moved_to"], opened["by"]["user"], answered["by"]["role"]) == ("issued", "sm", "maintainer")
    assert opened["record"] | {"steps": None} == officer.get(f"failure/{memo.id}") | {"steps": None}
    assert opened["id"] == Entry.objects.filter(subject=memo.number).earliest("seq").digest
    assert officer.follow(path) == ([], path)


def test_a_step_entered_late_and_a_correction_come_when_they_are_entered():
    officer, memo = Api("officer"), fail()
    path = officer.from_now()
    late = fail("RFJ/S2", at=ago(90))
    correct(sm, memo, "open", "at", ago(30))
    changes, _ = officer.follow(path)
    assert told(changes) == [("failure.open", late.number), ("failure.correct", memo.number)]
    assert changes[1]["moved_to"] is None


def test_with_no_cursor_it_gives_everything_in_order_whatever_the_size_of_a_page(monkeypatch):
    memo = fail()
    fail("RFJ-IMGE/A71", by=sm_imge)
    esm.take(memo, "acknowledge")
    everything = [each.digest for each in Entry.objects.filter(chain__startswith="station").order_by("pk")]
    for size in (1, 2, 3, 100):
        monkeypatch.setattr(feed, "PAGE", size)
        assert [each["id"] for each in Api("officer").follow()[0]] == everything


def test_each_person_is_given_the_steps_of_just_the_records_that_they_see():
    callers = {user: Api(user) for user in ("sm", "sm.jhn", "sm.imge", "officer.dnr")}
    for kind, states in REACH.items():
        with transaction.atomic():
            next(iter(states.values()))()
            for user, api in callers.items():
                seen = [each.number for each in filter(load_actor(user).sees, Record.objects.all())]
                entries = Entry.objects.filter(subject__in=seen).order_by("pk")
                assert [each["id"] for each in api.follow()[0]] == [each.digest for each in entries], (kind, user)
            transaction.set_rollback(True)


def test_a_loco_pilot_has_no_feed():
    fail()
    authorise(loco_pilot="pilot")
    assert Api("pilot").refusal("changes") == (403, "wrong-role")


def test_it_is_narrowed_by_kind_and_place_and_next_keeps_that():
    officer = Api("officer")
    paths = [officer.from_now(**query) for query in ({"kind": "failure"}, {"station": "imge,GAYA"}, {"kind": "reset"})]
    here, in_section = fail(), fail("RFJ-IMGE/A71")
    found = [[number for _, number in told(officer.follow(path)[0])] for path in paths]
    assert found == [[here.number, in_section.number], [in_section.number], []]
    assert officer.follow(division="ddu")[0] == officer.follow()[0]


@pytest.mark.parametrize(
    "query",
    [
        *({"cursor": each} for each in ("12", "é", "eJwDAAAAAAE", str(Cursor({"station:RFJ": 1}))[:-3])),
        {"cursor": urlsafe_b64encode(zlib.compress(b"0 " + b"0" * 10**6)).decode()},
        *({"kind": "memo"}, {"station": "ARA"}, {"division": "DNR"}, {"station": "\0"}, {"after": "1"}, {"cls": ""}),
        {"kind": ["failure", "reset"]},
    ],
    ids=lambda query: str(query)[:30],
)
def test_what_it_does_not_understand_is_refused_by_name(query):
    assert Api("officer").refusal("changes", **query) == (422, "invalid", *query)


def test_a_cursor_from_before_a_restore_is_refused_even_when_the_chain_has_grown_again():
    officer = Api("officer")
    with transaction.atomic():
        fail()
        path = officer.from_now()
        transaction.set_rollback(True)
    assert officer.refusal(path) == (409, "cursor-lost")
    acknowledged("RFJ/S2")
    assert officer.refusal(path) == (409, "cursor-lost")


def write(chains):
    with writing() as pen:
        for chain in chains:
            pen.append(chain, "filler", at=clock.iso(clock.now()))


@settings(max_examples=25)
@given(st.lists(st.lists(st.sampled_from("abcd"), max_size=9), max_size=5), st.integers(1, 6))
def test_however_writing_and_reading_alternate_each_entry_is_read_once_and_in_order(railway, bursts, most):
    with transaction.atomic():
        read, cursor, more = [], Cursor(), True
        while bursts or more:
            write(bursts.pop() if bursts else [])
            entries, cursor, more = Cursor.parse(str(cursor)).read_on(list("abcd"), most)
            read += entries
        assert read == list(Entry.objects.filter(subject="filler").order_by("pk"))
        transaction.set_rollback(True)


@pytest.mark.skipif(connection.vendor != "sqlite", reason="It counts SQLite's instructions")
def test_a_page_costs_the_same_however_much_is_stored_before_and_after_it():
    chains = [f"chain:{number}" for number in range(5)]

    def cost(cursor):
        steps = []
        connection.connection.set_progress_handler(lambda: steps.append(1), 10)
        with CaptureQueriesContext(connection) as queries:
            assert len(cursor.read_on(chains, 20)[0]) == 20
        connection.connection.set_progress_handler(None, 0)
        return [len(queries), len(steps)]

    with transaction.atomic():
        write(chains * 30)
        at_first = cost(Cursor(dict.fromkeys(chains, 1)))
        write(chains * 400)
        for place in (1, 400):
            assert cost(Cursor(dict.fromkeys(chains, place))) == pytest.approx(at_first, rel=0.05)
        transaction.set_rollback(True)
