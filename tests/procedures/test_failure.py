import pytest

from tests.cast import (
    acknowledged,
    ago,
    allowed,
    ask,
    both,
    controller,
    esm,
    fail,
    fault,
    officer,
    reconnect,
    rectify,
    refused,
    signals_at_on,
    sm,
    sm_imge,
    status,
    stranger,
    working,
)
from workflows.engine import gateway
from workflows.engine.archive import load_actor, stored_situation
from workflows.procedures.failure import Failure

pytestmark = pytest.mark.usefixtures("railway")

WORK = {"cause": "relay", "no_disconnection_because": None}


def due(memo):
    dues = Failure.objects.get(pk=memo.id).due(stored_situation())
    return [
        (each.party.name, each.words) for each in dues if not any(lead.kind == "rear-warning" for lead in each.leads)
    ]


def test_issuing_advises_the_maintainers_the_controller_and_the_other_end():
    memo = fail("RFJ-IMGE/A71", symptom="blank")
    assert (memo.station, status("RFJ-IMGE/A71")) == ("RFJ", "defective")
    assert [person.advised(memo) for person in (esm, controller, sm_imge)] == ["Failed: No light."] * 3
    assert officer.advised(memo) == ""
    rectify(esm.take(memo, "acknowledge"))
    assert all("Rectified" in person.advised(memo) for person in (sm, controller, sm_imge))


def test_a_track_circuit_keeps_no_signal_at_on_and_a_point_does():
    fail("RFJ/4T")
    assert signals_at_on() == []
    fail("RFJ/23")
    assert signals_at_on() == ["RFJ/S1"]


def test_gear_has_one_open_memo_and_a_crossover_is_one_gear():
    memo = fail("RFJ/21A")
    with refused("already-open", memo.number, "21B"):
        fail("RFJ/21B")


def test_a_point_with_no_indication_is_inspected_first_unless_more_gear_failed_with_it():
    for also in (None, [], ["RFJ/21B"]):
        with refused("inspect-first"):
            fail("RFJ/21A", symptom="no_indication", also=also)
    assert fail("RFJ/21A", symptom="no_indication", because="Lightning strike").flags == ["out-of-order"]
    assert fail("RFJ/23", symptom="no_indication", also=["RFJ/4T"]).flags == []


def test_gear_that_has_failed_already_is_left_out_and_named():
    earlier = fail("RFJ/S2")
    memo = fail(also=["RFJ/S2", "RFJ/4T", "RFJ/S1"])
    assert (memo.also, memo.left_out) == (["RFJ/4T"], [{"gear": "RFJ/S2", "number": earlier.number}])
    with refused("invalid", "also", "ARA/S1"):
        fail("RFJ/S7", also=["ARA/S1"])


def test_an_unsafe_side_failure_alerts_officers_as_does_cancelling_it():
    memo = fail()
    assert sm.take(memo, "add_symptom", symptom="stuck_off").flags == ["unsafe-side"]
    sm.take(memo, "cancel", reason="Wrong signal")
    assert officer.advised(memo) == "Unsafe-side failure: Stuck at OFF. Cancelled as issued in error: Wrong signal"


def test_protection_stays_due_until_the_signal_is_at_on():
    memo = fail("RFJ/23")
    assert "Keep signal S1 at ON" in due(memo)[0][1]
    sm.take(memo, "protect", signal_at_on=False)
    assert "SR 3.68(1)(i)" in due(memo)[0][1]
    sm.take(memo, "protect", signal_at_on=True)
    assert due(memo) == [("the Maintainer", "Acknowledge the memo.")]
    sm.take(memo, "add_symptom", symptom="stuck_off")
    assert due(memo)[0][0] == "the SM"


def test_coming_right_returns_nothing_to_service():
    memo = sm.take(fail(), "came_right")
    assert (memo.state, memo.minutes, status("RFJ/S1")) == ("issued", None, "defective")


