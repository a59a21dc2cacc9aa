"""Trains that wait at a signal, and the detention that is worked out from their times."""

import pytest

from tests.cast import (
    acknowledged,
    ago,
    allowed,
    authorise,
    controller,
    correct,
    dues,
    fail,
    inspected,
    rectify,
    refused,
    relief,
    sm,
    sm_jhn,
)
from tests.train_working import arrive, ask_line, grant, issue, send, suspend

pytestmark = pytest.mark.usefixtures("railway")


def stands(train="12301", route="RFJ/DN-MAIN", **more):
    return sm.open("waiting-train", pin=None, train=train, route=route, **more)


def test_a_train_follows_its_authority_and_its_detention_is_entered_once_confirmed():
    memo = fail()
    train = stands(at=ago(14))
    form = authorise()
    assert (train.now.state, train.now.authorised_under) == ("authorised", form.number)
    sm.take(form, "train_passed")
    assert (dues(train), memo.now.detentions) == ([f"Detained 14 min, to be entered on {memo.number}."], [])
    assert sm.take(train, "confirm", pin=None).state == "done"
    assert memo.now.detentions == [{"train": "12301", "minutes": 14}]


def test_the_detention_follows_both_times_as_corrected():
    memo = fail()
    train = stands(at=ago(30))
    form = sm.take(authorise(at=ago(20)), "train_passed")
    correct(sm, train, "open", "at", ago(40))
    correct(sm, form, "train_passed", "at", ago(15))
    assert sm.take(train, "confirm").minutes == 25
    assert memo.now.detentions[0]["minutes"] == 25


def test_the_detention_goes_on_the_failure_and_not_on_the_check_or_the_work_that_went_with_it():
    check = inspected()
    train = stands(at=ago(9))
    assert train.held_by == check.number
    memo = sm.take(check, "declare_failure").follow("failure")
    allowed()
    assert sm.take(train, "leave").held_by == memo.number


def test_a_defect_on_another_route_of_the_same_signal_bears_the_detention():
    memo = fail("RFJ/23", symptom="damaged")
    assert stands(route="RFJ/DN-CROSS").held_by == memo.number


def test_a_train_that_leaves_on_the_signal_after_the_repair_is_still_counted():
    memo = acknowledged()
    train = stands(at=ago(20))
    sm.take(rectify(memo), "close", tested=True)
    assert dues(train) == ["Nothing bars its route now. Take the signal OFF."]
    sm.take(sm.take(train, "leave"), "confirm")
    assert memo.now.detentions == [{"train": "12301", "minutes": 20}]


def test_a_train_that_no_defect_held_leaves_nothing_to_confirm():
    assert sm.take(stands(), "leave").state == "done"


def test_a_train_waits_again_when_its_authority_is_cancelled():
    fail()
    train = stands()
    sm.take(authorise(), "cancel", reason="Line changed")
    assert (train.now.state, train.now.authorised_under) == ("waiting", "")


def test_a_train_listed_after_its_authority_takes_it_up_and_another_train_does_not():
    fail()
    form = authorise()
    assert (stands().authorised_under, stands("13009").state) == (form.number, "waiting")


def test_a_train_is_listed_once_and_one_listed_in_error_is_struck_off_with_no_detention():
    memo = fail()
    train = stands("BOXN-221", at=ago(5))
    with refused("already-open", train.number):
        stands("boxn-221")
    sm.take(train, "cancel", pin=None)
    assert (stands("BOXN-221").state, memo.now.detentions) == ("waiting", [])


@pytest.mark.parametrize(("detained", "entered"), [(None, [12]), (3, [12, 3])])
def test_a_detention_already_entered_by_hand_is_not_doubled_by_one_press(detained, entered):
    memo = fail()
    train = sm.take(stands(at=ago(12)), "leave")
    sm.take(memo, "detention", train="12301", minutes=12)
    with refused("already-open", "already has a detention"):
        sm.take(train, "confirm")
    sm.take(train, "give_minutes", detained=detained)
    assert [each["minutes"] for each in memo.now.detentions] == entered


def test_a_waiting_train_survives_a_handover_without_being_signed_for():
    memo = fail()
    train = stands()
    assert relief.open("duty", station="RFJ", seen=[memo.number]).seen == [memo.number]
    assert "12301" in relief.browser().get("/").text
    assert relief.take(train, "leave").state == "passed"


