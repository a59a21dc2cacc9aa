"""What an alert says, and what each channel does when it meets a fault."""

import io
import json
from base64 import b64decode

import pytest
from django.core.management import call_command

from railway_ops.alerts import channels
from railway_ops.alerts.alert import NAMES
from railway_ops.alerts.channels.sms import forms_of
from railway_ops.alerts.models import Delivery
from railway_ops.operations.jobs import work_once
from tests.cast import ask, esm, fail, later, rectify, sm, work
from workflows import clock
from workflows.engine.models import Advice
from workflows.network.models import Gear
from workflows.outbox import queue
from workflows.outbox.models import Job
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("railway")


@pytest.fixture
def sent(gateway, settings):
    """Every value of each SMS so far."""
    settings.SMS_BODY = json.dumps({name: f"${name}" for name in (*NAMES, "message", "text", "to")})
    return lambda: [json.loads(body) for *_, body in gateway.requests]


def outcomes():
    return list(Delivery.objects.order_by("pk").values_list("state", "attempts", "error"))


def test_each_event_of_a_memo_on_forty_signals_is_told_first_and_in_short_values(mail, sent):
    User.objects.filter(username="controller").update(phone="98765 43210")
    like = Gear.objects.filter(pk="RFJ/S1").values().get()
    more = [Gear.objects.create(**like | {"ref": f"RFJ/S{n}"}).ref for n in range(101, 140)]
    memo = fail(symptom="blank", also=more)
    work()
    sm.take(rectify(esm.take(memo, "acknowledge")), "close", tested=True)
    work()
    told = [each for each in sent() if each["to"] == "+919876543210"]
    assert len({each["event"] for each in told}) == len(told) > 1
    for each in told:
        assert (each["gear"], each["station"], each["number"]) == ("Signal S1 and 39 more", "RFJ", memo.number)
        assert all(0 < len(each[name]) <= 30 for name in NAMES)
        assert (each["text"].startswith(each["event"]), len(each["text"]) <= 450) == (True, True)
    subjects = [each["Subject"] for each in mail.messages if each["To"] == "controller@example.org"]
    assert subjects == [f"{each['event']} - Signal S1 and 39 more, {memo.number}" for each in told]
    assert "S139" in mail.to("controller")[0]


@pytest.mark.parametrize("language", ["en", "hi"])
def test_the_message_is_the_printed_template_with_its_slots_filled(sent, language):
    User.objects.filter(username="esm").update(language=language)
    fail()
    work()
    call_command("sms_templates", stdout=(printed := io.StringIO()))
    _, template, slots, *_ = printed.getvalue().partition(f"({language})")[2].splitlines()
    (values,) = sent()
    filled = (
        template.strip().replace("{#var#}", "{}").format(*(values[each.strip(", ")] for each in slots.split("$")[1:]))
    )
    assert values["event"].isascii() == (language == "en")
    assert (values["message"], template.count("{#var#}")) == (filled, 5)


@pytest.mark.parametrize(
    "typed",
    [
        "98765 43210",
        "098765-43210",
        "0091 9876543210",
        "+91 (0)98765 43210",
        "919876543210",
        "९८७६५ ४३२१०",
        "9876543210 / 9123456789",
    ],
)
def test_a_mobile_number_has_one_form_however_it_was_typed(typed):
    assert forms_of(typed) == {"to": "+919876543210", "to_91": "919876543210", "to_10": "9876543210"}


@pytest.mark.parametrize(("typed", "to"), [("91234 56789", "+919123456789"), ("+977 9812345678", "+9779812345678")])
def test_a_number_that_only_looks_prefixed_loses_no_digit(typed, to):
    assert forms_of(typed)["to"] == to


def test_a_200_that_does_not_say_success_has_not_gone(gateway, settings):
    settings.SMS_SUCCESS, gateway.reply = '"status": *"success"', b'{"status": "failure", "key": "SECRET"}'
    fail()
    work()
    assert outcomes() == [("failing", 1, "HTTP 200, without success")]
    gateway.reply = b'{"status":"success"}'
    with later(1):
        work()
    assert outcomes() == [("sent", 2, "")]


