"""Two people in one browser, and that a real installation has nothing of the kind."""

import re

import pytest
from django.test import Client

from railway_ops.demo import PIN
from tests.cast import sm
from workflows.procedures.failure import Failure

DESK, PHONE = "/as/sm.bbu1", "/as/esm.bbu1"
FAILURE = {"gear": "BBU1/S1", "symptom": "blank", "pin": PIN}


def framing(reply):
    return reply["X-Frame-Options"], re.search("frame-ancestors ([^;]+)", reply["Content-Security-Policy"])[1]


def test_each_seat_is_its_own_person_and_the_visitor_stays_who_they_were(ground):
    browser = sm.browser()
    reply = browser.post(f"{DESK}/new/failure?gear=BBU1/S1", FAILURE)
    memo = Failure.objects.get()
    assert (memo.authors["open"], reply.url) == ("sm.bbu1", f"{DESK}/incidents/{memo.number}")
    assert {name: each["path"] for name, each in reply.cookies.items()} == {"railway_ops_demo_seat": f"{DESK}/"}
    assert "Your calls" in browser.get(f"{PHONE}/").text
    own = browser.get("/").text
    assert ("On duty at RFJ" in own, memo.number in own) == (True, False)


def test_no_address_on_a_seats_page_leads_out_of_the_seat_and_typed_text_is_left_alone(ground, client):
    page = client.post(f"{DESK}/new/failure?gear=BBU1/S1", FAILURE | {"details": 'See href="/here"'}).url
    pages = [client.get(each).text for each in (page, f"{DESK}/", f"{DESK}/registers/failure", f"{PHONE}/")]
    addresses = re.findall(r'(?<!value)="(/[^"]+)"', " ".join(pages))
    assert {each for each in addresses if not each.startswith((DESK, PHONE, "/static/"))} == {"/health"}
    assert "See href=&quot;/here&quot;" in pages[0]
    assert "phone/app.js" not in pages[-1]


def test_only_a_seat_can_be_framed_and_only_by_the_demo(ground, client):
    assert framing(client.get(f"{DESK}/")) == ("SAMEORIGIN", "'self'")
    assert framing(sm.browser().get("/")) == framing(client.get("/drills/point-failure/1")) == ("DENY", "'none'")


def test_a_seat_signs_nobody_in_or_out_and_is_only_for_a_drills_staff(ground):
    browser = sm.browser()
    for path in ("/sign-out", "/sign-in/demo", "/drills/point-failure"):
        assert browser.post(DESK + path, {"user": "officer"}).url == f"{DESK}/"
    assert "On duty at RFJ" in browser.get("/").text
    assert {browser.get(f"/as/{user}/").status_code for user in ("officer", "sm", "sm.bbu2")} == {404}


def test_a_seat_checks_the_pin_and_the_forms_token(ground):
    assert Client(enforce_csrf_checks=True).post(f"{DESK}/new/failure", FAILURE).status_code == 403
    assert "That is not the PIN" in Client().post(f"{DESK}/new/failure", FAILURE | {"pin": "000000"}).text
    assert not Failure.objects.exists()


def test_a_seat_speaks_the_visitors_language(ground, client):
    client.post("/language", {"language": "hi"})
    assert '<html lang="hi">' in client.get(f"{DESK}/").text


@pytest.mark.parametrize("signed_in", [False, True])
def test_a_real_installation_has_none_of_it_even_on_the_demos_data(ground, settings, signed_in):
    settings.DEMO = False
    browser = sm.browser() if signed_in else Client()
    browser.cookies.load({"railway_ops_demo_seat": "x" * 32, "railway_ops_point-failure": "1"})
    paths = ["/drills", "/drills/point-failure", "/drills/point-failure/1", "/drills/point-failure/1/guide"]
    absent = [ask(path) for path in (*paths, "/sign-in/demo", f"{DESK}/") for ask in (browser.get, browser.post)]
    assert {each.status_code for each in absent} == {404}
    for reply in (*absent, browser.get("/sign-in"), browser.get("/", follow=True)):
        assert framing(reply) == ("DENY", "'none'")
        assert set(reply.cookies) <= {"csrftoken", settings.SESSION_COOKIE_NAME}
        assert not re.search(r"/static/demo/|/sign-in/demo\" class|class=\"roles\"|Drills|123456", reply.text)
