import pytest

from tests.cast import (
    ago,
    allowed,
    ask,
    both,
    controller,
    esm,
    fail,
    lapsed,
    later,
    offer,
    pilot,
    read,
    reconnect,
    rectify,
    refused,
    sm,
    sm_imge,
    status,
    working,
)
from tests.engine.reaching import CASE_PATH, REACH, case, case_in, reset, reset_with
from workflows.engine.actor import MAINTAINER, OTHER_SM, STATION_MASTER
from workflows.engine.archive import stored_situation
from workflows.engine.procedure import KINDS
from workflows.procedures.disconnection import Disconnection

pytestmark = pytest.mark.usefixtures("railway")

SIGNAL = "RFJ-IMGE/A71"


def notice():
    return read("disconnection", Disconnection.objects.get().pk)


def declare(record):
    return sm.take(record, "declare_failure", diary="At ON", because="Trains are queuing")


def test_one_case_at_a_time_and_only_for_an_automatic_signal():
    record = case()
    with refused("already-open", record.number):
        sm_imge.open("auto-signal", gear=SIGNAL, cause="main")
    with refused("invalid", "gear"):
        case(gear="RFJ/S1")


def test_the_other_ends_confirmation_by_phone_needs_its_private_number():
    record = case("other_gear")
    with refused("invalid", "private_number"):
        sm.take(record, "confirm", relayed_from="SM Ismailpur")
    record = sm.take(record, "confirm", relayed_from="SM Ismailpur", private_number="64")
    assert (record.state, record.flags) == ("unresolved", ["relayed"])
    assert "Please note it" in sm_imge.advised(record)


def test_one_failed_section_is_maintenance_and_no_failure_until_the_other_fails_too():
    record = REACH["auto-signal"]["maintenance_due"]()
    assert (status(SIGNAL), "lean period" in esm.advised(record)) == ("in_service", True)
    with refused("both-sections-only"):
        esm.take(record, "remove_fuses")
    assert sm.take(record, "revise", cause="both").state == "observed"


def test_a_reset_that_clears_ends_the_case():
    record = case_in("reset_due")
    with refused("reset-first"):
        sm.take(record, "declare_failure", diary="At ON")
    reset_with(cleared=True)
    assert record.now.state == "cleared"


def test_declaring_issues_a_memo_timed_from_the_opening_or_joins_the_open_one():
    record = declare(sm.open("auto-signal", gear=SIGNAL, cause="both", at=ago(40)))
    memo = record.follow("failure")
    assert (memo.began_at, memo.flags, record.flags) == (record.began_at, [], ["late-entry", "out-of-order"])
    assert all("Declared failed" in person.advised(record) for person in (controller, sm_imge))
    theirs = fail("RFJ-IMGE/A73", by=sm_imge)
    assert declare(case(gear="RFJ-IMGE/A73")).failure == theirs.id


def test_the_signal_cannot_return_to_service_while_its_case_is_failed():
    memo = declare(case()).follow("failure")
    with refused("aspect-not-verified"):
        sm.take(memo, "cancel", reason="Seems fine")
    with refused("aspect-not-verified"):
        rectify(esm.take(memo, "acknowledge"))
    other = rectify(esm.take(fail("RFJ-IMGE/A73"), "acknowledge"))
    declare(case(gear="RFJ-IMGE/A73"))
    with refused("aspect-not-verified"):
        sm.take(other, "close", tested=True)


def test_the_fuses_come_out_only_under_a_disconnection_which_then_counts_as_started():
    record = case_in("failed")
    with refused("disconnect-first"):
        esm.take(record, "remove_fuses")
    allowed(SIGNAL, station="RFJ")
    esm.take(record, "remove_fuses")
    assert notice().state == "working"
    with refused("fuses-still-out", record.number):
        offer(notice())
    with refused("reset-not-due"):
        reset(42)


def test_touching_the_fuses_starts_the_work_only_as_starting_it_would():
    record = case_in("failed")
    both.take_over()
    both.take(ask(SIGNAL, station="RFJ"), "allow")
    sm.take_over()
    with refused("same-person"):
        both.take(record, "remove_fuses")
    with refused("not-competent"):
        lapsed.take(record, "remove_fuses")
    sm.take(record, "remove_fuses", relayed_from="Maintainer at the location")
    assert (notice().state, notice().flags) == ("working", ["relayed"])
    assert "Maintainer at the location" in sm.browser().get(notice().page).text


def test_so_does_putting_them_back_under_a_second_disconnection():
    record = case_in("rear_clear")
    esm.take(notice(), "pause")
    both.take_over()
    second = both.take(ask(SIGNAL, station="RFJ"), "allow")
    with refused("same-person"):
        both.take(record, "restore_fuses")
    with refused("not-competent"):
        lapsed.take(record, "restore_fuses")
    esm.take(record, "restore_fuses")
    assert second.now.state == "working"


def test_a_maintainer_about_to_put_the_fuses_back_is_warned_that_a_train_has_entered():
    record, browser = case_in("rear_clear"), esm.browser()
    assert "The fuses may go back until" in browser.get(f"{record.page}/restore_fuses").text
    assert browser.get(f"{record.page}/since/{record.version}").status_code == 204
    sm_imge.take(record, "train_entered")
    assert "Train entered" in browser.get(f"{record.page}/since/{record.version}").text
    desk = browser.get("/").text
    assert ("Do not put the fuses back" in desk, "may go back" in desk) == (True, False)


