"""Part of the gear, the point the other way, a gate, and gear that two stations see."""

import pytest

from railway_ops.spreadsheets.network import load
from tests.cast import (
    OUTLYING,
    acknowledged,
    all_agree,
    allowed,
    ask,
    authorise,
    both,
    correct,
    dues,
    esm,
    fail,
    fault,
    inspected,
    later,
    offer,
    pilot,
    rectify,
    refused,
    secure,
    sm,
    sm_jhn,
    status,
    work,
    working,
)
from workflows.engine.archive import stored_situation
from workflows.procedures.duty import to_hand_over

pytestmark = pytest.mark.usefixtures("railway")
CUT = ("RFJ/S1", "RFJ/S2", "RFJ/4T")


def agreeing(*refs):
    return [{"gear": ref, "agrees": True} for ref in refs]


def test_gear_that_fails_its_test_stays_out_and_the_rest_returns():
    notice = working(*CUT, joint_with_engineering=True)
    offered = offer(notice, track_safe_certificate="7")
    tests = [*agreeing(*CUT[:2]), {"gear": "RFJ/4T", "agrees": False}]
    with refused("test-first", "leave that gear out"):
        sm.take(offered, "accept", tests=tests)
    with refused("test-first", "Test S2"):
        sm.take(offered, "accept", tests=tests[:1], except_=["RFJ/4T"])
    rest = sm.take(offered, "accept", tests=tests, except_=["RFJ/4T"]).follow("disconnection", "remainder")
    assert list(map(status, CUT)) == ["in_service", "in_service", "disconnected"]
    assert (rest.state, rest.gear, rest.due_at, notice.now.gear) == ("paused", ["RFJ/4T"], notice.due_at, list(CUT[:2]))
    with refused("track-safe-first"):
        offer(rest)
    sm.take(offer(rest, track_safe_certificate="8"), "accept", tests=agreeing("RFJ/4T"))
    assert status("RFJ/4T") == "in_service"


def test_the_remainder_keeps_the_sides_and_counts_as_work_on_the_failure():
    memo = acknowledged("RFJ/S1", also=["RFJ/S2"])
    rest = offer(working("RFJ/S1", "RFJ/S2", by=both), by=both, **{"except": ["RFJ/S2"]}).follow(
        "disconnection", "remainder"
    )
    assert rectify(memo, no_disconnection_because=None).flags == []
    again = offer(rest)
    both.take_over()
    with refused("same-person"):
        both.take(again, "accept", tests=agreeing("RFJ/S2"))


def test_the_rules_leave_out_the_gear_that_is_left_out_with_both_ends_of_a_crossover():
    notice = working("RFJ/21A", "RFJ/S1")
    other = working("RFJ/21A")
    with refused("work-in-progress"):
        offer(notice)
    offered = offer(notice, **{"except": ["RFJ/21B"]})
    assert (offered.covers, other.now.state) == (["RFJ/S1"], "working")
    assert offered.follow("disconnection", "remainder").covers == ["RFJ/21A", "RFJ/21B"]


@pytest.mark.parametrize("left_out", [["RFJ/S1", "RFJ/S2"], ["RFJ/4T"]])
def test_except_is_some_of_its_own_gear(left_out):
    notice = working("RFJ/S1", "RFJ/S2")
    with refused("invalid", "except:"):
        offer(notice, **{"except": left_out})
    offered = offer(notice)
    with refused("invalid", "except:"):
        sm.take(offered, "accept", tests=all_agree(offered), except_=left_out)


def test_a_carried_over_memo_stays_with_its_maintainer():
    rest = rectify(acknowledged(also=["RFJ/S2"]), except_=["RFJ/S2"]).follow("failure")
    assert not any("Acknowledge" in words for words in dues(rest))
    with later(40):
        work()
        assert "acknowledged" not in fault.advised(rest)
        assert rectify(rest).state == "rectified"


def test_a_carried_over_memo_that_is_handed_back_is_acknowledged_again():
    rest = rectify(acknowledged(also=["RFJ/S2"]), except_=["RFJ/S2"]).follow("failure")
    esm.take(rest, "hand_back", reason="End of my shift")
    with refused("wrong-state"):
        rectify(rest)


CRANKED = {"position": "reverse", "clamped": True, "padlocked": True, "by": "Porter on duty"}


def test_a_point_is_re_cranked_between_trains_with_the_handle_still_out():
    fail("RFJ/23")
    point = secure()
    with refused("secure-first") as caught:
        authorise("RFJ/DN-LOOP")
    assert (caught.value.lead.step, caught.value.lead.given) == ("change", {"position": "reverse"})
    form = authorise()
    with refused("train-authorised"):
        sm.take(point, "change", **CRANKED)
    sm.take(form, "train_passed")
    with refused("secure-first"):
        sm.take(point, "change", **CRANKED | {"padlocked": False})
    assert sm.take(point, "change", **CRANKED, crank_handle=True).crank_handle
    assert correct(sm, point, "open", "by", "Cabinman on duty").by == "Porter on duty"
    assert authorise("RFJ/DN-LOOP").state == "issued"