def test_word_of_an_unreachable_maintainer_goes_by_the_controller_to_fault_control():
    memo = sm.take(fail("RFJ/4T"), "unreachable", tried="VHF twice")
    assert due(memo)[-1][0] == "the Controller"
    controller.take(memo, "advise_fault_control")
    assert due(memo)[-1][0] == "Fault Control"
    assert "get a Maintainer" in fault.advised(memo)


def test_a_maintainer_called_out_acts_until_the_memo_and_their_disconnections_have_ended():
    memo = fail()
    with refused("invalid", "maintainer"):
        sm.take(memo, "call_out", maintainer="controller")
    fault.take(memo, "call_out", maintainer="stranger")
    stranger.take(memo, "acknowledge")
    notice = working("RFJ/4T", by=stranger)
    sm.take(rectify(memo, by=stranger), "close", tested=True)
    assert "RFJ" in load_actor("stranger").sight
    reconnect(notice, by=stranger)
    with refused("not-found"):
        stranger.take(memo, "remark", text="Done")


@pytest.mark.parametrize(
    ("gear", "cause", "flags"),
    [
        ("RFJ/S1", "fuse", []),
        ("RFJ/S1", "lamp", []),
        ("RFJ/S1", "relay", ["no-disconnection"]),
        ("RFJ/23", "self_restored", ["no-disconnection"]),
        ("RFJ/23", "power", ["no-disconnection"]),
    ],
)
def test_a_reason_stands_in_for_a_disconnection(gear, cause, flags):
    memo = acknowledged(gear)
    with refused("disconnect-first"):
        rectify(memo, cause=cause, no_disconnection_because=None)
    assert rectify(memo, cause=cause).flags == flags


def test_a_point_needs_a_disconnection_that_has_got_past_allowed():
    memo = acknowledged("RFJ/23")
    with refused("disconnect-first", "point 23"):
        rectify(memo, cause="fuse")
    notice = allowed()
    with refused("disconnect-first", notice.number):
        rectify(memo, **WORK)
    esm.take(notice, "start")
    memo = rectify(memo, cause="relay")
    assert (memo.flags, memo.linked) == ([], [notice.number])


@pytest.mark.parametrize("step", ["reject", "add_symptom"])
def test_a_disconnection_counts_only_if_it_ended_after_the_memo_was_issued_or_sent_back(step):
    reconnect(working())
    memo = acknowledged("RFJ/23", at=ago(10))
    with refused("disconnect-first"):
        rectify(memo, **WORK)
    reconnect(working())
    rectify(memo, **WORK)
    memo = sm.take(memo, step, reason="Still flashing", symptom="other")
    assert (memo.state, memo.minutes) == ("acknowledged", None)
    with refused("disconnect-first"):
        rectify(memo, **WORK)


def test_a_memo_closes_only_after_the_reconnection_and_a_test():
    memo, notice = acknowledged("RFJ/21A"), working("RFJ/21B")
    rectify(memo, **WORK)
    with refused("still-disconnected", notice.number):
        sm.take(memo, "close", tested=False)
    reconnect(notice)
    with refused("test-first"):
        sm.take(memo, "close", tested=False)
    assert status("RFJ/21A") == "defective"
    sm.take(memo, "close", tested=True)
    assert status("RFJ/21A") == "in_service"


def test_a_memo_once_rectified_cannot_be_cancelled():
    memo = sm.take(rectify(acknowledged()), "reject", reason="Still dark")
    esm.take(memo, "hand_back", reason="Going off duty")
    with refused("test-first"):
        sm.take(memo, "cancel", reason="Tired of it")


def test_the_minutes_run_by_the_stated_times_and_are_rounded_down():
    memo = rectify(acknowledged(at=ago(50.5)), at=ago(20))
    assert (memo.minutes, memo.minutes_out, memo.department) == (30, None, "signal")
    assert sm.take(memo, "close", tested=True, at=ago(5)).minutes_out == 45


