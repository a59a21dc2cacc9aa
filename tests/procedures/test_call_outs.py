"""A Maintainer from elsewhere can finish what they began, though the memo that brought them has ended."""

import pytest

from tests.cast import allowed, fail, reconnect, rectify, refused, sm, sm_jhn, stranger
from tests.keys import ask_key, consented, key_out
from tests.train_working import BLOCK, offer_resumption, suspend
from workflows.engine.archive import load_actor

pytestmark = pytest.mark.usefixtures("railway")
INSTRUMENT = f"{BLOCK}/BI"


def called_out(gear="RFJ/S1", **more):
    return stranger.take(sm.take(fail(gear, **more), "call_out", maintainer="stranger"), "acknowledge")


def close(memo):
    sm.take(rectify(memo, by=stranger), "close", tested=True)


def called_to():
    return set(load_actor("stranger").called_to)


def test_they_give_back_the_key_and_the_call_out_ends_with_it():
    memo, key = called_out(), key_out(by=stranger)
    close(memo)
    stranger.take(key, "give_back", locked=True)
    assert (sm.take(key, "take_back").flags, called_to()) == ([], set())


def test_they_withdraw_a_request_for_the_key():
    memo, key = called_out(), ask_key(by=stranger)
    close(memo)
    assert stranger.take(key, "withdraw", reason="Not needed").state == "withdrawn"


def test_they_finish_a_consent_and_are_not_sent_to_a_page_that_they_no_longer_see():
    memo, consent = called_out(), consented(by=stranger)
    close(memo)
    page = stranger.browser().post(f"{consent.page}/finish", {"version": consent.version}, follow=True)
    assert (page.status_code, consent.now.state, called_to()) == (200, "finished", set())


def test_the_work_of_the_stations_own_maintainer_prolongs_no_call_out():
    memo = called_out()
    key_out(), consented(), suspend()
    close(memo)
    assert called_to() == set()


@pytest.mark.parametrize("proposer", [sm, sm_jhn])
def test_they_certify_the_line_and_gain_nothing_at_its_other_end(proposer):
    memo = called_out(INSTRUMENT, station="RFJ")
    suspension = suspend(by=proposer)
    close(memo)
    assert called_to() == {"RFJ"}
    assert stranger.take(suspension, "certify", text="Tested").certified
    proposer.take(suspension, "offer_resumption", private_number="12")
    (sm_jhn if proposer is sm else sm).take(suspension, "resume", private_number="35")
    assert called_to() == set()


def test_they_certify_after_a_disconnection_that_outlasted_the_memo():
    memo, suspension = called_out(), suspend()
    notice = stranger.take(allowed(INSTRUMENT, station="RFJ", by=stranger), "start")
    close(memo)
    reconnect(notice, by=stranger)
    assert offer_resumption(stranger.take(suspension, "certify", text="Tested")).flags == []


def test_a_cancelled_memo_leaves_them_nothing_to_certify():
    memo, suspension = sm.take(fail(INSTRUMENT, station="RFJ"), "call_out", maintainer="stranger"), suspend()
    sm.take(memo, "cancel", reason="Wrong gear")
    with refused("not-found"):
        stranger.take(suspension, "certify", text="Tested")
