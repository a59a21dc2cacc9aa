import pytest

from tests.cast import (
    ago,
    allowed,
    ask,
    both,
    controller,
    correct,
    dues,
    esm,
    esm2,
    fail,
    later,
    officer,
    reconnect,
    refused,
    secure,
    sm,
    status,
    supervisor,
)
from tests.slots import DAY, ahead, approved, ask_slot, at, due, lapsed, move, under
from workflows.engine.archive import stored_situation
from workflows.engine.models import Hold
from workflows.network.models import Gear
from workflows.procedures.duty import to_hand_over
from workflows.procedures.slot import Slot
from workflows.procedures.slot.clashes import clashes_among
from workflows.staff.models import Posting, Role, User

pytestmark = pytest.mark.usefixtures("railway")


def handed_over(station="RFJ"):
    return [each.number for each in to_hand_over(stored_situation(), station)]


def test_a_slot_holds_nothing_until_it_is_due_and_never_its_gear():
    slot = approved()
    assert (slot.state, slot.answered_by, handed_over()) == ("approved", "Section Controller", [])
    assert not Hold.objects.filter(record=slot.id).exists()
    with at(3 * DAY - 31):
        assert slot.now.state == "approved"
    with at(3 * DAY - 29):
        assert (slot.now.state, handed_over(), status("RFJ/23")) == ("due", [slot.number], "in_service")
        assert "Planned for" in esm2.advised(slot)
        assert secure().state == "secured"


def test_the_sm_still_decides_and_the_slot_is_used_once_work_begins():
    slot = due()
    notice = under(slot, by=esm2)
    assert (notice.state, notice.slot, slot.now.state, status("RFJ/23")) == (
        "requested",
        slot.id,
        "taken",
        "in_service",
    )
    securing = secure()
    with refused("still-secured"):
        sm.take(notice, "allow")
    sm.take(securing, "release")
    esm2.take(sm.take(notice, "allow"), "start")
    assert (slot.now.state, slot.now.linked, esm.advised(slot)) == ("used", [notice.number], "")


def test_over_an_hour_needs_an_officer():
    assert controller.take(ask_slot(minutes=60), "approve").state == "approved"
    slot = ask_slot(minutes=61)
    assert (bool(officer.advised(slot)), controller.advised(slot)) == (True, "")
    with refused("needs-officer", "1 h 01 min"):
        controller.take(slot, "approve")
    assert officer.take(slot, "approve").state == "approved"
    assert "Approved" in controller.advised(slot)


def test_a_controllers_move_of_over_an_hour_waits_for_an_officer():
    slot = move(approved(), minutes=90)
    assert (slot.state, slot.approved_at, slot.minutes, slot.minutes_asked) == ("requested", None, 90, 45)
    assert "It waits for an Officer" in esm.advised(slot)
    assert move(slot, officer).state == "approved"
    assert move(slot, within=5 * DAY).state == "requested"
    assert move(slot, minutes=60).state == "approved"


@pytest.mark.parametrize(("person", "step"), [(esm, "open"), (controller, "move")])
def test_a_correction_that_lengthens_it_takes_its_approval_away(person, step):
    slot = move(ask_slot()) if step == "move" else approved()
    assert correct(person, slot, step, "minutes", 120).state == "requested"
    with refused("needs-officer"):
        controller.take(slot, "approve")


def test_a_correction_after_the_day_cannot_grant_what_nobody_approved():
    slot = move(ask_slot(), within=10)
    esm.take(sm.take(under(slot), "allow"), "start")
    after = correct(esm, slot, "open", "minutes", 120)
    assert (after.state, after.minutes_asked, after.minutes) == ("used", 120, 45)
    with refused("invalid", "Only an Officer"):
        correct(controller, slot, "move", "minutes", 120)
    assert correct(officer, slot, "move", "minutes", 120).minutes == 120


def test_nobody_approves_or_moves_their_own():
    Posting.objects.create(user=User.objects.get(username="both"), role=Role.OFFICER, division_id="DDU")
    slot = ask_slot(by=both)
    with refused("same-person"):
        both.take(slot, "approve")
    with refused("same-person"):
        move(slot, both)


def test_a_supervisor_asks_and_the_stations_maintainers_are_called():
    slot = approved(by=supervisor)
    assert ("Approved" in supervisor.advised(slot), esm.advised(slot)) == (True, "")
    with at(3 * DAY):
        assert "Planned for" in esm.advised(slot)


@pytest.mark.parametrize(
    ("wrong", "words"),
    [({"within": -2}, "has passed"), ({"within": 400 * DAY}, "over a year"), ({"minutes": DAY + 1}, "1 to 1440")],
)
def test_a_slot_is_ahead_and_at_most_a_day_long(wrong, words):
    with refused("invalid", words):
        ask_slot(**wrong)


def test_the_timers_of_its_old_time_do_nothing_once_it_is_moved():
    slot = move(due())
    assert (slot.state, handed_over(), esm2.advised(slot)) == ("approved", [], "")
    with at(DAY):
        assert slot.now.state == "approved"
    with at(4 * DAY):
        assert slot.now.state == "due"


def test_one_that_is_never_used_or_never_answered_leaves_the_desks_by_itself():
    unused, unanswered = approved(within=200), ask_slot(within=200)
    with at(90):
        assert "has not been answered" in officer.advised(unanswered)
    with at(200 + 45 + 119):
        assert (unused.now.state, unanswered.now.state) == ("due", "unanswered")
    with at(200 + 45 + 121):
        assert (unused.now.state, handed_over(), esm2.advised(unused)) == ("unused", [], "")