def test_a_case_names_only_a_report_that_its_station_sees():
    near, far = (pilot.open("report", gear=gear, train="1") for gear in ("RFJ-IMGE/A73", "ARA/S1"))
    with refused("invalid", "report"):
        sm.open("auto-signal", gear=SIGNAL, cause="both", report=far.id)
    assert sm.open("auto-signal", gear=SIGNAL, cause="both", report=near.id).report == near.id


def test_a_signal_with_no_axle_counter_has_no_fuses_to_remove():
    with refused("both-sections-only", "no axle counter"):
        esm.take(declare(case(gear="RFJ-IMGE/A72")), "remove_fuses")


def test_only_a_reset_since_the_fuses_came_out_counts_and_a_later_failure_undoes_it():
    record = case_in("failed")
    reset_with(42, cleared=True)
    CASE_PATH["fuses_out"](record)
    esm.take(record, "request_reset")
    with refused("reset-first"):
        sm.take(record, "confirm_clear")
    reset_with(43, cleared=True)
    sm.take(sm.take(record, "confirm_clear"), "confirm_no_train")
    reset_with(44, cleared=False)
    assert record.now.state == "reset_requested"


def test_the_fuses_go_back_only_on_a_fresh_confirmation_and_under_the_disconnection(settings):
    record = case_in("rear_clear")
    with later(6):
        with refused("confirmation-expired"):
            esm.take(record, "restore_fuses", at=ago(5.5))
        sm.take(record, "correct", step="confirm_no_train", field="at", value=ago(0), reason="To buy time")
        with refused("confirmation-expired"):
            esm.take(record, "restore_fuses")
        settings.CONFIRMATION_MINUTES = 10
        esm.take(notice(), "pause")
        with refused("disconnect-first"):
            esm.take(record, "restore_fuses")
    assert "Do not put the fuses back" in esm.advised(sm_imge.take(record, "train_entered"))


@pytest.mark.parametrize(("work", "flagged"), [(True, True), (False, False)])
def test_work_with_the_fuses_left_in_is_flagged(work, flagged):
    record = case_in("failed")
    if work:
        working("RFJ-IMGE/71X", station="RFJ")
    assert sm.take(record, "confirm_aspect", showing_off=False).state == "failed"
    assert ("fuses-not-removed" in sm.take(record, "confirm_aspect", showing_off=True).flags) == flagged


def due(record):
    dues = KINDS[record.kind].objects.get(pk=record.id).due(stored_situation())
    return {each.party.name: [lead.step or lead.kind for lead in each.leads] for each in dues if not each.waits}


def test_the_other_end_may_disagree_and_the_sm_is_asked_to_revise():
    record = case("main")
    with refused("invalid", "Confirm it instead"):
        sm_imge.take(record, "disagree", cause="main")
    record = sm_imge.take(record, "disagree", cause="both", text="AXT and BXT are both red")
    assert (record.state, record.cause, due(record)) == ("observed", "main", {STATION_MASTER.name: ["revise"]})
    assert "both track sections failed. Look again, and revise yours. AXT and BXT" in sm.advised(record)
    record = sm.take(record, "revise", cause="both")
    assert due(record) == {OTHER_SM.name: ["confirm", "disagree"]}


def test_once_lean_period_work_is_reconnected_the_sm_is_asked_and_not_the_maintainer():
    record = REACH["auto-signal"]["maintenance_due"]()
    assert due(record) == {MAINTAINER.name: ["disconnection"]}
    reconnect(working("RFJ-IMGE/71X", station="RFJ"))
    assert due(record) == {STATION_MASTER.name: ["train_passed"]}
    esm.take(record, "note")
    sm.take(record, "train_passed", train="12303", cleared=False)
    assert (due(record), "lean period" in esm.advised(record)) == ({MAINTAINER.name: ["disconnection"]}, True)


def test_once_work_on_a_failed_signal_is_reconnected_the_sm_is_asked_to_verify_it():
    record = declare(case("other_gear"))
    esm.take(record.follow("failure"), "acknowledge")
    reconnect(working(SIGNAL, station="RFJ"))
    assert due(record) == {STATION_MASTER.name: ["confirm_aspect"]}
    sm.take(record, "confirm_aspect", showing_off=False)
    assert due(record) == {MAINTAINER.name: ["disconnection"]}


def test_the_board_says_at_on_only_of_a_signal_that_is():
    record, browser = REACH["auto-signal"]["maintenance_due"](), controller.browser()
    assert "One track section failed" in browser.get("/").text
    assert "At ON" not in browser.get("/").text
    sm.take(record, "revise", cause="both")
    assert "At ON" in browser.get("/").text


def test_a_fresh_word_that_no_train_is_in_rear_overtakes_the_warning_that_one_had_entered():
    record = sm_imge.take(case_in("rear_clear"), "train_entered")
    said = esm.advised(sm.take(record, "confirm_no_train"))
    assert ("Do not put the fuses back" in said, "may go back" in said) == (False, True)
