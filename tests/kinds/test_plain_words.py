"""Desks and the handover say what is so, in words that an SM who has just walked in can act on."""

import re

import pytest

from railway_ops.spreadsheets.network import load
from tests.cast import correct, dues, esm, fail, offer, relief, sm, sm_jhn, working
from tests.keys import fit, key_out
from tests.kinds.test_train_working_pages import seen
from tests.printing.test_forms import sealed
from tests.servers import text_of
from tests.train_working import AUTOMATIC, TELEPHONE, advised, certify, route_ready, send, suspend
from workflows.staff.models import User


@pytest.fixture(autouse=True)
def two_tracks_to_ismailpur(railway):
    load(TELEPHONE)


def test_a_desk_does_not_say_that_nothing_waits_while_a_train_does():
    route_ready()
    words = seen(sm_jhn, "/")
    assert "A train needs your next step" in words
    assert "Nothing waits for you" not in words


def test_a_desk_says_that_trains_are_warned_only_while_they_are():
    record = advised()
    assert "no train is warned at JHN yet" in seen(sm_jhn, "/")
    sm_jhn.take(record, "acknowledge", first_train="13009")
    assert "trains warned at JHN" in seen(sm_jhn, "/")
    sm.take(record, "call_off")
    assert "Signal S1 at RFJ: warning from JHN" in seen(sm_jhn, "/")


def test_a_train_in_the_section_is_not_shown_as_standing():
    suspend(AUTOMATIC)
    send(AUTOMATIC, train="12301")
    assert re.search(r"12301 · left at \d\d:\d\d In the section, towards IMGE", seen(sm, "/"))


def test_the_handover_puts_trains_first_and_says_what_is_the_matter_and_who_has_the_key():
    fit()
    fail("RFJ/S1", symptom="blank")
    key_out()
    suspend(AUTOMATIC)
    send(AUTOMATIC, train="12301")
    items = re.findall(r'name="seen"[^>]*><span><b>([^<]+)', relief.browser().get("/new/duty?station=RFJ").text)
    assert items[0] == "T/D 912 for 12301: Line Clear from RFJ to IMGE · In the section, towards IMGE"
    assert items[1] == "Signal S1 shows no light · Not acknowledged yet"
    assert items[2].endswith(f"Key out · {User.objects.get(username=esm.user).name}")


def test_the_wrong_gear_is_offered_no_correction_that_must_be_refused_and_leads_on_to_the_right_gear():
    memo = fail()
    assert "not on the list" not in seen(sm, f"{memo.page}/correct")
    sm.take(memo, "cancel", reason="It is S2")
    assert "If other gear was meant" in seen(sm, f"/incidents/{memo.number}")
    assert "If other gear was meant" not in seen(esm, f"/incidents/{memo.number}")


def test_the_sm_is_told_to_close_the_memo_before_resuming():
    memo = fail("JHN-RFJ/BI")
    assert f"See {memo.number} closed before you resume" in str(dues(certify(suspend())))


def test_a_suspensions_form_explains_a_train_whose_number_was_corrected():
    record = suspend(AUTOMATIC)
    correct(sm, send(AUTOMATIC, train="12310"), "open", "train", "12301")
    words = text_of(sealed(record)[1])
    assert all(each in words for each in ("12301", "corrected", "12310"))


def test_a_form_does_not_say_of_reconnected_gear_that_it_stays():
    notice = working("RFJ/23", "RFJ/S1")
    offer(notice, **{"except": ["RFJ/S1"]})
    assert "Gear left on this record: RFJ/23" in text_of(sealed(notice.now)[1])