def test_a_crossover_is_re_cranked_at_both_ends():
    with refused("secure-first", "both ends"):
        sm.take(secure("RFJ/21A"), "change", **CRANKED)


def test_a_handle_that_stays_out_is_handed_over_until_it_is_back():
    def handed_over():
        return [each.number for each in to_hand_over(stored_situation(), "RFJ")]

    point = secure(crank_handle=True)
    assert sm.take(point, "release", because="The Maintainer needs it").flags == ["handle-still-out"]
    assert (handed_over(), dues(point)) == ([point.number], ["The crank handle is still out: The Maintainer needs it"])
    sm.take(point, "return_handle")
    assert (handed_over(), dues(point)) == ([], [])
    with refused("wrong-state"):
        sm.take(point, "return_handle")


@pytest.mark.parametrize(("gear", "route"), [("RFJ/4T", "RFJ/DN-MAIN"), ("RFJ/6X", "RFJ/UP-MAIN")])
def test_an_authority_over_lost_detection_names_who_saw_the_line_clear(gear, route):
    memo = fail(gear)
    form = authorise(route, loco_pilot="pilot")
    assert (form.flags, [(each["gear"], each["numbers"]) for each in form.defects]) == (
        ["line-not-verified"],
        [(gear, [memo.number])],
    )
    assert {"defects", "line_verified_by"}.isdisjoint(pilot.take(form, "receive"))
    sm.take(form, "train_passed")
    assert authorise(route, line_verified_by="Pointsman on duty").flags == []


def test_an_authority_past_a_failed_signal_alone_needs_no_name():
    fail()
    assert authorise().flags == []


def test_a_route_over_a_point_in_a_section_binds_both_ends():
    load(OUTLYING)
    fail("RFJ/S8")
    form = authorise("RFJ/UP-SIDING")
    with refused("train-authorised", form.number):
        sm_jhn.take(ask("JHN-RFJ/P9", station="JHN"), "allow")
    with refused("train-authorised"):
        sm_jhn.open("securing", gear="JHN-RFJ/P9", position="normal", clamped=True, padlocked=True, by="Porter")
    fail("JHN-RFJ/P9", by=sm_jhn)
    assert form.now.flags == ["route-changed"]
    assert "Stop the train" in sm.advised(form)


def test_a_failed_gate_asks_each_end_for_its_closing_and_a_caution_order():
    load(OUTLYING)
    memo = fail("JHN-RFJ/LC20")
    assert sum("For each train" in words for words in dues(memo)) == 2
    sm_jhn.take(memo, "gate_closed", how="chains", private_number="41", train="12391")
    assert any("12391 needs both" in words for words in dues(memo))
    correct(sm_jhn, memo, "gate_closed", "train", "12301")
    assert any("Train 12301 needs both" in words for words in dues(memo))
    sm_jhn.take(memo, "caution_given", train="12301")
    assert not any("needs both" in words for words in dues(memo))


def test_a_sliding_boom_is_recorded_at_the_start_and_the_end_alone():
    memo = acknowledged("RFJ/LC9")
    sm.take(memo, "gate_closed", how="sliding_boom", private_number="41")
    assert not any("Appendix II" in words for words in dues(memo))
    rectify(memo)
    assert any("end the sliding boom" in words for words in dues(memo))
    sm.take(memo, "gate_closed", how="sliding_boom", private_number="52")
    assert not any("Appendix II" in words for words in dues(memo))


def test_only_a_gates_memo_takes_those_steps():
    with refused("wrong-state"):
        sm.take(fail(), "caution_given", train="12301")


def test_nobody_is_sent_to_hand_signal_at_an_automatic_signal():
    assert dues(fail("RFJ-IMGE/A71"))[0] == "See that OFF is not shown by automatic signal A71 (GR 3.68(1))."


@pytest.mark.parametrize(
    ("reach", "way_out"),
    [
        (fail, [(sm, "cancel")]),
        (acknowledged, [(esm, "hand_back"), (sm, "cancel")]),
        (allowed, [(esm, "withdraw")]),
        (inspected, [(sm, "depute"), (sm, "cancel")]),
    ],
)
def test_a_record_on_the_wrong_gear_shows_a_way_out_that_works(reach, way_out):
    paper = reach()
    for person, step in way_out:
        assert paper.record.if_in_error(stored_situation()).leads[0].step == step
        person.take(paper, step, reason="Wrong gear", untouched=True, name="Porter", designation="porter")
    assert paper.record.has_ended