def test_a_train_for_a_suspended_line_is_led_to_a_ticket_which_each_end_works_from_its_desk():
    suspend()
    train, at_home = stands("13305", "RFJ/UP-OUT", at=ago(11)), stands("13009")
    assert "/new/ticket?section=JHN-RFJ&amp;train=13305" in sm.browser().get("/").text
    ticket = ask_line(train="13305")
    assert f"{ticket.page}/grant" in sm_jhn.browser().get("/").text
    issue(grant(ticket))
    assert train.now.authorised_under == ticket.number
    assert sm.take(ticket, "enter").entered_at == train.now.passed_at
    assert at_home.now.state == "waiting"
    assert "◆" in controller.browser().get("/").text.partition('class="trouble suspended"')[2][:200]


def test_an_authority_for_a_later_signal_is_not_taken_for_the_one_at_which_the_train_stands():
    fail(also=["RFJ/S7"])
    train = stands()
    authorise("RFJ/DN-OUT")
    assert train.now.state == "waiting"


def test_a_mistyped_train_takes_up_its_authority_once_it_is_corrected():
    fail()
    train, form = stands("12310"), authorise()
    assert correct(sm, train, "open", "train", "12301").authorised_under == form.number


def test_an_authority_whose_train_is_corrected_goes_to_the_train_that_it_now_names():
    fail()
    meant, named = stands(), stands("12310")
    form = correct(sm, authorise(train="12310"), "open", "train", "12301")
    assert (meant.now.authorised_under, named.now.state) == (form.number, "waiting")


def test_a_correction_lists_no_train_twice():
    fail()
    train = stands("BOXN-221")
    with refused("already-open", train.number):
        correct(sm, stands(), "open", "train", "boxn-221")
    assert correct(sm, train, "open", "train", "Boxn-221").train == "Boxn-221"


def test_a_detention_is_not_doubled_by_a_train_typed_in_other_letters():
    sm.take(fail(), "detention", train="boxn-221", minutes=12)
    with refused("already-open", "already has a detention"):
        sm.take(sm.take(stands("BOXN-221", at=ago(12)), "leave"), "confirm")


def gone(**more):
    return sm.take(authorise(at=ago(15), **more), "train_passed", at=ago(10))


def test_a_train_listed_late_takes_up_the_authority_on_which_it_passed_and_follows_its_time():
    memo, form = acknowledged(at=ago(28)), gone()
    sm.take(rectify(memo), "close", tested=True)
    train = stands(at=ago(25))
    assert (train.state, train.authorised_under, train.held_by) == ("passed", form.number, memo.number)
    correct(sm, form, "train_passed", "at", ago(5))
    correct(sm, train, "open", "at", ago(22))
    assert sm.take(train, "confirm").minutes == 17


def test_one_listed_with_no_time_left_on_its_authority_and_the_next_sm_can_say_so():
    memo, form, train = fail(at=ago(28)), gone(), stands()
    relief.take_over()
    assert f"{train.page}/leave_on_authority" in relief.browser().get(train.page).text
    train = relief.take(train, "leave_on_authority", detained=12)
    assert (train.state, train.authorised_under, train.passed_at) == ("done", form.number, form.passed_at)
    assert memo.now.detentions == [{"train": "12301", "minutes": 12}]


def test_it_takes_up_an_ended_authority_once_a_time_or_a_number_is_corrected():
    fail(at=ago(28))
    form, train = gone(), stands()
    assert correct(sm, train, "open", "at", ago(25)).authorised_under == form.number
    form, train = gone(train="13090"), stands("13009", at=ago(25))
    correct(sm, form, "open", "train", "13009")
    assert (train.now.state, train.now.authorised_under) == ("passed", form.number)


def test_a_train_listed_after_it_entered_on_a_ticket_takes_that_up():
    suspend()
    ticket = send(train="13305")
    assert stands("13305", "RFJ/UP-OUT", at=ago(11)).authorised_under == ticket.number
    ticket = arrive(ticket)
    assert stands("13305", "RFJ/UP-OUT", at=ago(11)).authorised_under == ticket.number


def test_no_train_is_said_to_have_left_on_a_cancelled_authority_or_on_another_trains():
    fail(at=ago(28))
    gone(train="13009")
    sm.take(authorise(), "cancel", reason="Line changed")
    with refused("authorise-first", "12301"):
        sm.take(stands(at=ago(25)), "leave_on_authority")
