import io

import pytest
from django.core.management import CommandError, call_command

from railway_ops.alerts.models import Delivery
from tests.alerts.test_push import service, turn_on  # noqa: F401
from tests.services import free_port
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("railway")


def send(*words):
    out = io.StringIO()
    try:
        call_command("send_test_alert", "esm", *words, stdout=out)
    except CommandError as error:
        out.write(f"Exit 1: {error}")
    return out.getvalue().splitlines()


@pytest.fixture
def reachable():
    User.objects.filter(username="esm").update(email="esm@example.org", phone="9000000001")


def test_it_goes_through_each_channel_in_the_readers_language(reachable, mail, gateway, request):
    phone = turn_on(push := request.getfixturevalue("service"))
    User.objects.filter(username="esm").update(language="hi")
    assert send() == [
        "Email: taken by the mail server for esm@example.org.",
        "SMS: taken by the gateway for 9000000001. Its reply was not read: RAILWAY_OPS_SMS_SUCCESS is not set.",
        f"Push alert: taken by {push.host} for phone 1.",
        "Ask Maintainer Rafiganj whether it arrived.",
    ]
    assert ("परीक्षण" in mail.to("esm")[0], "+919000000001" in gateway.requests[0][3]) == (True, True)
    assert (phone.messages[0]["title"], Delivery.objects.count()) == ("परीक्षण अलर्ट", 0)


def test_a_channel_that_fails_says_why_and_stops_no_other(reachable, mail, gateway, request, settings):
    push = request.getfixturevalue("service")
    turn_on(push).status = 410
    turn_on(push)
    settings.EMAIL_PORT, gateway.status = free_port(), 401
    assert send() == [
        "Email: FAILED for esm@example.org, at the mail server: nothing is listening at its host and port.",
        "SMS: FAILED for 9000000001, at the gateway: it answered HTTP 401.",
        f"Push alert: FAILED for phone 1, at {push.host}: HTTP 410.",
        f"Push alert: taken by {push.host} for phone 2.",
        "Exit 1: Not every alert was taken.",
    ]
    gateway.status, settings.SMS_SUCCESS = 200, "success"
    assert "does not match RAILWAY_OPS_SMS_SUCCESS" in send("--channel=sms")[0]


def test_with_no_way_to_reach_them_it_says_what_is_lacking(gateway):
    User.objects.filter(username="esm").update(phone="")
    assert send() == [
        "Email: not tried, since RAILWAY_OPS_SMTP_URL is not set.",
        "SMS: not tried, since esm has no phone number.",
        "Push alert: not tried, since RAILWAY_OPS_PUSH_HOSTS allows no push service.",
        "Exit 1: No alert was sent.",
    ]
