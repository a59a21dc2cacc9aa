"""Enrolling and revoking a passkey, and signing in with one."""

import pytest
from django.test import Client

from railway_ops.accounts import actions
from tests.cast import PASSWORD, PIN, esm, esm2, fail, later, officer, sm
from tests.passkeys.phone import PRESENT, Phone, at_localhost
from workflows.ledger import passkeys
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("railway")
OWN, SIGN_IN = "/account/passkeys", "/sign-in/passkey"


def signed_in_by(phone, **more):
    browser = at_localhost(Client())
    browser.reply = browser.post(SIGN_IN, phone.answer(browser.get(SIGN_IN, more)))
    return browser


def is_in(browser):
    return browser.get("/").status_code == 200


def minutes(user):
    entries = (each.content for each in passkeys.entries_about([user]))
    return [(each["step"], each["actor"]["user"], each["pin_checked"]) for each in entries]


def test_enrolling_needs_the_pin_and_a_second_press_adds_nothing():
    phone = Phone(esm)
    page = phone.browser.post(OWN, {"name": "Railway <phone>", "pin": "000000"})
    assert ("not the PIN" in page.text, "data-options" in page.text) == (True, False)
    assert "Railway &lt;phone&gt;" in page.text
    made = phone.create(phone.browser.post(OWN, {"name": "Railway <phone>", "pin": PIN}))
    assert "was not added" in at_localhost(esm.browser()).post(OWN, made, follow=True).text
    assert all("is ready" in phone.browser.post(OWN, made, follow=True).text for _ in range(2))
    assert minutes("esm") == [("enrol_passkey", "esm", True)]
    assert phone.fingerprint in phone.browser.get(OWN).text
    assert "passkeys of esm: enrol passkey" in officer.browser().get("/administration/log").text


@pytest.mark.parametrize("fault", ["late", "not unlocked", "another site", "damaged"])
def test_a_doubtful_enrolment_is_not_taken(fault):
    phone = Phone(esm)
    phone.flags = PRESENT if fault == "not unlocked" else phone.flags
    phone.origin = "https://example.org" if fault == "another site" else phone.origin
    made = phone.create(phone.browser.post(OWN, {"name": "Mine", "pin": PIN}))
    with later(6 if fault == "late" else 0):
        sent = made | ({"passkey_attestation": "\0é"} if fault == "damaged" else {})
        assert "was not added" in phone.browser.post(OWN, sent, follow=True).text
    assert minutes("esm") == []


def test_at_a_numbered_address_the_page_says_where_passkeys_work(esms):
    esms.browser.defaults["HTTP_HOST"] = "127.0.0.1:8000"
    assert "localhost in place of 127.0.0.1" in esms.browser.get(OWN).text
    assert "data-ask-passkey" not in esms.browser.get(f"{fail().page}/acknowledge").text


def test_someone_with_no_passkey_is_sent_nothing_about_them(esms, client):
    memo = fail()
    pages = [at_localhost(esm2.browser()).get(each) for each in ("/", memo.page, f"{memo.page}/acknowledge")]
    assert not any("passkey" in page.text.lower() for page in [*pages, client.get("/sign-in")])
    client.post("/sign-in", {"username": "esm", "password": PASSWORD})
    client.post("/sign-out")
    assert "Sign in with a passkey" in client.get("/sign-in").text


def test_a_passkey_signs_its_owner_in_once_and_nobody_else(esms, sms):
    browser = signed_in_by(esms, next="/work")
    assert (browser.reply.url, browser.get("/").context["actor"].user) == ("/work", "esm")
    browser = at_localhost(Client())
    answer = esms.answer(browser.get(SIGN_IN))
    for sent in (answer | {"passkey_user": sms.user}, answer, answer | {"passkey_user": "é"}):
        assert "was not accepted" in browser.post(SIGN_IN, sent).text
    actions.set_active(User.objects.get(username="esm"), False)
    assert not is_in(signed_in_by(esms))


def test_a_passkey_does_not_stand_for_the_authenticators_code(officers, settings):
    settings.REQUIRE_TOTP = True
    assert signed_in_by(officers).get("/").url == "/sign-in/code"


def test_an_administrator_revokes_the_passkey_of_a_lost_phone_and_signs_it_out(esms):
    spare, lost, memo = Phone(esm).enrol("Spare"), signed_in_by(esms), fail()
    esms.sign(f"{memo.page}/acknowledge")
    sm.browser().post("/administration/staff/esm", {"revoke": spare.fingerprint})
    sm.browser().post(OWN, {"revoke": spare.fingerprint})
    assert esms.fingerprint in officer.browser().get("/administration/staff/esm").text
    for _ in range(2):
        officer.browser().post("/administration/staff/esm", {"revoke": esms.fingerprint})
    assert minutes("esm")[2:] == [("revoke_passkey", "officer", False)]
    assert [is_in(each) for each in (lost, signed_in_by(esms), signed_in_by(spare))] == [False, False, True]
    assert "Signed personally" in sm.browser().get(memo.page).text
    again = esms.create(esms.browser.post(OWN, {"name": "Found", "pin": PIN}))
    assert "was not added" in esms.browser.post(OWN, again, follow=True).text


def test_its_owner_revokes_the_last_passkey_and_is_back_to_the_pin(esms):
    browser = signed_in_by(esms)
    assert "Revoked" in browser.post(OWN, {"revoke": esms.fingerprint}, follow=True).text
    assert "passkey" not in browser.get(f"{fail().page}/acknowledge").text


def test_a_one_time_password_revokes_every_passkey(esms):
    actions.reset_password(User.objects.get(username="esm"))
    assert (passkeys.held("esm"), is_in(signed_in_by(esms))) == ([], False)
