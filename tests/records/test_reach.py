import re

import pytest
from django.contrib.sessions.models import Session

from railway_ops.printing import certificate
from tests.cast import ask, controller, esm, fail, later, officer, sm, sm_imge, work
from workflows import clock
from workflows.network.models import Station
from workflows.staff.models import Token, User

pytestmark = pytest.mark.usefixtures("railway")


def test_the_sender_sees_who_has_been_advised_and_who_has_read_it():
    memo = controller.take(fail(), "note")
    advised = sm.browser().get(memo.page).text.partition('class="advised"')[2].split("<li>")
    assert ("Maintainer" in advised[1], "Not read yet" in advised[1]) == (True, True)
    assert "Read</b> Section Controller" in advised[2]


def test_where_nobody_is_on_duty_the_sender_is_told_to_ring_until_they_have():
    Station.objects.filter(code="IMGE").update(phone="00000 22222")
    browser = sm.browser()
    fail("RFJ-IMGE/A72")
    assert "will not see this" not in browser.get("/").text
    sm_imge.take(sm_imge.take_over("IMGE"), "end")
    desk = browser.get("/").text
    assert ("Ismailpur will not see this: ring them" in desk, "tel:0000022222" in desk) == (True, True)
    told = re.search(r'href="([^"]+)">I have told them', desk)[1].replace("&amp;", "&")
    filled = dict(re.findall(r'name="(\w+)"[^>]* value="([^"]+)"', browser.get(told).text))
    browser.post(told, filled | {"via": "phone", "name": "Porter on duty"})
    assert "will not see this" not in browser.get("/").text


def test_a_maintainer_is_told_when_no_sm_will_see_their_request():
    sm.take(sm.take_over(), "end")
    ask()
    assert "Rafiganj will not see this: ring them" in esm.browser().get("/").text


def test_what_waits_or_is_unsafe_side_is_counted():
    def count(person):
        return int(re.search(r'data-count="(\d+)"', person.browser().get("/pulse").text)[1])

    fail("RFJ/4T")
    assert [count(person) for person in (sm, esm, officer)] == [0, 1, 0]
    officer.take(fail("RFJ/6X", symptom="wrong_indication"), "note")
    assert [count(person) for person in (sm, esm, officer)] == [1, 2, 1]


def test_a_desk_that_is_open_stays_signed_in_for_more_than_a_shift():
    browser = sm.browser()
    browser.get("/")
    Session.objects.update(expire_date=clock.now().replace(year=2999))
    browser.get("/pulse")
    with later(61):
        browser.get("/pulse")
    hours_left = (Session.objects.get().expire_date - clock.now()).total_seconds() / 3600
    assert 12 < hours_left <= 16


def test_the_status_page_and_the_metrics_are_for_an_administrator(client):
    fail()
    page = officer.browser().get("/status").text
    assert ("The worker is not running" in page, clock.show(certificate.expires_at()) in page) == (True, True)
    work()
    assert "The worker is not running" not in officer.browser().get("/status").text
    assert (sm.browser().get("/status").status_code, client.get("/metrics").status_code) == (404, 401)

    def scraped(user):
        return client.get(
            "/metrics", headers={"Authorization": f"Bearer {Token.issue(User.objects.get(username=user))}"}
        )

    assert scraped("sm").status_code == 401
    assert "railway_ops_jobs_due 0.0" in scraped("officer").text
