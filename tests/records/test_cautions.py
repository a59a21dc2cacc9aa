"""What no rule forbids, and someone must still be told."""

import pytest

from railway_ops.desks import cards
from tests.cast import (
    allowed,
    ask,
    authorise,
    controller,
    esm,
    fail,
    later,
    officer,
    pilot,
    rectify,
    relief,
    sm,
    sm_grru,
    sm_imge,
    work,
)
from tests.engine.reaching import REACH, case_in

pytestmark = pytest.mark.usefixtures("railway")


def page(person, address):
    return person.browser().get(address).text


def test_a_train_is_not_sent_past_work_without_both_being_told():
    allowed("RFJ/S1")
    assert "Staff may be at work on signal S1" in page(sm, "/new/authority?route=RFJ/DN-MAIN")
    form = authorise("RFJ/DN-MAIN", loco_pilot="pilot")
    assert "is authorised past signal S1. Stand clear." in page(esm, "/")
    for address in ("/", form.page, f"{form.page}/receive"):
        assert not any(words in page(pilot, address) for words in ("at work", "Stand clear"))


def test_work_is_not_allowed_or_started_in_a_trains_path_unawares():
    fail("RFJ/S1")
    form, notice = authorise("RFJ/DN-MAIN"), ask("RFJ/S1")
    warning = f"authorised past signal S1 by {form.number}"
    assert warning in page(sm, f"{notice.page}/allow")
    sm.take(notice, "allow")
    assert warning in page(esm, f"{notice.page}/start")
    sm.take(form, "train_passed")
    assert warning not in page(esm, f"{notice.page}/start")


def test_a_signal_that_will_not_go_to_on_is_told_to_the_controller_and_officers():
    memo, words = fail("RFJ/S1"), "reports that a signal is not at ON"
    sm.take(memo, "protect", signal_at_on=True)
    assert words not in page(officer, "/")
    sm.take(memo, "protect", signal_at_on=False)
    assert all(words in page(person, "/") for person in (controller, officer))


def test_a_relief_is_told_of_the_first_trains_before_signing():
    assert "first main-line train" not in page(relief, "/new/duty?station=RFJ")
    REACH["reconnection"]["accepted"]()
    assert "first main-line train" in page(relief, "/new/duty?station=RFJ")


def test_line_clear_warns_of_a_reset_that_is_asked_for():
    sm_grru.take(sm_imge.open("direction", section="IMGE-GRRU"), "agree", private_number="48")
    request = sm_imge.open("line-clear", section="IMGE-GRRU", train="13305")
    reset = sm_imge.open("reset", gear="IMGE-GRRU/M", vacant=True, counter_before=7)
    assert f"is asked for under {reset.number}" in page(sm_grru, f"{request.page}/grant")


def test_an_escalation_is_urgent_only_until_what_it_chased_is_done():
    notice = ask("RFJ/4T", minutes=120)
    with later(16):
        work()
        assert ">Urgent<" in page(controller, "/")
        sm.take(notice, "allow")
        assert ">Urgent<" not in page(controller, "/")


def test_a_desk_that_nobody_clears_keeps_what_is_urgent_and_says_that_there_is_more(monkeypatch):
    monkeypatch.setattr(cards, "MOST_ADVICES", 3)
    sm.take(fail("RFJ/S2"), "unreachable", tried="Rang twice")
    memos = [sm.take(fail(), "cancel", reason="Wrong signal") for _ in range(3)]
    desk = page(controller, "/")
    assert [memo.number in desk for memo in memos] == [False, True, True]
    assert all(words in desk for words in ("The SM cannot reach the Maintainer.", "Older advices may wait"))


def test_a_rectified_memo_tells_the_maintainer_to_offer_the_reconnection():
    memo, notice = esm.take(fail("RFJ/4T"), "acknowledge"), esm.take(allowed("RFJ/4T"), "start")
    assert f"Offer the reconnection of {notice.number}" in page(esm, rectify(memo).page)


def test_the_second_reset_of_a_case_is_not_offered_the_first_ones_last_train():
    assert "last_train" not in page(sm, case_in("reset_requested").page)
