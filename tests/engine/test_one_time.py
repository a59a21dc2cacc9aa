"""A step happened at its time as last corrected, and whatever took that time follows it."""

from datetime import timedelta

import pytest
from django.db import connection

from tests.cast import (
    acknowledged,
    ago,
    all_agree,
    allowed,
    ask,
    controller,
    correct,
    esm,
    fail,
    fault,
    inspected,
    later,
    offer,
    officer,
    rectify,
    refused,
    sm,
    work,
)
from workflows import clock
from workflows.engine import auditing, gateway
from workflows.engine.archive import with_entries_between
from workflows.engine.models import Advice, CorrectedTime, Record
from workflows.oversight.irregularities import Irregularity

pytestmark = pytest.mark.usefixtures("railway")


def stored(paper):
    return Record.objects.get(pk=paper.id)


def test_a_later_step_is_bound_by_the_opening_as_corrected():
    memo = fail(at=ago(20))
    correct(sm, memo, "open", "at", ago(10))
    with refused("invalid", "before the record's opening"):
        esm.take(memo, "acknowledge", at=ago(15))
    correct(sm, memo, "open", "at", ago(28))
    assert esm.take(memo, "acknowledge", at=ago(25)).flags == []


def test_an_opening_cannot_move_past_a_step_that_keeps_no_time_of_its_own():
    check = sm.open("obstruction", gear="RFJ/23", position="normal", at=ago(20))
    sm.take(check, "depute", name="Porter", designation="porter", at=ago(18))
    with refused("invalid", "after a later step"):
        correct(sm, check, "open", "at", ago(10))


def test_a_memo_follows_the_check_that_it_came_from_and_so_does_its_remainder():
    check = inspected(at=ago(10))
    memo = sm.take(check, "declare_failure").follow("failure")
    correct(sm, check, "declare_failure", "at", ago(0))
    assert memo.now.began_at == check.began_at
    moved = correct(sm, check, "open", "at", ago(25))
    assert memo.now.began_at == moved.began_at != check.began_at


def test_a_carried_over_memo_follows_its_parent_until_its_sm_corrects_it():
    memo = acknowledged(also=["RFJ/S2"], at=ago(10))
    rest = rectify(memo, except_=["RFJ/S2"]).follow("failure")
    assert correct(sm, memo, "open", "at", ago(20)).began_at == rest.now.began_at
    own = correct(sm, rest, "open", "at", ago(15)).began_at
    correct(sm, memo, "open", "at", ago(25))
    assert rest.now.began_at == own


def test_the_first_half_of_t351_follows_the_second():
    notice = sm.take(ask(at=ago(25)), "allow", at=ago(24))
    offered = offer(notice, at=ago(20))
    sm.take(offered, "accept", tests=all_agree(offered))
    moved = correct(sm, offered, "accept", "at", ago(15))
    assert notice.now.reconnected_at == moved.accepted_at
    assert clock.iso(stored(notice).finished_at) == clock.iso(stored(offered).finished_at) == moved.accepted_at


def test_allowed_until_follows_the_time_of_allowing_and_its_timer_with_it():
    notice = sm.take(ask(at=ago(25)), "allow")
    moved = correct(sm, notice, "allow", "at", ago(20))
    assert clock.parse(moved.due_at) == clock.parse(moved.allowed_at) + timedelta(minutes=30)
    with later(11):
        work()
    assert "overrun" in notice.now.flags
    with later(12):
        assert "overrun" not in correct(sm, notice, "allow", "at", notice.allowed_at).flags
    assert "run over" not in controller.advised(notice)


def entered_late():
    return sm.take(ask(at=ago(200)), "allow", at=ago(195))


def test_work_entered_late_that_ended_in_time_alarms_nobody_and_leaves_the_queue():
    notice = entered_late()
    assert Irregularity.objects.filter(code="overrun").count() == 1
    offer(notice, at=ago(175))
    with later(20):
        work()
    assert "overrun" not in notice.now.flags
    assert not Irregularity.objects.filter(code="overrun")
    assert not Advice.objects.filter(record=notice.id, urgent=True)


def test_work_entered_late_that_is_really_over_its_time_is_told_after_five_minutes():
    notice = entered_late()
    with later(5.1):
        work()
    assert "has run over" in controller.advised(notice)


