import json
from datetime import timedelta

import pytest
from django.core import checks
from django.core.management import CommandError
from django.db import connection, transaction
from django.db.models import F
from django.test.utils import CaptureQueriesContext

from railway_ops.alerts.sending import address
from railway_ops.webhooks import couriers, events, sending, signing
from railway_ops.webhooks.models import Endpoint, Message
from tests.api.calling import Api, command
from tests.cast import acknowledged, esm, fail, later, officer, sm, sm_imge, work
from tests.web.test_hindi import english_in
from workflows import clock
from workflows.engine.models import Advice
from workflows.ledger.models import Entry
from workflows.outbox.models import Job
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("railway")
PAGE = "/administration/other-systems/board"


@pytest.fixture(autouse=True)
def no_threads(monkeypatch):
    """A thread would not see this test's transaction, so `send` does its rounds. test_real_worker.py has threads."""
    monkeypatch.setattr(couriers, "_serve", lambda pk: None)


@pytest.fixture
def board(add_endpoint):
    return add_endpoint("board", "--events", "steps")


def send():
    work()
    for endpoint in Endpoint.objects.filter(is_paused=False):
        while couriers.do_round(Endpoint.objects.get(pk=endpoint.pk)):
            pass


def age(**by):
    """The receiver checks our clock against its own, so the messages are moved back and the clock is left."""
    Message.objects.update(queued_at=F("queued_at") - timedelta(**by), due=F("due") - timedelta(**by))


def states():
    return list(Message.objects.order_by("pk").values_list("state", "attempts", "error"))


def test_each_step_from_then_on_is_sent_once_signed_and_as_the_feed_gives_it(add_endpoint):
    fail("RFJ/S2")
    board, api = add_endpoint("board", "--events", "steps"), Api("officer")
    path = api.from_now()
    with transaction.atomic():
        fail("RFJ/S7")
        transaction.set_rollback(True)
    acknowledged(details="बत्ती बुझी")
    send()
    send()
    changes, _ = api.follow(path)
    assert board.types == ["failure.open", "failure.acknowledge"]
    assert board.taken == [{"type": each["type"], "timestamp": each["recorded"], "data": each} for each in changes]
    assert [id for id, _ in board.tries] == [each["id"] for each in changes]


def test_an_alert_is_sent_with_its_named_values_and_whom_it_is_for(add_endpoint):
    pager, memo = add_endpoint("pager", "--events", "alerts"), fail()
    send()
    address(memo.number, list(Advice.objects.filter(record=memo.id).values_list("pk", flat=True)))
    send()
    assert pager.types == ["alert"] * Advice.objects.filter(record=memo.id).count()
    (alert,) = (each["data"] for each in pager.taken if each["data"]["to"]["role"] == "maintainer")
    assert (alert["gear"], alert["station"], alert["number"]) == ("Signal S1", "RFJ", memo.number)
    assert (alert["record"]["id"], "esm" in alert["to"]["users"]) == (memo.id, True)


def test_a_scope_bounds_both_and_a_wider_one_brings_no_past(add_endpoint):
    imge, resets = add_endpoint("imge", "--stations", "IMGE"), add_endpoint("resets", "--only", "reset")
    other_division = add_endpoint("dnr", "--divisions", "DNR")
    fail()
    shared = fail("RFJ-IMGE/A71", by=sm_imge)
    send()
    assert {each["data"]["record"]["number"] for each in imge.taken} == {shared.number}
    assert (set(imge.types), resets.tries, other_division.tries) == ({"alert", "failure.open"}, [], [])
    assert "secret" not in json.loads(command("set_webhook", "dnr", "--divisions", "--events", "steps"))
    memo = fail("RFJ/S2")
    send()
    assert [each["data"]["record"]["number"] for each in other_division.taken] == [memo.number]


def test_a_step_makes_the_same_queries_with_a_webhook_as_without(add_endpoint):
    def queries():
        with transaction.atomic(), CaptureQueriesContext(connection) as made:
            fail()
            statements = [each["sql"] for each in made]
            transaction.set_rollback(True)
        return statements

    queries()
    without = queries()
    add_endpoint("board")
    assert len(queries()) == len(without)
    assert [each for each in without if "railway_ops_" in each] == []


def test_a_failure_is_retried_ever_less_often_with_the_same_id_and_body(board):
    board.status = 503
    fail()
    waits = []
    for _ in range(7):
        send()
        send()
        waits.append(round((Message.objects.get().due - clock.now()).total_seconds() / 60))
        age(hours=1)
    assert (waits[2:], states()) == ([2, 10, 30, 60, 60], [("waiting", 7, "HTTP 503")])
    board.status = 200
    send()
    assert (board.types, len(set(board.tries)), states()) == (["failure.open"], 1, [("sent", 8, "")])


def test_after_a_day_it_is_given_up_and_shown_and_the_administrator_sends_it_again(board):
    board.status, browser, memo = 500, officer.browser(), acknowledged(details="SECRET")
    send()
    age(hours=25)
    send()
    age(hours=25)
    send()
    assert states() == [("given_up", 2, "HTTP 500"), ("given_up", 1, "HTTP 500")]
    assert "A webhook has messages that have not gone" in browser.get("/status").text
    assert "railway_ops_webhooks_in_trouble 1.0" in Api("officer").reply("/metrics").text
    page = browser.get(PAGE, {"state": "given_up"}).text
    assert (page.count(memo.number), "HTTP 500" in page) == (2, True)
    assert "SECRET" not in page + browser.get("/administration/other-systems").text
    board.status = 200
    browser.post(PAGE, {"again": Message.objects.latest("pk").pk})
    send()
    assert board.types == ["failure.acknowledge"]
    for _ in range(2):
        browser.post(PAGE, {"action": "again"})
        send()
    assert board.types == ["failure.acknowledge", "failure.open"]
    assert "A webhook has messages" not in browser.get("/status").text
    assert browser.get("/administration/log").text.count("webhooks: send again") == 2


