import pytest
from django.test import Client

from railway_ops.accounts import actions
from railway_ops.accounts.models import Subscription
from railway_ops.alerts import push_key
from railway_ops.alerts.channels import push
from railway_ops.alerts.models import Delivery
from railway_ops.phone.subscribing import MOST_PHONES
from tests.cast import PASSWORD, authorise, esm, esm2, fail, later, pilot, sm, work
from tests.push_service import push_service
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("railway")


@pytest.fixture
def service(settings, monkeypatch, tmp_path):
    with push_service(tmp_path) as running:
        settings.PUSH_HOSTS = [running.host]
        for name, value in running.environment.items():
            monkeypatch.setenv(name, value)
        yield running


def turn_on(service, person=esm, **otherwise):
    phone = service.subscribe(push_key.public())
    phone.browser = person.browser()
    phone.page = phone.browser.post("/phone", {"do": "on"} | phone.subscription | otherwise, follow=True).text
    return phone


def sign_in(browser, user, password=PASSWORD):
    return browser.post("/sign-in", {"username": user, "password": password})


def test_a_memo_is_pushed_once_encrypted_and_under_the_sites_key(service, settings):
    settings.PUBLIC_URL = "https://ops:8443"
    phone = turn_on(service)
    memo = fail(symptom="blank")
    work()
    work()
    (message,), ((headers, body),) = phone.messages, phone.requests
    assert (message["title"], message["path"]) == (f"Failure memo issued - Signal S1, {memo.number}", memo.page)
    assert "Failed: No light." in message["body"]
    assert (headers["Urgency"], headers["TTL"], phone.claims_in(headers)["sub"]) == ("high", "43200", "https://ops")
    assert b"Signal" not in body
    assert "Push alert, Maintainer Rafiganj: Sent" in sm.browser().get(memo.page).text


def test_the_longest_advice_fits_and_is_in_its_readers_language(service):
    phone = turn_on(service)
    User.objects.filter(username="esm").update(language="hi")
    sm.take(fail(), "cancel", reason="🚦" * 2000)
    work()
    assert ("रद्द" in phone.messages[-1]["title"], "🚦🚦" in phone.messages[-1]["body"]) == (True, True)


def test_with_nothing_subscribed_no_alert_is_addressed(service):
    fail()
    work()
    assert not Delivery.objects.exists()


def test_a_loco_pilots_push_tells_of_no_signal(service):
    phone = turn_on(service, pilot)
    fail()
    authority = authorise(loco_pilot="pilot")
    sm.take(authority, "cancel", reason="S1 is stuck at OFF", collected=True)
    work()
    assert {(each["title"], each["body"].partition("\n")[2], each["path"]) for each in phone.messages} == {
        (f"There is word for you on {authority.number}", "Open it only when your train is at a stand.", authority.page)
    }


def test_a_failing_push_is_shown_to_the_sm_holds_up_no_sms_and_is_retried(service, gateway):
    phone = turn_on(service)
    phone.status = 503
    fail()
    work()
    assert len(gateway.requests) == 1
    assert "The Push alert to Maintainer Rafiganj has not gone: ring them." in sm.browser().get("/").text
    phone.status = 201
    with later(1):
        work()
    assert (len(phone.requests), "has not gone" in sm.browser().get("/").text) == (2, False)


@pytest.mark.parametrize("status", [404, 410])
def test_a_gone_subscription_is_dropped_and_the_sm_is_told(service, status):
    phone = turn_on(service)
    phone.status = status
    fail()
    work()
    with later(10):
        work()
    assert (len(phone.requests), Subscription.objects.count()) == (1, 0)
    assert f"(HTTP {status})" in sm.browser().get("/").text
    assert "Alerts are off for this phone" in phone.browser.get("/phone").text


def test_it_has_gone_if_one_of_two_phones_takes_it(service):
    old, new = turn_on(service), turn_on(service)
    old.status = 410
    fail()
    work()
    assert (len(new.messages), Delivery.objects.get().state, Subscription.objects.count()) == (1, "sent", 1)


