import pytest

from tests.cast import (
    ago,
    all_agree,
    allowed,
    ask,
    both,
    controller,
    correct,
    esm,
    esm2,
    fault,
    later,
    offer,
    officer,
    reconnect,
    refused,
    relief,
    sm,
    sm_jhn,
    status,
    work,
    working,
)
from tests.keys import HUT, ROOM, ask_key, bring_back, given_back, issue, key_out, lost
from workflows import clock
from workflows.oversight.irregularities import Irregularity

pytestmark = pytest.mark.usefixtures("railway")


def test_both_controls_hear_of_the_issue_and_the_return_and_nothing_is_out_of_use():
    key = key_out()
    assert status(ROOM) == "in_service"
    assert all("Key issued to Maintainer Rafiganj" in each.advised(key) for each in (controller, fault))
    assert bring_back(key).flags == []
    assert all("back with the SM" in each.advised(key) for each in (controller, fault))


@pytest.mark.parametrize("reach", [ask_key, key_out, given_back])
def test_a_key_is_under_one_entry_at_a_time(reach):
    first = reach()
    with refused("already-open", first.number):
        ask_key(by=esm2)
    assert ask_key(HUT).state == "requested"


def test_a_lost_key_is_told_at_once_and_does_not_bar_the_room():
    key = lost()
    assert all("The key is lost" in each.advised(key) for each in (controller, fault))
    assert ask_key().state == "requested"
    with later(61):
        work()
    assert "lock has not been replaced" in officer.advised(key)


def test_only_a_relay_room_has_a_key():
    with refused("invalid", "not relay room"):
        ask_key("RFJ/23")


def test_the_sm_checks_who_takes_it_and_no_reason_excuses_that():
    with refused("identity-first") as caught:
        issue(ask_key(), identity_checked=False, because="Known to me")
    assert "South Central Railway" in caught.value.source


def test_nobody_issues_a_key_to_themselves():
    key = ask_key(by=both)
    both.take_over()
    with refused("same-person"):
        issue(key, by=both)


def test_the_counter_on_its_box_follows_on_where_readings_are_given():
    bring_back(issue(ask_key(), counter_before=210, counter_after=211))
    key = ask_key()
    with refused("counter-mismatch", "last read 211"):
        issue(key, counter_before=212, counter_after=213)
    with refused("counter-mismatch", "adds one"):
        issue(key, counter_before=211, counter_after=213)
    assert issue(key, counter_before=212, counter_after=213, because="Found so").flags == ["counter-mismatch"]
    assert "did not tally: Found so" in controller.advised(key)
    assert issue(ask_key(HUT), counter_before=5, counter_after=6).flags == []


def test_a_corrected_reading_is_checked_and_the_next_issue_follows_it():
    key = bring_back(issue(ask_key(), counter_before=210, counter_after=211))
    assert correct(sm, key, "issue", "counter_after", 212).flags == ["counter-mismatch"]
    assert issue(ask_key(), counter_before=212, counter_after=213).flags == []


def test_a_room_is_locked_first_or_both_controls_are_told_why_not():
    key = key_out()
    with refused("lock-first"):
        esm.take(key, "give_back", locked=False)
    assert esm2.take(key, "give_back", locked=False, because="Hasp broken").flags == ["left-unlocked"]
    assert "Hasp broken" in fault.advised(key)


@pytest.mark.parametrize("reach", [key_out, lost])
def test_a_key_that_nobody_gave_back_is_taken_with_a_reason(reach):
    key = reach()
    with refused("give-back-first"):
        sm.take(key, "take_back")
    key = sm.take(key, "take_back", because="Left on my table")
    assert (key.state, key.flags) == ("returned", ["out-of-order"])


def test_two_hours_flag_it_and_then_an_officer_is_told():
    key, permitted = key_out(), key_out(HUT, permission="Sr.DSTE 14/2026")
    with later(119):
        work()
    assert key.now.flags == []
    with later(121):
        work()
    assert (key.now.flags, permitted.now.flags, officer.advised(key)) == (["overrun"], [], "")
    assert "over two hours" in controller.advised(key)
    with later(137):
        work()
    assert "still out after two hours" in officer.advised(key)


def test_a_key_entered_late_is_judged_on_when_it_came_back():
    key = key_out(at=ago(200))
    assert "overrun" in key.flags
    assert "over two hours" not in controller.advised(key)
    assert "overrun" not in bring_back(key, at=ago(100)).flags
    assert "overrun" in correct(esm, key, "give_back", "at", ago(70)).flags


