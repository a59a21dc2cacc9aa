import re
from base64 import b32decode

import pytest
from django.core.management import call_command
from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from tests.cast import PASSWORD, PIN, controller, fail, fault, officer, officer_dnr, refused, sm, stranger
from tests.office.history import rows_on, sign
from tests.servers import Installation
from workflows.staff.models import Token, User

pytestmark = pytest.mark.usefixtures("railway")


def sign_in(password, browser=None):
    return (browser or Client()).post("/sign-in", {"username": "sm", "password": password}).status_code


def test_an_sm_whose_pin_is_locked_files_again_with_nobodys_help():
    for _ in range(5):
        with refused("wrong-pin"):
            fail(pin="000000")
    with refused("wrong-pin", "locked"):
        fail()
    sm.browser().post("/account", {"password": PASSWORD, "pin": "481516", "pin_again": "481516"})
    assert fail(pin="481516").state == "issued"


def test_the_controller_lets_a_locked_sm_back_in_and_an_open_desk_works_meanwhile():
    desk = sm.browser()
    assert [sign_in("guess") for _ in range(10)][-1] == sign_in(PASSWORD) == 429
    assert desk.post("/new/failure", {"gear": "RFJ/S1", "symptom": "blank", "pin": PIN}).status_code == 302
    typed = {"user": "sm", "trouble": "locked", "remarks": "On the control phone"}
    sign(fault.browser(), "/unlock", PIN, **typed)
    sign(controller.browser(), "/unlock", "000000", **typed)
    assert sign_in(PASSWORD) == 429
    sign(controller.browser(), "/unlock", PIN, **typed)
    assert sign_in(PASSWORD) == 302
    browser = controller.browser()
    typed |= {"trouble": "forgotten", "pin": PIN, "shown": browser.get("/unlock").context["form"].shown}
    password = rows_on(browser.post("/unlock", typed).text)["sm"][0]
    assert "has changed since" in browser.post("/unlock", typed).text
    assert sign_in(password) == 302
    assert "On the control phone" in officer.browser().get("/administration/log").text
    offered = re.findall(r'<option value="([\w.]+)"', fault.browser().get("/unlock").text)
    assert set(offered) - {"locked", "forgotten"} == {"esm", "esm2", "lapsed"}


def test_guesses_at_the_password_from_an_open_desk_are_counted():
    desk = sm.browser()
    for password in [*["guess"] * 10, PASSWORD]:
        desk.post("/account", {"password": password, "pin": "481516", "pin_again": "481516"})
    assert fail(pin=PIN).state == "issued"


def test_officers_can_be_required_to_give_a_code(settings):
    settings.REQUIRE_TOTP = True
    browser = officer_dnr.browser()
    assert (sm.browser().get("/").status_code, browser.get("/account").url) == (200, "/sign-in/code")
    key = b32decode(re.search(r"<code[^>]*>(\w+)<", browser.get("/sign-in/code").text)[1])
    assert browser.post("/sign-in/code", {"code": (code := f"{totp(key):06}")}).url == "/"
    assert browser.get("/office").status_code == 200
    thief = officer_dnr.browser()
    assert "<code" not in thief.get("/sign-in/code").text
    assert "not the code" in thief.post("/sign-in/code", {"code": code}).text
    assert thief.get("/office").url == "/sign-in/code"
    call_command("reset_password", "officer.dnr", "--totp")
    assert not TOTPDevice.objects.exists()


def test_a_token_is_kept_hashed_and_ends_when_revoked_or_its_holder_is_deactivated(client):
    user = User.objects.get(username="sm")
    for end in (
        lambda: call_command("revoke_token", "sm"),
        lambda: User.objects.filter(pk=user.pk).update(is_active=False),
    ):
        token = Token.issue(user)
        assert token not in str(Token.objects.values_list())
        statuses = [client.get("/api/v1/duty", headers={"Authorization": f"Bearer {token}"}).status_code]
        end()
        statuses += [client.get("/api/v1/duty", headers={"Authorization": f"Bearer {token}"}).status_code]
        assert statuses == [200, 401]


def test_behind_tls_djangos_own_checks_are_clean_and_no_two_installations_share_a_secret(tmp_path, settings):
    installation = Installation(tmp_path / "data", services=False, RAILWAY_OPS_URL="https://localhost")
    assert "no issues" in installation.run("check", "--deploy", "--fail-level", "WARNING")
    assert (installation.folder / "keys/session.key").read_text() != str(settings.SECRET_KEY)


@pytest.mark.parametrize(
    "change",
    [
        lambda: User.objects.filter(username="sm").update(is_active=False),
        lambda: User.objects.filter(username="sm").update(password="another"),
        fail,
    ],
)
def test_a_quiet_poll_costs_four_queries_and_ends_with_the_next_change(change, django_assert_num_queries):
    browser = sm.browser()
    address = re.search(r'hx-get="([^"]+)', browser.get("/").text)[1].replace("&amp;", "&")
    assert browser.get(address, headers={"HX-Request": "true"}).status_code == 204
    with django_assert_num_queries(4):
        assert browser.get(address, headers={"HX-Request": "true"}).status_code == 204
    change()
    assert browser.get(address, headers={"HX-Request": "true"}).status_code == 200


def test_a_quiet_desk_hears_of_a_call_out_to_a_station_that_it_did_not_watch():
    memo, browser = fail(), stranger.browser()
    address = re.search(r'hx-get="([^"]+)', browser.get("/").text)[1].replace("&amp;", "&")
    assert [browser.get(address, headers={"HX-Request": "true"}).status_code for _ in "12"] == [204, 204]
    fault.take(memo, "call_out", maintainer="stranger")
    assert "You are called out" in browser.get(address, headers={"HX-Request": "true"}).text


def test_a_right_code_that_comes_too_soon_after_a_wrong_one_is_not_called_wrong(settings):
    settings.REQUIRE_TOTP, settings.OTP_TOTP_THROTTLE_FACTOR = True, 600
    browser = officer.browser()
    key = b32decode(re.search(r"<code[^>]*>(\w+)<", browser.get("/sign-in/code").text)[1])
    assert "not the code" in browser.post("/sign-in/code", {"code": "guess"}).text
    page = browser.post("/sign-in/code", {"code": f"{totp(key):06}"}).text
    assert ("not the code" in page, "Seconds to wait" in page) == (False, True)
    settings.OTP_TOTP_THROTTLE_FACTOR = 0
    assert browser.post("/sign-in/code", {"code": f"{totp(key):06}"}).url == "/"
