"""The pages on which an SM once had to sign what was not so."""

import re

import pytest

from railway_ops.spreadsheets import old_register
from tests.cast import (
    PIN,
    acknowledged,
    authorise,
    esm,
    fail,
    later,
    offer,
    officer,
    read,
    relief,
    secure,
    sm,
    status,
    working,
)
from tests.records.test_nothing_is_lost import hidden
from workflows.procedures.authority import Authority
from workflows.procedures.failure import Failure

pytestmark = pytest.mark.usefixtures("railway")


def test_a_line_that_was_not_tested_is_not_recorded_and_its_gear_must_be_left_out():
    record, browser = offer(working("RFJ/4T", "RFJ/23")), sm.browser()
    typed = {"test:RFJ/4T:": "yes", "test:RFJ/23:normal": "no", "test:RFJ/23:reverse": "untested"}
    typed |= {"version": record.version, "pin": PIN}
    assert "leave that gear out" in browser.post(f"{record.page}/accept", typed).text
    browser.post(f"{record.page}/accept", typed | {"except": "RFJ/23"})
    assert (status("RFJ/4T"), status("RFJ/23"), len(record.now.tests)) == ("in_service", "disconnected", 2)


def test_a_trains_page_names_each_defect_recranks_and_insists_on_who_saw_the_line():
    fail("RFJ/23", symptom="damaged")
    fail("RFJ/4T")
    clamp, browser, address = secure(position="reverse"), sm.browser(), "/new/authority?route=RFJ/DN-MAIN"
    form = browser.get(address)
    assert all(words in form.text for words in ("track circuit 4T is defective", "re-cranked to Normal"))
    typed = hidden(form) | {"train": "12301", "secured": "by_motor", "by": "Pointsman on duty", "pin": PIN}
    assert "line is clear: This is required" in browser.post(address, typed).text
    browser.post(address, typed | {"line_verified_by": "Porter on duty"})
    authority = read("authority", Authority.objects.get().pk)
    assert (authority.line_verified_by, authority.flags, clamp.now.position) == ("Porter on duty", [], "normal")


def test_the_correction_page_shows_the_way_out_that_the_record_has():
    issued, attended = fail("RFJ/S2"), acknowledged()
    assert f"{issued.page}/cancel" in sm.browser().get(f"{issued.page}/correct").text
    page = sm.browser().get(f"{attended.page}/correct").text
    assert ("hands the memo back" in page, f"{attended.page}/cancel" in page) == (True, False)
    assert f"{attended.page}/hand_back" in esm.browser().get(f"{attended.page}/correct").text


def test_a_handle_that_is_still_out_stays_on_the_desk_and_in_the_handover():
    clamp = sm.take(secure(crank_handle=True), "release", because="Needed for point 21")
    assert f"{clamp.page}/return_handle" in sm.browser().get("/").text
    assert "still out" in relief.browser().get("/new/duty?station=RFJ").text


def test_an_officer_fills_in_a_time_that_an_old_register_left_out(tmp_path):
    (tmp_path / "old.csv").write_text("Station,Gear,Failed at,Rectified at\nRFJ,S1,01/06/2025 10:00,\n")
    old_register.load(tmp_path / "old.csv", {})
    browser, address = officer.browser(), "/records/RFJ/OLD/2025/0001/correct?step=bring_in&field=rectified_at"
    browser.post(address, hidden(browser.get(address)) | {"value": "2025-06-01T10:45", "reason": "Diary", "pin": PIN})
    assert Failure.objects.get().minutes == 45


def offered(address, name):
    return re.search(rf'name="{name}"[^>]*?value="([^"]*)"|$', sm.browser().get(address).text)[1] or ""


def test_a_gatemans_private_number_is_typed_once_and_offered_only_for_its_own_train_while_it_is_fresh():
    memo, address = fail("RFJ/LC9"), "/new/authority?route=RFJ/DN-MAIN&train="
    sm.take(memo, "gate_closed", how="chains", private_number="41", train="12301")
    assert [offered(address + train, "gate_private_number") for train in ("12301", "13009")] == ["41", ""]
    with later(6):
        assert offered(address + "12301", "gate_private_number") == ""

    authorise(train="13009", gate_private_number="52")
    closing = f"{memo.page}/gate_closed"
    assert (offered(closing, "train"), offered(closing, "private_number")) == ("13009", "52")
    assert offered(f"{closing}?train=12301", "private_number") == ""