def test_the_two_hours_run_from_the_corrected_issue():
    key = issue(ask_key(at=ago(25)))
    correct(sm, key, "issue", "at", ago(20))
    with later(101):
        work()
    assert key.now.flags == ["overrun"]


def test_work_that_needed_a_disconnection_and_had_none_is_flagged_on_return():
    ask()
    sm_jhn.take(ask("JHN/S1"), "allow")
    key = key_out(needs_disconnection=True)
    assert key.flags == []
    key = bring_back(key)
    assert (key.flags, key.disconnected) == (["no-disconnection"], False)


def test_a_disconnection_that_ended_in_the_same_second_before_the_issue_does_not_count():
    with clock.pinned(clock.now()):
        reconnect(working())
        assert bring_back(key_out(needs_disconnection=True)).flags == ["no-disconnection"]


def test_one_that_began_and_ended_while_the_key_was_out_does():
    with clock.pinned(clock.now()):
        key = key_out(needs_disconnection=True)
        notice = working()
        offered = offer(notice)
        sm.take(offered, "accept", tests=all_agree(offered), because="Tidying up")
        key = bring_back(key)
    assert (key.flags, key.disconnected, key.linked) == ([], True, [notice.number])


def test_one_allowed_only_after_the_key_came_back_does_not():
    key = key_out(needs_disconnection=True, at=ago(20))
    allowed()
    assert bring_back(key, at=ago(10)).flags == ["no-disconnection"]


def test_a_reconnection_waits_for_the_key_after_its_other_refusals():
    key, offered = key_out(HUT), offer(working())
    with refused("test-first"):
        sm.take(offered, "accept", tests=[])
    with refused("key-still-out", key.number):
        sm.take(offered, "accept", tests=all_agree(offered))
    assert sm.take(offered, "accept", tests=all_agree(offered), because="Other work").flags == ["key-still-out"]


def test_a_key_that_is_given_back_or_is_another_stations_holds_up_no_reconnection():
    given_back()
    issue(ask_key("JHN/RR"), by=sm_jhn)
    assert reconnect(working()).flags == []


def test_a_key_is_handed_over_and_the_next_sm_takes_it_back():
    key = given_back()
    with refused("unseen-items", key.number):
        relief.open("duty", station="RFJ")
    relief.take_over()
    assert relief.take(key, "take_back").state == "returned"


@pytest.mark.parametrize(
    ("issues", "reads"),
    [([{"counter_before": 210}], 211), ([{"counter_after": 211}, {}, {}], 213), ([{"counter_before": 210}, {}], 212)],
)
def test_an_issue_with_no_closing_reading_still_moved_the_counter_on(issues, reads):
    for given in issues:
        bring_back(issue(ask_key(), **given))
    sm.take(ask_key(), "refuse", reason="No card")
    key = ask_key()
    with refused("counter-mismatch", f"should read {reads}"):
        issue(key, counter_before=reads + 1)
    assert issue(key, counter_before=reads, counter_after=reads + 1).flags == []


def judged(key):
    queued = Irregularity.objects.filter(record=key.id, code="no-disconnection").exists()
    return key.now.disconnected, "no-disconnection" in key.now.flags, queued


HAD_ONE, HAD_NONE = (True, False, False), (False, True, True)


def test_no_disconnection_follows_the_keys_corrected_time_both_ways():
    key = key_out(needs_disconnection=True, at=ago(25))
    sm.take(ask(at=ago(15)), "allow", at=ago(15))
    assert judged(bring_back(key, at=ago(20))) == HAD_NONE
    assert judged(correct(esm, key, "give_back", "at", ago(10))) == HAD_ONE
    assert judged(correct(esm, key, "give_back", "at", ago(21))) == HAD_NONE


def test_it_follows_a_disconnection_that_is_entered_late_or_corrected():
    key = bring_back(key_out(needs_disconnection=True, at=ago(25)), at=ago(10))
    notice = sm.take(ask(at=ago(20)), "allow", at=ago(15))
    assert judged(key) == HAD_ONE
    correct(sm, notice, "allow", "at", ago(5))
    assert judged(key) == HAD_NONE


def test_it_follows_the_corrected_time_of_a_reconnection():
    notice = esm.take(sm.take(ask(at=ago(28)), "allow", at=ago(28)), "start", at=ago(27))
    offered = offer(notice, at=ago(26))
    sm.take(offered, "accept", tests=all_agree(offered), at=ago(25))
    key = bring_back(key_out(needs_disconnection=True, at=ago(20)), at=ago(10))
    assert judged(key) == HAD_NONE
    correct(sm, offered, "accept", "at", ago(15))
    assert judged(key) == HAD_ONE
