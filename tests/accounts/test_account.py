import pytest

from tests.cast import PASSWORD, fail, sm
from workflows.staff.models import User

pytestmark = pytest.mark.django_db

CHOSEN = {
    "new_password": "down home signal",
    "new_password_again": "down home signal",
    "pin": "864209",
    "pin_again": "864209",
}


def sign_in(client, password=PASSWORD, username="SM"):
    return client.post("/sign-in", {"username": username, "password": password})


def test_a_newcomer_must_choose_a_password_and_a_pin_before_anything_else(client):
    user = User.objects.get(username="sm")
    password = user.issue_one_time_password()
    user.save()
    sign_in(client, password)
    assert client.get("/").url == "/account"
    assert client.get("/pulse", headers={"HX-Request": "true"}).status_code == 204
    for wrong, words in (
        ({"new_password": password, "new_password_again": password}, "a password of your own"),
        ({"pin_again": "864208"}, "do not match"),
        ({"pin": "86420"}, "six digits"),
    ):
        assert words in client.post("/account", CHOSEN | wrong).text
    client.post("/account", CHOSEN)
    assert client.get("/").status_code == 200
    assert fail(pin="864209").state == "issued"


def test_a_locked_pin_is_replaced_with_the_password():
    User.objects.filter(username="sm").update(pin_misses=5)
    new = {"pin": "864209", "pin_again": "864209"}
    assert "not your password" in sm.browser().post("/account", new | {"password": "guess"}).text
    sm.browser().post("/account", new | {"password": PASSWORD})
    assert fail(pin="864209").state == "issued"


def test_wrong_passwords_lock_that_name_in_any_case_and_no_other(client):
    for attempt in range(10):
        sign_in(client, "guess", "sm" if attempt % 2 else "Sm")
    assert sign_in(client).status_code == 429
    assert sign_in(client, username="esm").status_code == 302


def test_one_click_entry_exists_only_in_the_demo(client):
    assert client.post("/sign-in/demo", {"user": "officer"}).status_code == 404
    assert "123456" not in client.get("/sign-in").text
    assert client.get("/").url == "/sign-in?next=/"