def test_gear_that_is_still_failed_moves_to_a_memo_of_its_own():
    memo = acknowledged("RFJ/21A", also=["RFJ/S2", "RFJ/4T"], symptom="wrong_indication", at=ago(40))
    memo = rectify(memo, cause="fuse", except_=["RFJ/21B"])
    rest = memo.follow("failure")
    assert (memo.gear, memo.also, memo.about) == ("RFJ/S2", ["RFJ/4T"], "Signal S2 and track circuit 4T")
    assert (rest.state, rest.covers, rest.flags) == ("issued", ["RFJ/21A", "RFJ/21B"], ["unsafe-side"])
    assert (rest.began_at, rest.split_from) == (memo.began_at, memo.id)
    allowed("RFJ/4T")
    sm.take(memo, "close", tested=True, except_=["RFJ/4T"])
    assert [status(f"RFJ/{name}") for name in ("S2", "21A", "4T")] == ["in_service", "defective", "disconnected"]
    with refused("test-first"):
        sm.take(rest, "cancel", reason="Seems fine")


@pytest.mark.parametrize("leaving", [["RFJ/S2", "RFJ/21B"], ["RFJ/4T"], "RFJ/S2"])
def test_except_takes_some_of_the_memos_own_gear_but_not_all(leaving):
    memo = acknowledged("RFJ/21A", also=["RFJ/S2"])
    with refused("invalid", "except"):
        rectify(memo, except_=leaving)


def test_gear_that_moves_takes_its_worst_symptom_with_it_and_needs_a_fresh_disconnection():
    memo = acknowledged("RFJ/23", also=["RFJ/4T"], symptom="damaged")
    sm.take(memo, "add_symptom", symptom="wrong_indication")
    sm.take(memo, "protect", signal_at_on=False)
    reconnect(working("RFJ/23", "RFJ/4T"))
    rest = sm.take(rectify(memo, **WORK), "close", tested=True, except_=["RFJ/23"]).follow("failure")
    assert Failure.objects.get(pk=rest.id).summary() == "Damaged; then Wrong indication."
    assert Failure.objects.get(pk=memo.id).summary().endswith(f"Point 23: moved to {rest.number}.")
    assert "SR 3.68(1)(i)" in due(rest)[0][1]
    with refused("disconnect-first"):
        rectify(esm.take(rest, "acknowledge"), **WORK)


def test_whoever_issued_a_memo_cannot_attend_to_gear_moved_out_of_it():
    both.take_over()
    memo = rectify(esm.take(fail(by=both, also=["RFJ/S2"]), "acknowledge"), except_=["RFJ/S2"])
    with refused("same-person"):
        both.take(memo.follow("failure"), "acknowledge")


def test_no_two_unlisted_gears_are_the_same():
    with refused("invalid", "gear_text"):
        fail("RFJ/?")
    first, second = (acknowledged("RFJ/?", gear_text="Shunt signal") for _ in range(2))
    assert (first.flags, first.about) == (["unlisted-gear"], "Shunt signal")
    working("RFJ/?", gear_text="Shunt signal", failure=first.id)
    assert rectify(first, **WORK).state == "rectified"
    with refused("disconnect-first"):
        rectify(second, **WORK)


def test_unlisted_gear_is_linked_to_the_list_once_its_record_has_ended():
    memo = acknowledged("RFJ/?", gear_text="Starter")
    with refused("wrong-state"):
        gateway.cause(memo.number, "link_gear", listed_as="RFJ/S7")
    sm.take(rectify(memo), "close", tested=True)
    with refused("invalid", "ARA/S1"):
        gateway.cause(memo.number, "link_gear", listed_as="ARA/S1")
    gateway.cause(memo.number, "link_gear", listed_as="RFJ/S7")
    assert (memo.now.covers, status("RFJ/S7")) == (["RFJ/S7"], "in_service")


def test_the_maintainer_is_led_from_arriving_to_the_disconnection_to_rectifying():
    memo = sm.take(acknowledged("RFJ/4T"), "protect", signal_at_on=True)
    assert due(memo)[0][1].startswith("Go to the gear")
    notice = ask("RFJ/4T")
    assert notice.number in due(memo)[0][1]
    esm.take(sm.take(notice, "allow"), "start")
    assert "put right" in due(memo)[0][1]
