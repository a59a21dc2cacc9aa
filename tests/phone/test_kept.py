import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.cast import acknowledged, allowed, esm, fail, later, rectify, sm, stranger
from tests.web.test_hindi import english_in
from workflows import clock
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("drawn")


def test_the_copy_is_dated_has_the_calls_yard_history_and_numbers_and_offers_only_facts():
    sm.take(rectify(acknowledged(), work_done="Lamp holder renewed"), "close", tested=True)
    memo, notice = acknowledged(details="<b>Dark</b>"), allowed()
    with later(0):
        page, made = esm.browser().get("/phone/kept").text, clock.show(clock.now())
    wanted = [f"Not live. A copy from {made}", memo.number, notice.number, "&lt;b&gt;Dark", "Lamp holder renewed"]
    wanted += ['data-yard="RFJ"', 'href="tel:0000000001"', 'data-fact="arrive"']
    assert [each for each in wanted if each not in page] == []
    assert [each for each in ('name="pin"', 'method="post"', "Start work", "hx-get") if each in page] == []


def test_it_is_empty_for_anyone_but_a_maintainer_who_sees_the_call(client):
    memo = fail()
    for browser in (client, sm.browser(), stranger.browser()):
        assert memo.number not in browser.get("/phone/kept").text


def test_every_file_that_it_needs_is_listed_and_served():
    browser = esm.browser()
    reply = browser.get("/phone/kept")
    needs = reply["X-Needs"].split()
    assert set() < set(re.findall('"(/static/[^"]+)"', reply.text)) <= set(needs)
    assert {browser.get(each).status_code for each in needs} == {200}


def test_fetching_it_does_not_use_up_word_that_a_step_was_recorded():
    memo, browser = fail(), esm.browser()
    browser.post(f"{memo.page}/remark", {"text": "Coming", "version": memo.version})
    browser.get("/phone/kept")
    assert f"Remark: {memo.number}." in browser.get("/").text


def test_more_calls_take_no_more_queries():
    browser, counts = esm.browser(), []
    for gear in (["RFJ/S1"], ["RFJ/S2", "RFJ/S7", "RFJ/S8"]):
        list(map(fail, gear))
        browser.get("/phone/kept")
        with CaptureQueriesContext(connection) as queries:
            browser.get("/phone/kept")
        counts.append(len(queries))
    assert counts == [10, 10]


def test_only_a_maintainers_pages_carry_the_app(client):
    pages = [each.get("/", follow=True).text for each in (esm.browser(), sm.browser(), client)]
    assert [("manifest" in page, "/phone/" in page) for page in pages] == [(True, True), (False, False), (False, False)]


def test_no_english_is_left_on_the_phones_pages(settings):
    settings.PUSH_HOSTS, settings.PUBLIC_URL = ["push.invalid"], "HTTPS://OPS"
    User.objects.update(language="hi")
    acknowledged()
    pages = [esm.browser().get(address).text for address in ("/phone", "/phone/kept", "/labels/RFJ")]
    assert english_in(" ".join(pages)) == set()