def test_a_wrong_pattern_of_success_does_not_send_the_same_sms_all_day(gateway, settings):
    settings.SMS_SUCCESS = "never"
    fail()
    for minutes in range(8):
        with later(minutes):
            work()
    assert (len(gateway.requests), outcomes()[0][0]) == (5, "given_up")


def test_a_key_and_token_in_the_gateways_address_are_sent_as_basic_authentication(gateway, settings):
    settings.SMS_URL = settings.SMS_URL.replace("//", "//key:to%2Fken@")
    fail()
    work()
    ((_, path, headers, _),) = gateway.requests
    assert (path, b64decode(headers["Authorization"].removeprefix("Basic "))) == ("/send?key=SECRET", b"key:to/ken")


@pytest.mark.parametrize("stage", ["answer_to_address", "answer"])
@pytest.mark.parametrize(("code", "state", "attempts"), [(550, "given_up", 1), (450, "failing", 2)])
def test_a_mail_servers_refusal_is_shown_with_its_code_and_retried_only_if_it_may_pass(
    mail, stage, code, state, attempts
):
    setattr(mail, stage, f"{code} No")
    fail()
    work()
    with later(1):
        work()
    assert set(outcomes()) == {(state, attempts, f"SMTP {code}")}
    assert f"(SMTP {code})" in sm.browser().get("/").text


def while_the_gateway_is_down(gateway, step):
    gateway.status = 503
    record = step()
    work()
    gateway.status = 200
    gateway.requests.clear()
    return record


def test_a_retried_request_never_follows_its_own_withdrawal(gateway, sent):
    User.objects.filter(username="sm").update(phone="98765 43210")
    with clock.pinned(clock.now()):
        esm.take(while_the_gateway_is_down(gateway, ask), "withdraw", reason="Not today")
        work()
    with later(1):
        work()
    assert [each["event"] for each in sent()] == ["Withdrawn"]


@pytest.mark.parametrize(("refused", "states"), [(None, ["sent", "sent"]), ("Failed: ", ["overtaken", "sent"])])
def test_an_alert_that_failed_is_tried_before_a_later_one_and_never_after_it(gateway, sent, refused, states):
    with clock.pinned(clock.now()):
        sm.take(while_the_gateway_is_down(gateway, fail), "add_symptom", symptom="blank")
        gateway.refuses = refused
        work()
    gateway.refuses = None
    with later(1):
        work()
    assert ["Further symptom" in each["text"] for each in sent()] == [False, True]
    assert [state for state, *_ in outcomes()] == states


def test_an_escalation_that_was_answered_before_it_could_be_sent_is_not_sent(mail):
    memo = fail()
    work()
    mail.answer = "451 Try later"
    with later(11):
        work()
        esm.take(memo, "acknowledge")
    mail.answer = "250 OK"
    with later(12):
        work()
    assert Delivery.objects.filter(state="overtaken", user__username="controller").exists()
    assert not any("No Maintainer has acknowledged" in each for each in mail.to("controller"))


def test_a_delivery_that_the_first_release_queued_still_goes(gateway):
    memo = fail()
    while not Delivery.objects.exists():
        work_once()
    Job.objects.all().delete()
    queue.add(queue.job("deliver", memo.number, clock.now(), delivery=Delivery.objects.get().pk))
    work()
    assert outcomes() == [("sent", 1, "")]


def test_an_advice_that_the_first_release_stored_without_an_event_leads_with_its_text(sent):
    fail(symptom="blank")
    Advice.objects.update(event="")
    work()
    assert sent()[0]["event"] == "Failed: No light"


def test_a_plain_message_keeps_its_subject_and_text(mail, sent):
    user, subject = User.objects.get(username="esm"), "The relay room at Rafiganj is to be painted"
    for channel in channels.open_to(user):
        channels.send(user, channel, "1", subject, "On Monday.", "")
    assert ([each.strip() for each in mail.to("esm")], sent()[0]["text"]) == (
        [f"{subject} | On Monday."],
        f"{subject}. On Monday.",
    )
