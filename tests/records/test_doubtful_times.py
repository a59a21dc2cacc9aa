"""A page asks again before it takes a time over a day old, or one that reverses two steps."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from railway_ops.web.dates import day_first
from tests.cast import PIN, acknowledged, ago, esm, fail, sm
from tests.records.test_nothing_is_lost import hidden
from tests.records.test_paper_and_photographs import picture
from workflows.engine.models import Record, Refusal
from workflows.procedures.failure import Failure

pytestmark = pytest.mark.usefixtures("railway")
A_YEAR = 365 * 24 * 60


def test_a_time_in_the_wrong_year_is_taken_only_once_that_very_time_is_confirmed():
    browser, at = sm.browser(), ago(A_YEAR)[:16]
    typed = {"gear": "RFJ/S1", "symptom": "blank", "details": "Both lamps dark", "at": at, "pin": PIN}
    page = browser.post("/new/failure", typed).text
    assert all(words in page for words in ("over a day ago", "Both lamps dark", f'name="sure" value="{at}"'))
    assert "over a day ago" in browser.post("/new/failure", typed | {"sure": at, "at": ago(2 * A_YEAR)[:16]}).text
    assert (Failure.objects.count(), Refusal.objects.count()) == (0, 0)
    assert hidden(browser.post("/new/failure", typed | {"sure": at, "pin": "000000"}))["sure"] == at
    browser.post("/new/failure", typed | {"sure": at, "at": day_first(at)})
    assert Failure.objects.get().details == "Both lamps dark"


def test_a_time_earlier_today_is_taken_without_a_question():
    typed = {"gear": "RFJ/S1", "symptom": "blank", "at": ago(90), "pin": PIN}
    assert sm.browser().post("/new/failure", typed).status_code == 302


def test_a_step_timed_before_the_one_that_it_follows_is_asked_about():
    memo = acknowledged(at=ago(60))
    page = esm.browser().post(f"{memo.page}/arrive", {"at": ago(30), "version": memo.version})
    assert ("reverses the order" in page.text, memo.now.arrived_at) == (True, None)


def test_so_is_a_correction_that_reverses_two_steps():
    memo = esm.take(esm.take(fail(at=ago(60)), "acknowledge", at=ago(40)), "arrive", at=ago(20))
    typed = {"step": "arrive", "field": "at", "value": ago(50), "reason": "Slip", "version": memo.version, "pin": PIN}
    page = esm.browser().post(f"{memo.page}/correct", typed).text
    assert ("reverses the order" in page, "Slip" in page, memo.now.version) == (True, True, memo.version)
    esm.browser().post(f"{memo.page}/correct", typed | {"sure": typed["value"]})
    assert memo.now.version == memo.version + 1


def test_an_incidence_filed_afterwards_is_asked_about_once():
    typed = {"gear": "RFJ/23", "position": "normal", "at": ago(A_YEAR), "name": "Porter", "designation": "porter"}
    typed |= {"finding": "removed", "via": "vhf", "steady": "yes", "pin": PIN}
    assert sm.browser().post("/new/incidence", typed).text.count("<li>") == 1
    assert not Record.objects.filter(kind="obstruction").exists()


def test_the_question_keeps_a_chosen_file():
    memo = fail(at=ago(3 * 24 * 60))
    typed = {"version": memo.version, "at": ago(2 * 24 * 60)}
    page = sm.browser().post(f"{memo.page}/attach", typed | {"photograph": SimpleUploadedFile("a.jpg", picture())})
    assert "over a day ago" in page.text
    sm.browser().post(f"{memo.page}/attach", typed | hidden(page) | {"sure": typed["at"]})
    assert len(memo.now.attachments) == 1
