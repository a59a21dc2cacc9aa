import pytest

from tests.cast import (
    all_agree,
    allowed,
    ask,
    both,
    esm,
    esm2,
    offer,
    reconnect,
    refused,
    sm,
    sm_jhn,
    status,
    stranger,
    working,
)

pytestmark = pytest.mark.usefixtures("railway")


def test_only_a_disconnection_in_hand_is_offered_back():
    with refused("wrong-state"):
        offer(ask())
    notice = allowed()
    with refused("wrong-role"):
        offer(notice, by=stranger)
    with refused("invalid", "disconnection"):
        esm.open("reconnection", disconnection=notice.id + 99, work_done="Done", work_stopped=True)
    offer(notice)
    with refused("wrong-state", notice.number):
        offer(notice)


def test_all_work_on_the_gear_stops_first():
    notice, other = working("RFJ/21A"), allowed("RFJ/21B", by=esm2)
    with refused("work-not-stopped"):
        offer(notice, work_stopped=False)
    with refused("work-in-progress", other.number):
        offer(notice)
    esm2.take(other, "pause")
    assert offer(notice).disconnection == notice.id


def test_joint_work_needs_the_track_safe_certificate():
    notice = working(joint_with_engineering=True)
    with refused("track-safe-first"):
        offer(notice)
    assert offer(notice, track_safe_certificate=17).track_safe_certificate == "17"


def test_every_end_is_tested_in_both_positions_and_must_agree():
    notice = working("RFJ/21A", "RFJ/4T")
    record = offer(notice)
    lines = all_agree(record)
    assert len(lines) == 5
    for left_out in range(5):
        with refused("test-first"):
            sm.take(record, "accept", tests=lines[:left_out] + lines[left_out + 1 :])
    with refused("test-first", "do not agree for 21A Normal"):
        sm.take(record, "accept", tests=[*lines, lines[0] | {"agrees": False}])
    with refused("invalid", "Line 1, agrees"):
        sm.take(record, "accept", tests=[lines[0] | {"agrees": "yes"}])
    sm.take(record, "accept", tests=lines)
    assert (notice.now.state, status("RFJ/21B")) == ("reconnected", "in_service")


def test_rejecting_returns_the_disconnection_to_paused():
    notice = working()
    sm.take(offer(notice), "reject", reason="Shows Normal when Reverse")
    assert (notice.now.state, status("RFJ/23")) == ("paused", "disconnected")
    assert reconnect(notice).state == "accepted"


def test_whoever_offered_once_cannot_accept_a_later_offer():
    notice = working()
    sm.take(offer(notice, by=both), "reject", reason="Not steady")
    record = offer(notice)
    both.take_over()
    with refused("same-person"):
        both.take(record, "accept", tests=all_agree(record))


def test_the_first_train_each_way_is_awaited_and_answers_for_earlier_reconnections_too():
    first, second = reconnect(working()), reconnect(working("RFJ/4T"))
    assert first.first_trains_due == ["up", "down"]
    sm.take(second, "first_train", direction="up", train="12301")
    assert first.now.first_trains_due == second.now.first_trains_due == ["down"]


def test_no_first_train_is_awaited_for_a_section_or_an_exempt_station():
    assert reconnect(working("RFJ-IMGE/A71", by=esm2)).first_trains_due == []
    record = offer(sm_jhn.take(ask("JHN/S1"), "allow"))
    assert sm_jhn.take(record, "accept", tests=all_agree(record)).first_trains_due == []