def test_a_redirect_is_not_followed(service):
    elsewhere, phone = service.subscribe(""), turn_on(service)
    phone.status = 307
    fail()
    work()
    assert (elsewhere.requests, Delivery.objects.get().state) == ([], "failing")


def test_only_an_https_endpoint_at_a_listed_host_is_taken(service):
    for endpoint in ("http://{}/0", "https://name@{}/0", "https://{}\\@{}/0", "https://{}/0\n0", "https://{}"):
        assert (
            "not one that your administrator allows"
            in turn_on(service, endpoint=endpoint.replace("{}", service.host)).page
        )
    for wrong in ({"p256dh": "A" * 87}, {"auth": "short"}, {"endpoint": ""}):
        assert "did not give a subscription" in turn_on(service, **wrong).page
    assert not Subscription.objects.exists()


def test_a_star_stands_only_for_the_start_of_a_host(settings):
    settings.PUSH_HOSTS = ["*.push.invalid"]
    hosts = ["a.push.invalid", "apush.invalid", "a.push.invalid.invalid", "a.push.invalid:8", "b.invalid/.push.invalid"]
    assert [host for host in hosts if push.accepts(f"https://{host}/0")] == ["a.push.invalid"]


def test_a_host_that_is_taken_off_the_list_is_sent_nothing_more(service, settings):
    phone = turn_on(service)
    settings.PUSH_HOSTS = ["push.invalid"]
    fail()
    work()
    assert (phone.requests, Delivery.objects.get().error) == ([], "Not a listed push service")


def test_a_person_tests_this_phone_sees_how_it_went_and_turns_it_off(service):
    other, phone = turn_on(service), turn_on(service)
    for phone.status, words in ((403, "has not gone (HTTP 403)"), (201, "The push service took the last one")):
        phone.browser.post("/phone", {"do": "test"})
        work()
        assert words in phone.browser.get("/phone").text
    assert ([each["title"] for each in phone.messages], other.requests) == (["Test: alerts reach this phone"] * 2, [])
    phone.browser.post("/phone", {"do": "off"})
    assert Subscription.objects.get().endpoint == other.subscription["endpoint"]


def test_only_a_persons_latest_phones_are_kept(service):
    endpoints = [turn_on(service).subscription["endpoint"] for _ in range(MOST_PHONES + 1)]
    assert set(Subscription.objects.values_list("endpoint", flat=True)) == set(endpoints[1:])


ENDINGS = {
    "signing out": lambda phone: phone.browser.post("/sign-out"),
    "another's signing in": lambda phone: sign_in(phone.browser, "sm"),
    "deactivation": lambda phone: actions.set_active(User.objects.get(username="esm"), False),
    "a reset password": lambda phone: actions.reset_password(User.objects.get(username="esm")),
    "a new password chosen elsewhere": lambda phone: esm.browser().post(
        "/account", {"password": PASSWORD, "new_password": "detonators three", "new_password_again": "detonators three"}
    ),
}


@pytest.mark.parametrize("has_lapsed", [False, True])
@pytest.mark.parametrize("ending", ENDINGS)
def test_a_subscription_does_not_outlive(service, ending, has_lapsed):
    phone, colleagues = turn_on(service), turn_on(service, esm2)
    if has_lapsed:
        phone.browser.session.delete()
    ENDINGS[ending](phone)
    assert Subscription.objects.get().endpoint == colleagues.subscription["endpoint"]


def test_it_outlives_a_lapsed_session_a_strangers_wrong_password_and_its_owners_signing_in(service):
    phone = turn_on(service)
    phone.browser.session.delete()
    replies = [sign_in(phone.browser, "sm", "wrong"), sign_in(phone.browser, "esm"), sign_in(Client(), "sm")]
    fail()
    work()
    assert (len(phone.messages), ["Clear-Site-Data" in each for each in replies]) == (1, [False] * 3)
