"""Wrong PINs and passwords are counted once for the whole installation, however they arrive."""

import json
import re
from functools import partial

import pytest
from axes.models import AccessAttempt
from django.test import Client

from railway_ops.accounts.backends import PasswordHasher
from tests.cast import PASSWORD, PIN, fail, sm
from tests.stress.browsers import Browser
from tests.stress.sites import at_once

WEBS = ("web", "second")


def try_pin(site, user, web, pin):
    status, reply = site.caller(user, web).call("PUT", "me/pin", {"pin": PIN, "old_pin": pin})
    return status, json.loads(reply)["message"]


def test_five_wrong_pins_in_turn_lock_it_in_both_processes(site):
    assert [try_pin(site, "esm2", WEBS[turn % 2], "000000")[0] for turn in range(5)] == [403] * 5
    for web in WEBS:
        notice = {"gear": ["RFJ/23"], "work": "Renew contacts", "repercussion": "S1 at ON", "minutes": 30}
        status, refusal = site.caller("esm2", web).post("disconnection", notice)
        assert (status, refusal["code"], "is locked" in refusal["message"]) == (403, "wrong-pin", True)


def test_of_forty_wrong_pins_at_once_only_five_are_judged(site):
    answers = at_once(*(partial(try_pin, site, "both", WEBS[guess % 2], f"{guess:06}") for guess in range(40)))
    assert {status for status, _ in answers} == {403}
    # Were a late guess told that it is wrong, the one guess that was not would be known to be right.
    assert sorted(re.findall(r"before it locks: (\d)", str(answers))) == ["1", "2", "3", "4"]
    assert sum("is locked" in message for _, message in answers) == 36
    assert [try_pin(site, "both", web, PIN)[0] for web in WEBS] == [403, 403]


def test_of_thirty_wrong_passwords_at_once_at_most_ten_are_judged(site):
    browsers = [Browser(site.addresses[WEBS[place % 2]]) for place in range(30)]
    answers = at_once(*(partial(each.sign_in, "officer", f"guess {place}") for place, each in enumerate(browsers)))
    statuses = [status for status, _ in answers]
    assert set(statuses) <= {200, 429}
    assert statuses.count(200) <= 9
    for browser in browsers[:2]:
        assert browser.sign_in("Officer", site.passwords["officer"])[0] == 429
    assert "New PIN" in browsers[0].sign_in("fault", site.passwords["fault"])[1]


@pytest.mark.django_db
def test_a_right_password_is_refused_if_the_name_was_locked_while_it_was_being_hashed(client, monkeypatch):
    verify = PasswordHasher.verify

    def overtaken(hasher, password, encoded):
        if password == PASSWORD:
            for _ in range(10):
                Client().post("/sign-in", {"username": "sm", "password": "guess"})
        return verify(hasher, password, encoded)

    monkeypatch.setattr(PasswordHasher, "verify", overtaken)
    assert client.post("/sign-in", {"username": "sm", "password": PASSWORD}).status_code == 429
    assert client.get("/").url == "/sign-in?next=/"


@pytest.mark.django_db
def test_guessing_the_password_at_an_open_desk_locks_it_too():
    desk, new = sm.browser(), {"pin": "864209", "pin_again": "864209", "new_password": "up home signal"}
    new["new_password_again"] = new["new_password"]
    statuses = [desk.post("/account", new | {"password": each}).status_code for each in [*["guess"] * 10, PASSWORD]]
    assert statuses == [200] * 9 + [429] * 2
    assert fail(pin=PIN).state == "issued"
    kept = AccessAttempt.objects.get().post_data
    assert [secret for secret in (*new.values(), "guess") if secret in kept] == []
