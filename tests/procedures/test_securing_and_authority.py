import pytest

from tests.cast import (
    acknowledged,
    all_agree,
    allowed,
    ask,
    authorise,
    esm,
    fail,
    inspected,
    offer,
    pilot,
    rectify,
    refused,
    secure,
    sm,
    working,
)
from workflows.engine.archive import stored_situation

pytestmark = pytest.mark.usefixtures("railway")


@pytest.mark.parametrize("lacking", ["clamped", "padlocked", "both_ends"])
def test_a_crossover_is_secured_only_clamped_and_padlocked_at_both_ends(lacking):
    with refused("secure-first"):
        secure("RFJ/21A", **{lacking: False})
    record = secure("RFJ/21A", "reverse")
    assert stored_situation().secured("RFJ/21B") == "reverse"
    with refused("already-open", record.number):
        secure("RFJ/21B")


def test_a_point_is_never_secured_and_worked_on_at_once():
    notice = allowed()
    with refused("work-in-progress", notice.number):
        secure()
    esm.take(notice, "pause")
    record = secure(crank_handle=True, both_ends=None)
    for attempt in (lambda: esm.take(notice, "start"), allowed):
        with refused("still-secured", record.number):
            attempt()
    with refused("handle-still-out"):
        sm.take(record, "release")
    sm.take(record, "release", handle_returned=True)
    assert esm.take(notice, "start").state == "working"


def test_a_secured_point_is_not_tested_closed_or_cancelled():
    offered, other = offer(working("RFJ/21A")), fail("RFJ/31/32")
    memo = rectify(acknowledged("RFJ/23", also=["RFJ/4T"]))
    for gear in ("RFJ/21B", "RFJ/23", "RFJ/31/32"):
        secure(gear)
    with refused("still-secured"):
        sm.take(offered, "accept", tests=all_agree(offered))
    with refused("still-secured"):
        sm.take(other, "cancel", reason="Wrong point")
    with refused("still-secured"):
        sm.take(memo, "close", tested=True)
    assert sm.take(memo, "close", tested=True, except_=["RFJ/23"]).state == "closed"


def test_an_authority_needs_a_defect_on_its_signal_or_its_own_route():
    fail("RFJ/4T")
    with refused("signal-in-service"):
        authorise("RFJ/DN-LOOP")
    with refused("invalid", "route"):
        authorise("RFJ/NOWHERE")
    with refused("secure-first"):
        authorise(route_set=False)
    assert authorise().points == {"RFJ/21A": "normal", "RFJ/23": "normal"}


def test_two_authorities_may_run_side_by_side_but_never_conflict():
    fail(also=["RFJ/S2"])
    down = authorise()
    with refused("train-authorised", down.number, "signal S1"):
        authorise("RFJ/DN-LOOP")
    authorise("RFJ/UP-MAIN")
    sm.take(down, "train_passed")
    with refused("train-authorised", "Up Main"):
        authorise("RFJ/DN-CROSS")


def test_a_suspect_point_is_inspected_and_a_failed_one_secured_the_right_way():
    check = inspected()
    secured = secure(position="reverse")
    with refused("inspect-first", check.number):
        authorise("RFJ/DN-LOOP")
    sm.take(check, "declare_failure")
    with refused("secure-first", secured.number, "needs Normal"):
        authorise()
    fail("RFJ/21B")
    with refused("secure-first", "Point 21A") as caught:
        authorise("RFJ/DN-LOOP")
    assert caught.value.lead.given == {"gear": "RFJ/21A", "position": "normal"}
    secure("RFJ/21B")
    assert authorise("RFJ/DN-LOOP").state == "issued"


def test_a_gate_out_of_use_and_a_block_section_each_need_their_private_number():
    fail("RFJ/LC9", also=["RFJ/S7", "RFJ/S8"])
    with refused("gate-first"):
        authorise()
    with refused("line-clear-first"):
        authorise("RFJ/UP-OUT")
    authorise(gate_private_number="36")
    authorise("RFJ/UP-OUT", line_clear_private_number="72")
    assert authorise("RFJ/DN-OUT").automatic is True


def test_an_open_authority_holds_its_points_and_their_far_ends():
    fail()
    form = authorise()
    with refused("train-authorised", form.number):
        sm.take(ask("RFJ/21B"), "allow")
    with refused("train-authorised", form.number):
        secure("RFJ/21B", "reverse")
    record = secure()
    with refused("train-authorised", form.number):
        sm.take(record, "release")
    assert sm.take(form, "train_passed").flags == ["not-received"]
    assert sm.take(record, "release").state == "released"


@pytest.mark.parametrize(("trouble", "code"), [(inspected, "inspect-first"), (fail, "secure-first")])
def test_trouble_on_the_route_flags_the_authority_and_stops_its_receipt(trouble, code):
    fail()
    form = authorise(loco_pilot="pilot")
    cause = trouble("RFJ/21B")
    assert (form.now.flags, cause.number in sm.advised(form)) == (["route-changed"], True)
    with refused(code, "21A"):
        sm.take(form, "hand_over", to="Loco Pilot")
    with refused(code, "The route is not ready"):
        pilot.take(form, "receive")
    assert sm.take(form, "train_passed").state == "passed"


def test_an_authority_in_the_loco_pilots_hands_is_taken_back_before_it_is_cancelled():
    fail()
    with refused("invalid", "loco_pilot"):
        authorise(loco_pilot="esm")
    form = pilot.take(authorise(loco_pilot="pilot"), "receive")
    with refused("retrieve-first"):
        sm.take(form, "cancel", reason="Line changed")
    sm.take(form, "cancel", reason="Line changed", retrieved=True)
    assert "Cancelled: do not act on it" in pilot.browser().get("/").text
