"""Single sign-on, against a real provider on loopback."""

import re
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qs, urlsplit

import pytest
from django.test import Client
from joserfc.jwk import ECKey

from railway_ops.accounts import actions
from railway_ops.accounts import provider as ours
from railway_ops.accounts.models import Subscription
from railway_ops.accounts.phones import COOKIE
from tests.cast import PASSWORD, fail, later, sm
from tests.provider import silent_server
from tests.services import free_port
from workflows.ledger.models import Entry
from workflows.staff.models import Posting, User

pytestmark = pytest.mark.usefixtures("railway")

NEW_PIN = {"pin": "864209", "pin_again": "864209"}
NEW_PASSWORD = {"new_password": "down home signal", "new_password_again": "down home signal"}


@pytest.fixture
def sign_on(provider, client):
    for name in ("sm", "relief", "officer"):
        User.objects.filter(username=name).update(email=f"{name}@example.org")

    def through_the_provider(name="sm", start="/sign-on", browser=client, **claims):
        provider.people[f"id-{name}"] = {"email": f"{name}@example.org", "email_verified": True} | claims
        return browser.get(provider.answer(browser.get(start).url, sub=f"id-{name}"), follow=True)

    return through_the_provider


def who(browser):
    return User.objects.filter(pk=browser.session.get("_auth_user_id")).values_list("username", flat=True).first()


def by_password(browser, password=PASSWORD):
    return browser.post("/sign-in", {"username": "sm", "password": password})


def test_with_no_provider_no_page_speaks_of_one(client):
    assert "sign-on" not in client.get("/sign-in").text + sm.browser().get("/account").text


def test_listed_staff_come_to_the_page_that_they_asked_for_and_nothing_of_theirs_changes(sign_on, client):
    def staff():
        return list(User.objects.order_by("pk").values("name", "email", "is_administrator", "password", "postings"))

    before, link = staff(), re.search(r'href="(/sign-on[^"]*)', client.get("/diary?station=RFJ", follow=True).text)[1]
    reply = sign_on(start=link, email="SM@Example.org", roles=["officer"], is_administrator=True)
    assert (who(client), reply.redirect_chain[-1][0], staff()) == ("sm", "/diary?station=RFJ", before)


def test_the_provider_is_asked_to_check_the_person_afresh_with_pkce_and_a_nonce(provider, client):
    asked = parse_qs(urlsplit(client.get("/sign-on").url).query)
    assert (asked["prompt"], asked["code_challenge_method"]) == (["login"], ["S256"])
    assert asked.keys() >= {"nonce", "state", "max_age"}


@pytest.mark.parametrize("wanted", ["//elsewhere.invalid", "https://elsewhere.invalid", "/%0Aa", "account"])
def test_it_leads_to_no_other_site(sign_on, wanted):
    assert sign_on(start=f"/sign-on?next={wanted}").redirect_chain == [("/", 302)]


@pytest.mark.parametrize(
    ("claims", "words"),
    [
        ({"email": "visitor@example.org"}, "visitor@example.org is not among the active staff"),
        ({"email": "ſm@example.org"}, "not among the active staff"),
        ({"email": "<b>\x00"}, "&lt;b&gt;"),
        ({"email_verified": False}, "has not verified the address"),
        ({"email_verified": None}, "has not verified the address"),
        ({"email": ""}, "Use your password"),
        ({"email": ["sm@example.org"]}, "Use your password"),
    ],
)
def test_nobody_else_comes_in_and_no_user_is_made(sign_on, client, claims, words):
    before = User.objects.count(), Posting.objects.count()
    assert words in sign_on(**claims).text
    assert (who(client), (User.objects.count(), Posting.objects.count())) == (None, before)


def test_a_deactivated_user_is_put_out_and_stays_out_even_through_a_shared_mailbox(sign_on, client):
    sign_on("relief")
    actions.set_active(User.objects.get(username="relief"), False)
    assert client.get("/").url.startswith("/sign-in")
    assert "not among the active staff" in sign_on("relief").text
    User.objects.filter(username="sm").update(email="relief@example.org")
    assert "Several of the staff" in sign_on("relief").text
    assert who(client) is None


def test_another_claim_is_matched_with_the_user_name(sign_on, client, settings):
    settings.OIDC_CLAIM = "preferred_username"
    assert "Use your password" in sign_on().text
    sign_on(preferred_username="Relief")
    assert who(client) == "relief"


def test_an_answer_is_good_once_and_only_in_the_browser_that_asked(sign_on, provider, client):
    provider.people["id-sm"] = {"email": "sm@example.org", "email_verified": True}
    first_press, _ = client.get("/sign-on").url, client.get("/sign-on")
    back, other = provider.answer(first_press, sub="id-sm"), Client()
    other.get("/sign-on")
    assert "Start again" in other.get(back, follow=True).text
    client.get(back)
    assert (who(client), who(other)) == ("sm", None)
    assert "used already" in client.get(back, follow=True).text
    assert who(client) == "sm"


def test_a_provider_may_tell_of_the_person_only_at_its_userinfo_endpoint(sign_on, provider, client):
    provider.is_terse = True
    sign_on()
    assert who(client) == "sm"


@pytest.mark.parametrize("wrong", [{"iss": "http://127.0.0.1:1"}, {"aud": "another"}, {"exp": 1}, {"nonce": "old"}])
def test_a_token_that_is_not_for_this_sign_on_is_refused(sign_on, provider, client, caplog, wrong):
    provider.otherwise = wrong
    assert "Use your password" in sign_on().text
    assert (who(client), "its answer was not accepted" in caplog.text) == (None, True)


