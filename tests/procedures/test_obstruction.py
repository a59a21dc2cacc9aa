import pytest

from tests.cast import acknowledged, ago, controller, esm, fail, inspected, rectify, refused, signals_at_on, sm, status
from workflows.procedures.failure import Failure

pytestmark = pytest.mark.usefixtures("railway")


def suspected(gear="RFJ/23"):
    return sm.open("obstruction", gear=gear, position="reverse")


def test_a_suspect_crossover_keeps_the_signals_of_both_ends_at_on():
    check = suspected("RFJ/21A")
    assert (status("RFJ/21B"), signals_at_on()) == ("suspect", ["RFJ/S1", "RFJ/S2"])
    with refused("already-open", check.number):
        suspected("RFJ/21B")


def test_only_a_point_that_has_not_failed_can_be_obstructed():
    with refused("invalid", "gear", "not point"):
        suspected("RFJ/S1")
    memo = fail("RFJ/23")
    with refused("already-open", memo.number):
        suspected()


def test_an_obstruction_removed_is_an_incidence_and_no_failure():
    check = sm.take(inspected(finding="removed"), "restore", steady=True)
    assert (check.state, check.flags, status("RFJ/23")) == ("incidence", [], "in_service")
    assert "Incidence" in controller.advised(check)
    assert esm.advised(check) == ""
    assert not Failure.objects.exists()


def test_a_point_that_came_right_with_nothing_removed_is_advised_to_the_maintainer():
    check = sm.take(inspected(), "restore", steady=True)
    assert check.flags == ["no-obstruction-found"]
    assert "nothing removed" in esm.advised(check)


@pytest.mark.parametrize("step", ["restore", "declare_failure"])
def test_skipping_the_inspection_needs_a_reason_and_is_flagged(step):
    check = suspected()
    with refused("inspect-first", check.number) as caught:
        sm.take(check, step, steady=True, because=" ")
    assert caught.value.lead.step == "depute"
    assert "out-of-order" in sm.take(check, step, steady=True, because="Nobody to send").flags


def test_a_reason_that_was_not_needed_flags_nothing():
    assert sm.take(inspected(), "declare_failure", because="Just in case").flags == []


def test_a_point_that_is_not_steady_or_still_obstructed_is_not_restored():
    with refused("not-steady"):
        sm.take(inspected(), "restore", steady=False)
    check = inspected("RFJ/21A", "not_removable")
    sm.take(check, "depute", name="Porter", designation="porter")
    with refused("not-steady"):
        sm.take(check, "restore", steady=True, because="Train waiting")
    with refused("not-steady"):
        sm.take(check, "cancel", reason="Never mind")
    sm.take(check, "record_finding", finding="removed", via="in_person")
    assert sm.take(check, "restore", steady=True).state == "incidence"


def test_the_memo_is_timed_from_the_flashing_and_is_no_late_entry():
    check = sm.take(inspected(at=ago(45), details="Motor hums"), "declare_failure")
    memo = check.follow("failure")
    assert (memo.state, memo.symptom, memo.began_at, memo.flags) == ("issued", "no_indication", check.began_at, [])
    assert memo.details == "Will not set Normal. Nothing found. Motor hums"
    assert (memo.linked, check.linked) == ([check.number], [memo.number])


def test_an_open_memo_is_joined_and_bars_restoring():
    check, memo = inspected(finding="removed"), fail("RFJ/23")
    with refused("already-open", memo.number):
        sm.take(check, "restore", steady=True)
    assert sm.take(check, "declare_failure").failure == memo.id
    assert Failure.objects.count() == 1


@pytest.mark.parametrize("joins", [False, True])
def test_cancelling_the_memo_cannot_return_a_point_with_the_stone_still_in_it(joins):
    check = inspected(finding="not_removable")
    if joins:
        fail("RFJ/23")
    memo = sm.take(check, "declare_failure").follow("failure")
    assert memo.linked == [check.number]
    with refused("not-steady"):
        sm.take(memo, "cancel", reason="Issued in error")


def test_closing_the_memo_ends_an_obstruction_still_open_on_its_gear():
    check, memo = suspected("RFJ/21A"), acknowledged("RFJ/21B")
    sm.take(rectify(memo), "close", tested=True)
    assert (check.now.state, check.now.failure, status("RFJ/21A")) == ("failed", memo.id, "in_service")
