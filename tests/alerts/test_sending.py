import json
import re
from datetime import timedelta
from urllib.parse import parse_qs, urlsplit

import pytest

from railway_ops.alerts.models import Delivery
from railway_ops.operations.jobs import work_once
from tests.cast import ask, esm, fail, later, sm, work
from tests.engine.reaching import proposed
from workflows import clock
from workflows.outbox.models import Job
from workflows.staff.models import Posting, User

pytestmark = pytest.mark.usefixtures("railway")

AWKWARD = 'He said "wait" & left\nBcc: $to \\ 100% रुको'


def test_a_memo_goes_once_by_email_and_sms_to_those_advised(mail, gateway, settings):
    settings.PUBLIC_URL, settings.SMS_HEADERS = "https://ops.example.org", {"X-Key": "k"}
    settings.SMS_TEMPLATE_IDS = {"en": "1107"}
    memo = fail(symptom="blank")
    work()
    work()
    assert sorted(each["To"] for each in mail.messages) == ["controller@example.org", "esm@example.org"]
    assert re.search(f" - Signal S1, {memo.number} \\| .*Failed: No light", mail.to("esm")[0], re.S)
    assert f"https://ops.example.org{memo.page}" in mail.to("esm")[0]
    ((method, _, headers, body),) = gateway.requests
    assert (method, headers["X-Key"], json.loads(body)["to"], json.loads(body)["dlt"]) == (
        "POST",
        "k",
        "0000000001",
        "1107",
    )
    assert "SMS, Maintainer Rafiganj: Sent" in sm.browser().get(memo.page).text


@pytest.mark.parametrize("form", ["json", "form", "query"])
def test_typed_text_stays_text_in_the_gateways_request_and_in_headers(mail, gateway, settings, form):
    if form != "json":
        settings.SMS_BODY = "to=$to&message=$text" if form == "form" else ""
        settings.SMS_URL += "&to=$to&message=$text" if form == "query" else ""
    sm.take(ask("RFJ/?", gear_text=AWKWARD), "refuse", reason=AWKWARD)
    work()
    ((_, path, _, body),) = gateway.requests
    sent = json.loads(body) if form == "json" else {k: v[0] for k, v in parse_qs(body or urlsplit(path).query).items()}
    assert (sent["to"], sent["message"].count(" ".join(AWKWARD.split()))) == ("0000000001", 2)
    assert [each["Bcc"] for each in mail.messages] == [None, None]


@pytest.mark.parametrize("status", [503, 302])
def test_a_failure_to_deliver_is_shown_to_the_sender_and_retried_ever_less_often(gateway, status):
    gateway.status = status
    fail()
    tried, start = [], clock.now()
    for seconds in (0, 1, 3, 6, 8):
        with clock.pinned(start + timedelta(seconds=seconds)):
            work()
        tried.append(len(gateway.requests))
    assert tried == [1, 1, 2, 2, 3]
    desk = sm.browser().get("/").text
    assert ("The SMS to Maintainer Rafiganj has not gone" in desk, f"HTTP {status}" in desk, "SECRET" in desk) == (
        True,
        True,
        False,
    )
    gateway.status = 200
    with later(1):
        work()
    assert Delivery.objects.values_list("state", "attempts").get() == ("sent", 4)
    assert "has not gone" not in sm.browser().get("/").text


def test_a_refused_email_is_given_up_after_a_day(mail):
    mail.answer = "451 Try later"
    sm.take(fail(), "cancel", reason="Wrong signal")
    work()
    with later(24 * 60 + 1):
        work()
    cancellations = Delivery.objects.filter(advice__step="cancel")
    assert set(cancellations.values_list("state", "error")) == {("given_up", "SMTP 451")}
    assert not Job.objects.filter(name__startswith="deliver").exists()


@pytest.mark.parametrize("addressed_already", [False, True])
def test_nothing_goes_to_staff_deactivated_or_transferred_since(mail, addressed_already):
    fail()
    while addressed_already and not Delivery.objects.exists():
        work_once()
    User.objects.filter(username="controller").update(is_active=False)
    Posting.objects.filter(user__username="esm").update(stations=["GAYA"])
    work()
    assert mail.messages == []


def test_an_sm_is_alerted_only_on_duty_unless_nobody_is_and_never_for_block_working(mail):
    for user in ("sm", "relief", "sm.jhn"):
        User.objects.filter(username=user).update(email=f"{user}@example.org")
    proposed()
    ask()
    work()
    assert [each["To"] for each in mail.messages] == ["sm@example.org"]
    sm.take(sm.take_over(), "end")
    esm.take(ask(), "note")
    work()
    assert (len(mail.to("sm")), len(mail.to("relief"))) == (2, 1)


def test_an_alert_is_in_its_readers_language(mail, gateway, settings):
    settings.SMS_TEMPLATE_IDS = {"en": "1107", "hi": "1108"}
    User.objects.filter(username="esm").update(language="hi")
    memo = fail(symptom="blank")
    work()
    assert re.search(f" - सिगनल S1, {memo.number} \\| .*विफल: बत्ती बुझी हुई।", mail.to("esm")[0], re.S)
    assert "Failed: No light." in mail.to("controller")[0]
    assert json.loads(gateway.requests[0][3])["dlt"] == "1108"