def test_withdrawing_an_approved_slot_tells_the_controller_and_whoever_asked():
    slot = esm2.take(due(), "withdraw", reason="No spares")
    assert all("No spares" in person.advised(slot) for person in (controller, esm))
    assert handed_over() == []


def test_a_notice_cannot_name_a_slot_that_is_not_for_it():
    for slot in (approved(), ask_slot(within=10), lapsed(approved)):
        with refused("not-its-slot", slot.number, "without a slot"):
            under(slot)
    with refused("not-its-slot", "other gear"):
        under(due(), "RFJ/S1")


def test_a_notice_that_names_no_slot_takes_the_one_that_is_due_unless_its_gear_has_failed():
    slot, other = due(), due("RFJ/S1")
    fail("RFJ/S1")
    assert (ask().slot, ask("RFJ/S1").slot, ask("RFJ/S2").slot) == (slot.id, None, None)
    assert under(other).slot == other.id


def test_a_slot_is_taken_up_though_its_timer_has_not_rung():
    slot = approved(within=60)
    with later(60):
        assert under(slot).slot == slot.id


def test_a_refused_or_withdrawn_notice_gives_the_slot_back():
    slot = due()
    sm.take(under(slot), "refuse", reason="Mail due")
    assert slot.now.state == "due"
    esm.take(sm.take(under(slot), "allow"), "withdraw", reason="Rain", untouched=True)
    assert (slot.now.state, slot.now.notices) == ("due", {})
    notice = under(slot)
    with at(DAY):
        assert slot.now.state == "taken"
        sm.take(notice, "refuse", reason="Too late")
    assert slot.now.state == "unused"


def test_its_gear_may_be_taken_one_at_a_time():
    slot = due("RFJ/23", "RFJ/21A", "RFJ/S1")
    reconnect(allowed("RFJ/23"))
    esm.take(allowed("RFJ/21B"), "start")
    (next_up,) = slot.record.due(stored_situation())
    assert (slot.now.state, [lead.given["gear"] for lead in next_up.leads]) == ("due", [["RFJ/S1"]])
    with refused("wrong-state"):
        move(slot)
    with at(DAY):
        assert slot.now.state == "used"


def test_it_says_what_has_become_of_its_gear():
    slot, notice = approved("RFJ/23", "RFJ/S1", within=60), allowed()
    Gear.objects.filter(ref="RFJ/S1").update(retired=True)
    with at(60):
        (next_up,) = slot.record.due(stored_situation())
    assert f"Since retired: signal S1. Disconnected already, under {notice.number}: point 23." in next_up.words
    assert next_up.leads[0].given["gear"] == ["RFJ/23"]


def test_a_sections_slot_is_handed_over_at_both_ends_and_may_be_used_from_either():
    slot = due("RFJ-IMGE/A71", station="RFJ")
    assert handed_over("RFJ") == handed_over("IMGE") == [slot.number]
    assert under(slot, station="IMGE").slot == slot.id


def test_what_clashes_and_what_does_not():
    def clashes(*slots):
        found = clashes_among(Slot.objects.filter(pk__in=[each.id for each in slots]), stored_situation().yard)
        return [clash.why for clash in found[slots[0].number]]

    start = {"starts_at": ahead(DAY)}
    first, jakhim = ask_slot("RFJ/21A", by=esm2, **start), ask_slot("JHN/S1", **start)
    section = ask_slot("RFJ-IMGE/A71", station="IMGE", **start)
    assert clashes(first, ask_slot("RFJ/21B", within=DAY + 44)) == ["the same gear"]
    assert clashes(first, section) == ["both need the SM at RFJ"]
    assert clashes(first, jakhim) == ["both ends of JHN-RFJ"]
    assert clashes(jakhim, section) == ["the same Maintainer"]
    assert clashes(jakhim, ask_slot("IMGE-GRRU/M", by=supervisor, **start)) == []
    assert clashes(first, ask_slot("RFJ/21A", starts_at=first.ends_at)) == []
    assert clashes(first, controller.take(jakhim, "refuse", reason="Clash")) == []


def not_now(notice, minutes=90):
    return sm.take(notice, "refuse", reason="Mail due", ask_again_at=ahead(minutes))


def test_not_now_is_a_refusal_that_is_handed_over_until_it_is_asked_again():
    notice = not_now(ask())
    assert (notice.state, status("RFJ/23"), handed_over()) == ("refused", "in_service", [notice.number])
    assert all("Not now. Ask again at" in person.advised(notice) for person in (esm, controller))
    with at(91):
        assert "the time that the SM named" in esm.advised(notice)
        again = ask(by=esm2)
    assert (handed_over(), again.linked, dues(notice), esm.advised(notice)) == ([again.number], [notice.number], [], "")


def test_a_refusal_with_no_time_leaves_nothing_behind():
    notice = sm.take(ask(), "refuse", reason="Mail due")
    assert (handed_over(), dues(notice), esm.advised(notice)) == ([], [], "Refused: Mail due")


def test_the_time_named_is_within_a_day_and_follows_its_correction():
    notice = ask()
    for wrong in (ago(5), ahead(DAY + 5)):
        with refused("invalid"):
            sm.take(notice, "refuse", reason="Mail due", ask_again_at=wrong)
    correct(sm, not_now(notice, 10), "refuse", "ask_again_at", ahead(300))
    with at(299):
        assert (handed_over(), "the SM named" in esm.advised(notice)) == ([notice.number], False)
    with at(300 + 121):
        assert handed_over() == []


def test_a_request_that_is_put_off_keeps_its_slot_even_past_its_end():
    slot = due()
    not_now(under(slot), 600)
    with at(600):
        again = ask()
        assert (again.slot, list(slot.now.notices)) == (slot.id, [again.number])
        esm.take(not_now(again), "drop")
    assert slot.now.state == "unused"