def test_only_a_published_key_is_trusted_and_a_new_one_at_once(sign_on, provider, client, caplog):
    provider.signs_with = ECKey.generate_key(parameters={"kid": "1"})
    sign_on()
    assert (who(client), "bad_signature" in caplog.text) == (None, True)
    provider.key = provider.signs_with
    sign_on()
    assert who(client) == "sm"


def test_a_provider_that_remembers_the_last_person_at_the_pc_lets_nobody_in(sign_on, provider, client):
    provider.otherwise = {"auth_time": int(time.time()) - 3600}
    assert "did not ask who you are" in sign_on().text
    assert who(client) is None
    provider.otherwise = {"auth_time": 0}
    sign_on()
    assert who(client) == "sm"


def test_a_phone_is_wiped_when_another_signs_on_and_not_when_a_sign_on_fails(sign_on, provider, client):
    user = User.objects.get(username="sm")
    client.cookies[COOKIE] = mark = f"{user.pk}.{'0' * 32}"
    Subscription.objects.create(user=user, phone=mark)
    assert "cancelled" in client.get(provider.answer(client.get("/sign-on").url), follow=True).text
    sign_on()
    assert Subscription.objects.count() == 1
    sign_on("relief")
    assert (who(client), Subscription.objects.count()) == ("relief", 0)


def test_with_the_provider_down_the_password_leads_to_the_same_page(provider, client, settings, caplog):
    settings.OIDC_ISSUER = f"http://127.0.0.1:{free_port()}"
    page = client.get("/sign-on?next=/diary", follow=True).text
    assert ("Use your password" in page, 'name="next" value="/diary"' in page) == (True, True)
    assert "nothing is listening" in caplog.text
    by_password(client)
    assert who(client) == "sm"


def test_a_provider_that_hangs_holds_three_threads_and_no_password(provider, client, settings, monkeypatch, caplog):
    monkeypatch.setattr(ours, "TIMEOUT", 60)
    monkeypatch.setattr(ours, "TURN", 0.01)
    with silent_server() as silent, ThreadPoolExecutor(3) as pool:
        settings.OIDC_ISSUER = f"http://127.0.0.1:{silent.getsockname()[1]}"
        waiting = [pool.submit(ours.try_out) for _ in range(3)]
        held = [silent.accept()[0] for _ in waiting]
        page = client.get("/sign-on", follow=True).text
        by_password(client)
        still_waiting = not any(each.done() for each in waiting)
        for connection in held:
            connection.close()
    assert ("Use your password" in page, who(client), still_waiting) == (True, "sm", True)
    monkeypatch.setattr(ours, "TIMEOUT", 0.05)
    with silent_server() as silent:
        settings.OIDC_ISSUER = f"http://127.0.0.1:{silent.getsockname()[1]}"
        assert "Use your password" in Client().get("/sign-on", follow=True).text
    assert "did not answer in time" in caplog.text


def test_an_officer_still_gives_a_code(sign_on, client, settings):
    settings.REQUIRE_TOTP = True
    assert sign_on("officer").redirect_chain[-1][0] == "/sign-in/code"
    assert sign_on("officer", "/sign-on?confirm").redirect_chain[-1][0] == "/sign-in/code"
    assert client.post("/account", NEW_PIN).url == "/sign-in/code"


def test_failed_sign_ons_lock_nobody_and_a_good_one_lifts_a_lock_on_the_password(sign_on, client, settings):
    settings.AXES_FAILURE_LIMIT = 2
    for _ in range(2):
        sign_on(email_verified=False)
    assert [by_password(Client(), each).status_code for each in (PASSWORD, "a", "b", PASSWORD)] == [302, 200, 429, 429]
    sign_on()
    assert (who(client), by_password(Client()).status_code) == ("sm", 302)


@pytest.fixture
def one_time():
    return actions.reset_password(User.objects.get(username="sm"))


def test_someone_with_no_password_chooses_a_pin_locks_it_and_recovers_it(sign_on, client, one_time):
    assert "You may leave the password empty" in sign_on(start="/sign-on?next=/diary").text
    assert client.post("/account", {"pin": "135790", "pin_again": "135790"}).url == "/diary"
    assert by_password(Client(), one_time).status_code == 200

    User.objects.filter(username="sm").update(pin_misses=5)
    assert "Nothing was changed" in client.post("/account", NEW_PIN).text
    sign_on(start="/sign-on?confirm")
    assert client.post("/account", NEW_PIN).url == "/"
    assert fail(pin="864209").state == "issued"
    noted = Entry.objects.filter(subject="staff").latest("seq").content
    assert (noted["step"], noted["changes"]["subject"]) == ("choose_by_sign_on", "id-sm")

    actions.reset_pin(User.objects.get(username="sm"))
    sign_on(browser=(next_day := Client()))
    assert next_day.post("/account", NEW_PIN | NEW_PASSWORD).url == "/"
    assert by_password(Client(), NEW_PASSWORD["new_password"]).status_code == 302


def test_a_passer_by_cannot_change_the_pin_at_an_open_desk(sign_on, client):
    def is_changed():
        return client.post("/account", NEW_PIN).status_code == 302

    sign_on()
    assert not is_changed()
    assert "someone else’s sign-on" in sign_on("relief", "/sign-on?confirm").text
    assert (who(client), is_changed()) == ("sm", False)
    sign_on(start="/sign-on?confirm")
    with later(11):
        assert not is_changed()
    assert [is_changed(), is_changed()] == [True, False]


def test_a_newcomer_who_walks_away_must_confirm_again(sign_on, client, one_time):
    sign_on()
    with later(11):
        assert "Confirm with single sign-on" in client.post("/account", NEW_PIN | NEW_PASSWORD).text
    assert User.objects.get(username="sm").password_is_one_time