def test_an_overrun_comes_and_goes_with_the_time_of_the_offer():
    notice = entered_late()
    offered = offer(notice, at=ago(160))
    assert "overrun" in notice.now.flags
    correct(esm, offered, "open", "at", ago(170))
    assert "overrun" not in notice.now.flags
    correct(esm, offered, "open", "at", ago(150))
    assert "overrun" in notice.now.flags


@pytest.mark.parametrize(("extended_ago", "overran"), [(170, False), (160, True)])
def test_more_time_counts_only_if_it_was_allowed_before_the_first_ran_out(extended_ago, overran):
    notice = entered_late()
    esm.take(notice, "ask_extension", minutes=300, reason="Rain", at=ago(180))
    sm.take(notice, "allow_extension", at=ago(extended_ago))
    assert ("overrun" in notice.now.flags) == overran


def test_a_remainder_follows_the_time_of_allowing():
    notice = sm.take(ask("RFJ/S1", "RFJ/S2", at=ago(25)), "allow")
    offered = offer(notice, **{"except": ["RFJ/S2"]})
    moved = correct(sm, notice, "allow", "at", ago(20))
    assert offered.follow("disconnection", "remainder").due_at == moved.due_at != notice.due_at


def test_gear_is_never_out_of_use_for_less_time_than_it_took_to_rectify():
    memo = sm.take(rectify(esm.take(fail(at=ago(25)), "acknowledge", at=ago(24)), at=ago(5)), "close", tested=True)
    moved = correct(sm, memo, "close", "at", ago(15))
    assert (moved.minutes, moved.minutes_out, "time-out-of-order" in moved.flags) == (20, 20, True)


def test_after_the_clock_is_put_back_steps_keep_their_true_times():
    with later(60):
        memo = fail()
    done = rectify(esm.take(memo, "acknowledge", at=ago(2)))
    assert (clock.parse(done.rectified_at) <= clock.now(), done.minutes) == (True, None)
    assert correct(sm, memo, "open", "at", ago(10.5)).minutes == 10


def test_an_entry_is_found_at_the_time_to_which_it_was_moved():
    memo = correct(sm, fail(), "open", "at", ago(600))
    then = clock.parse(memo.began_at)
    assert list(with_entries_between(["RFJ"], then, then + timedelta(minutes=1))) == [memo.number]


def test_verify_notices_an_altered_index_of_times():
    memo = correct(sm, sm.take(fail(), "cancel", reason="Wrong signal"), "open", "at", ago(20))
    for alter in (
        CorrectedTime.objects.all().delete,
        lambda: Record.objects.filter(pk=memo.id).update(finished_at=None),
    ):
        point = connection.savepoint()
        alter()
        assert list(auditing.faults()) == [
            f"{memo.number} is altered: its stored times differ from those in its entries."
        ]
        connection.savepoint_rollback(point)


def test_two_corrections_under_one_pin_see_each_other():
    memo = esm.take(fail(at=ago(10)), "acknowledge", at=ago(9))
    moves = [("open", ago(25)), ("acknowledge", ago(20))]
    requests = [
        gateway.Request("failure", "correct", {"step": step, "field": "at", "value": at, "reason": "Slip"}, memo.number)
        for step, at in moves
    ]
    assert gateway.submit("officer", *requests, pin="730194")["acknowledged_at"][:16] == moves[1][1][:16]


def test_a_memo_that_is_handed_back_waits_afresh_each_time():
    memo = acknowledged()
    with later(9):
        esm.take(memo, "hand_back", reason="Called away")
    with later(11):
        work()
    assert "No Maintainer" not in fault.advised(memo)
    with later(20):
        work()
        assert "No Maintainer" in fault.advised(memo)
        esm.take(memo, "acknowledge")
        assert "No Maintainer" not in fault.advised(memo)
        esm.take(memo, "hand_back", reason="Called away")
    with later(31):
        work()
    assert "No Maintainer" in fault.advised(memo)


def test_everyday_word_gives_way_to_later_word_but_urgent_word_waits_to_be_read():
    memo = sm.take(rectify(acknowledged(symptom="stuck_off")), "close", tested=True)
    assert controller.advised(memo) == "Tested by the SM, and the memo is closed."
    assert officer.advised(memo).startswith("Unsafe-side failure")
    assert set(Advice.objects.filter(overtaken=True).values_list("read_by", flat=True)) == {""}


def test_a_request_that_is_withdrawn_no_longer_waits_for_the_sm():
    notice = esm.take(ask(), "withdraw", reason="Rain")
    assert sm.advised(notice) == "Withdrawn: Rain"
    assert "asked" not in sm.advised(allowed())
