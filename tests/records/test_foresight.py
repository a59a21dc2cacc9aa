"""No desk leads with a step that will be refused."""

import html
import re

import pytest

from tests.cast import (
    acknowledged,
    ask,
    authorise,
    esm,
    fail,
    fault,
    lapsed,
    later,
    rectify,
    secure,
    sm,
    sm_jhn,
    working,
)

pytestmark = pytest.mark.usefixtures("railway")


def due(person, record, address="/"):
    """The text of a record's row on a desk, or of what is next on its own page, and the buttons there."""
    page = person.browser().get(address).text
    if address == "/":
        found = page.partition(f'/{record.number}"><b>')[2].partition("</article>")[0]
    else:
        found = re.search(r'<div class="due">.*?</div>', page, re.S)[0]
    buttons = re.findall(r'<(?:a\s+class="button|button\s+class=")[^>]*>([^<]+)', found)
    return html.unescape(found), buttons


def test_work_is_not_offered_on_a_clamped_point_and_the_card_leads_to_its_securing():
    notice = esm.take(working("RFJ/23"), "pause")
    assert due(esm, notice)[1][0] == "Resume work"
    clamp = secure()
    for address in ("/", notice.page):
        words, buttons = due(esm, notice, address)
        assert (buttons[0], "Resume work" in buttons) == (f"Open {clamp.number}", False)
        assert f"Still secured under {clamp.number}" in words
    assert esm.browser().get(notice.page).text.count("Still secured under") == 1
    assert "start?guest=1" not in sm.browser().get(notice.page).text


def test_line_clear_is_not_offered_against_the_direction():
    request = sm.open("line-clear", section="JHN-RFJ", train="12301")
    assert f"{request.page}/grant" not in sm_jhn.browser().get("/").text + sm.browser().get("/").text
    page = sm_jhn.browser().get("/sections/JHN-RFJ").text
    assert ("is not established" in page, f"{request.page}/decline" in page) == (True, True)


def test_a_disconnection_is_not_offered_for_allowing_under_an_authority():
    fail()
    notice, form = ask("RFJ/23"), authorise()
    assert due(sm, notice)[1] == ["Refuse", f"Open {form.number}"]


def test_a_new_record_that_would_be_refused_is_not_offered_either():
    memo = acknowledged()
    assert "Ask for a disconnection" in due(esm, memo)[1]
    words, buttons = due(lapsed, memo)
    assert ("certificate expired" in words, "Ask for a disconnection" in buttons) == (True, False)


def test_a_rectification_stays_with_fault_control_until_it_is_passed_on():
    memo = sm.take(rectify(acknowledged()), "close", tested=True)
    fault.take(memo, "note")
    assert due(fault, memo)[1] == ["Advise the Controller"]
    with later(25 * 60):
        assert memo.number not in fault.browser().get("/").text
    fault.take(memo, "advise_control")
    assert memo.number not in fault.browser().get("/").text


def test_fault_control_sees_who_has_been_called_out():
    fault.take(fail(), "call_out", maintainer="stranger")
    assert re.search(r"Called out: \w", fault.browser().get("/").text)
