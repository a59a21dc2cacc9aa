"""A control desk keeps the rows that a step has not touched, and must still show what a fresh page would."""

import re

import pytest
from django.test import Client

from tests.cast import ask, controller, correct, esm, fail, fault, later, officer, rectify, sm, sm_jhn, work

pytestmark = pytest.mark.usefixtures("railway")
ROWS = ("desks/row.html", "desks/their_row.html", "desks/news.html")
TOKEN = re.compile(r'name="(csrfmiddlewaretoken|once)" value="([^"]+)"')


def redraw(browser, beat="0"):
    return browser.get("/", {"beat": beat}, headers={"HX-Request": "true"})


def rows_drawn(reply):
    return sum(each.name in ROWS for each in reply.templates)


def a_night():
    memo = fail("RFJ/23")
    yield
    yield fail("JHN/S1", by=sm_jhn)
    yield sm.open("waiting-train", train="12301", route="RFJ/DN-MAIN")
    yield sm.take(memo, "unreachable", tried="Rang twice")
    with later(45):
        yield
        yield work()
        yield esm.take(memo, "acknowledge")
        yield correct(sm, memo, "open", "symptom", "damaged")
        notice = ask("RFJ/23")
        yield
        yield esm.take(notice, "withdraw", reason="Not needed")
        yield controller.take(memo, "note")
        yield rectify(other := esm.take(fail("RFJ/S2"), "acknowledge"))
        yield sm.take(other, "close", tested=True)


@pytest.mark.parametrize(("person", "language"), [(controller, "en"), (fault, "hi"), (officer, "en")])
def test_a_redrawn_desk_is_the_same_as_a_fresh_one_after_every_step(person, language):
    (browser := person.browser()).post("/language", {"language": language})
    spared = 0
    for _ in a_night():
        with later(0):
            kept, fresh = redraw(browser), redraw(browser, beat="")
        assert TOKEN.sub("", kept.text) == TOKEN.sub("", fresh.text)
        spared += rows_drawn(fresh) - rows_drawn(kept)
    assert spared > 5


def test_a_kept_button_works_in_each_of_a_persons_browsers():
    memos = [fail("RFJ/S1"), fail("JHN/S1", by=sm_jhn)]
    for memo in memos:
        (browser := Client(enforce_csrf_checks=True)).cookies = controller.browser().cookies
        redraw(browser)
        page = redraw(browser)
        assert rows_drawn(page) == 0
        form = page.text.partition(f'action="{memo.page}/note"')[2].partition("</form>")[0]
        sent = dict(re.findall(r'name="(\w+)" value="([^"]*)"', form))
        assert browser.post(f"{memo.page}/note", sent).status_code == 302
        assert controller.advised(memo) == ""