def test_discarding_what_was_given_up_leaves_the_rest(board):
    board.status = 500
    acknowledged()
    send()
    Message.objects.filter(type="failure.open").update(state="given_up")
    officer.browser().post(PAGE, {"action": "discard"})
    assert states() == [("waiting", 1, "HTTP 500")]


def test_a_message_that_the_endpoint_will_not_take_holds_up_no_other(board):
    board.chokes_on = "failure.open"
    acknowledged()
    send()
    assert states() == [("waiting", 1, "HTTP 400"), ("sent", 1, "")]


def test_a_redirect_silence_and_a_closed_port_are_each_a_failure(board, monkeypatch):
    endpoint = Endpoint.objects.get()
    board.status = 302
    assert (sending.ping(endpoint), len(board.tries)) == ("HTTP 302", 1)
    monkeypatch.setattr(sending, "TIMEOUT_SECONDS", 0.05)
    board.answering.clear()
    assert sending.ping(endpoint) == "TimeoutError"
    board.answering.set()
    board.shutdown()
    board.server_close()
    assert sending.ping(endpoint) == "ConnectionRefusedError"


def test_gone_pauses_it_and_once_resumed_it_gets_the_steps_that_it_missed(board):
    board.status, memo = 410, acknowledged()
    send()
    esm.take(memo, "remark", text="On the way")
    age(minutes=5)
    send()
    assert (len(board.tries), Endpoint.objects.get().is_paused) == (1, True)
    board.status = 200
    officer.browser().post(PAGE, {"action": "resume"})
    send()
    assert sorted(board.types) == ["failure.acknowledge", "failure.open", "failure.remark"]


def test_two_workers_queue_a_step_once_and_a_dead_workers_message_is_taken_up(board, monkeypatch):
    fail()
    for endpoint in [Endpoint.objects.get(), Endpoint.objects.get()]:
        events.collect_steps(endpoint)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):  # noqa: PT012
        patch.setattr(sending, "post", lambda *_: 1 / 0)
        sending.send_next(endpoint)
    assert not sending.send_next(endpoint)
    age(minutes=2)
    send()
    assert board.types == ["failure.open"]


def test_a_replaced_secret_signs_as_well_for_a_day(board):
    old, new = board.secret, json.loads(command("set_webhook", "board", "--new-secret"))["secret"]

    def answers():
        for board.secret in (old, new):
            yield sending.ping(Endpoint.objects.get())

    assert list(answers()) == ["", ""]
    Endpoint.objects.update(secret_replaced_at=clock.now() - timedelta(hours=25))
    assert list(answers()) == ["HTTP 401", ""]
    stored = str([*Endpoint.objects.values_list(), *Entry.objects.values_list()])
    assert (old in stored, new in stored, "SECRET" in str([*Entry.objects.values_list()])) == (False,) * 3


def test_old_messages_are_cleared_away_and_removing_it_leaves_nothing(board):
    board.chokes_on = "failure.open"
    acknowledged()
    send()
    with later(8 * 24 * 60):
        couriers.prune("")
    assert states() == [("waiting", 1, "HTTP 400")]
    secret = signing.path(Endpoint.objects.get())
    command("remove_webhook", "board")
    assert (secret.exists(), states(), Job.objects.filter(name__contains="webhook").count()) == (False, [], 0)


def test_the_deploy_check_pings_each_endpoint_and_says_what_is_wrong(add_endpoint):
    def faults():
        return {each.id: each.msg for each in checks.run_checks(tags=["webhooks"], include_deployment_checks=True)}

    assert faults() == {}
    board = add_endpoint("board")
    assert (faults(), board.types) == ({}, ["ping"])
    board.status = 404
    origin = f"http://127.0.0.1:{board.server_port}"
    assert faults() == {"webhooks.E002": f"The webhook “board” at {origin} did not take a test message: HTTP 404."}
    # A paused one is sent nothing, so this address is never called.
    Endpoint.objects.update(is_paused=True, url="http://board.invalid/")
    signing.path(Endpoint.objects.get()).unlink()
    assert faults().keys() == {"webhooks.E001", "webhooks.W001", "webhooks.W002"}


def test_its_pages_are_in_hindi(board):
    board.status = 500
    sm.take(fail(), "remark", text="RFJ")
    send()
    Message.objects.filter(type="failure.open").update(state="given_up")
    Api("officer", "--days", "1")
    User.objects.update(language="hi")
    pages = [officer.browser().get(each).text for each in (PAGE, "/administration/other-systems", "/status")]
    assert english_in(" ".join(pages)) <= {"board", "http", "failure", "open", "remark"}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("set_webhook board", "give its URL"),
        ("set_webhook board ftp://127.0.0.1/", "must start with"),
        ("set_webhook board https://", "names no host"),
        ("set_webhook board https://user:password@127.0.0.1/", "no user name or password"),
        ("set_webhook board https://127.0.0.1/सूचना", "ASCII"),
        ("set_webhook a/b https://127.0.0.1/", "small letters"),
        ("set_webhook board https://127.0.0.1/ --divisions XX", "the network has no “XX”"),
        ("remove_webhook board", "There is no webhook"),
    ],
)
def test_a_command_that_cannot_mean_what_it_says_is_refused(words, cause):
    with pytest.raises(CommandError, match=cause):
        command(*words.split())
    assert not Endpoint.objects.exists()
