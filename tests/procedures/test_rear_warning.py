"""A warning in rear, and the advance authorities under it."""

import pytest

from railway_ops.spreadsheets.network import load
from tests.cast import (
    ask,
    authorise,
    column,
    controller,
    correct,
    dues,
    esm,
    fail,
    later,
    pilot,
    rectify,
    refused,
    relief,
    secure,
    sm,
    sm_imge,
    sm_jhn,
    work,
)
from tests.train_working import BLOCK, TELEPHONE, advised, route_ready, warned, warning

pytestmark = pytest.mark.usefixtures("railway")


def advise(gear="RFJ/S1", section=BLOCK):
    return sm.open("rear-warning", gear=gear, section=section)


@pytest.mark.parametrize("gear", ["RFJ/S1", "RFJ/23", "RFJ/4T"])
def test_any_defect_that_holds_the_signal_for_a_route_is_a_reason_to_warn_and_only_once(gear):
    with refused("signal-in-service"):
        advise()
    first = advised(gear)
    assert "Name the first train" in sm_jhn.advised(first)
    with refused("already-open", first.number):
        advise()


def test_the_section_must_lead_to_the_signals_station():
    fail()
    with refused("invalid", "does not lead to RFJ"):
        advise(section="IMGE-GRRU")
    with refused("invalid", "gear"):
        advise("RFJ/23")


def test_the_memo_asks_for_the_warning_and_the_warning_asks_to_be_called_off_once_it_is_closed():
    memo = fail()
    assert "Have the station in rear warn trains of signal S1 (GR 3.69(1))." in dues(memo)
    record = sm_jhn.take(advise(), "acknowledge", first_train="13305")
    assert not any("in rear" in words for words in dues(memo))
    sm.take(rectify(esm.take(memo, "acknowledge")), "close", tested=True)
    assert dues(record) == ["The signal is in service again. Tell the station in rear."]


def test_no_warning_is_asked_for_a_departure_signal():
    load(TELEPHONE)
    assert not any("in rear" in words for words in dues(fail("RFJ/S8", also=["RFJ/S6"])))


def test_a_warning_that_nobody_acknowledges_goes_to_the_controller():
    record = advised()
    with later(11):
        work()
    assert "no train is being warned" in controller.advised(record)


def test_a_route_is_made_ready_and_a_form_issued_only_while_trains_are_being_warned():
    record = advised()
    with refused("wrong-state", record.number):
        route_ready(record)
    form = route_ready(sm_jhn.take(record, "acknowledge", first_train="13305"))
    sm.take(record, "call_off")
    with refused("wrong-state"):
        sm_jhn.take(form, "issue")
    assert sm_jhn.take(record, "close").state == "closed"
    sm_jhn.take(advise(), "acknowledge", first_train="13307")
    with refused("wrong-state", record.number):
        sm_jhn.take(form, "issue")
    assert dues(form) == ["The warning is called off. Cancel this, to free its route."]


def test_a_warning_is_not_closed_while_a_warned_train_is_on_its_way():
    record = warning()
    form = warned(record)
    sm.take(record, "call_off")
    with refused("train-authorised", form.number):
        sm_jhn.take(record, "close")
    assert sm.take(form, "train_passed").flags == ["not-received"]
    assert sm_jhn.take(record, "close", last_train="13305").last_train == "13305"


def test_the_route_is_one_of_that_signals_and_leads_into_no_section():
    with refused("invalid", "not a route from signal S1"):
        route_ready(route="RFJ/UP-MAIN")
    fail("RFJ/S8")
    starter = sm_jhn.take(advise("RFJ/S8"), "acknowledge", first_train="13305")
    with refused("invalid", "leads into a section"):
        route_ready(starter, "RFJ/UP-OUT")


def test_the_route_is_judged_as_an_authoritys_is():
    record = warning("RFJ/4T")
    with refused("signal-in-service"):
        route_ready(record, "RFJ/DN-LOOP")
    fail("RFJ/23", also=["RFJ/LC9"])
    with refused("secure-first", "Point 23"):
        route_ready(record)
    secure()
    with refused("gate-first"):
        route_ready(record)
    assert route_ready(record, gate_private_number="8").flags == ["line-not-verified"]


def test_it_holds_its_route_from_the_moment_that_it_is_ready():
    record = warning()
    form = route_ready(record)
    with refused("train-authorised", form.number):
        authorise("RFJ/DN-LOOP")
    with refused("train-authorised"):
        route_ready(record, train="13307")
    with refused("train-authorised"):
        secure(position="reverse")
    with refused("train-authorised"):
        sm.take(ask("RFJ/23"), "allow")
    sm.take(form, "cancel", reason="Held at Jakhim")
    authorise()
    with refused("train-authorised"):
        route_ready(record)


def test_trouble_on_the_route_alerts_both_sms_and_stops_the_form_until_it_is_put_right():
    form = route_ready()
    check = sm.open("obstruction", gear="RFJ/23", position="normal")
    assert form.now.flags == ["route-changed"]
    assert all("Stop the train" in person.advised(form) for person in (sm, sm_jhn))
    with refused("inspect-first", "Ring the SM at RFJ") as caught:
        sm_jhn.take(form, "issue")
    assert caught.value.lead is None
    sm.take(check, "cancel", reason="Wrong point")
    sm_jhn.take(form, "issue", loco_pilot="pilot")
    fail("RFJ/23")
    with refused("secure-first"):
        sm_jhn.take(form, "hand_over", to="Loco Pilot")
    with refused("secure-first", "The route is not ready"):
        pilot.take(form, "receive")


def test_a_loco_pilot_sees_the_form_and_nothing_of_the_gear():
    form = pilot.take(warned(), "receive")
    assert (form.line, form.rear, {"defects", "rear_warning", "linked"} & set(form)) == ("Down Main", "JHN", set())
    with refused("retrieve-first"):
        sm.take(form, "cancel", reason="Line changed")
    sm.take(form, "cancel", reason="Line changed", retrieved=True)
    assert ("Do not act on it" in pilot.advised(form), "is cancelled" in sm_jhn.advised(form)) == (True, True)


def test_a_corrected_train_is_told_to_the_rear_and_the_loco_pilot():
    form = correct(sm, warned(), "open", "train", "13307")
    assert ("13307, and not 13305" in sm_jhn.advised(form), "corrected" in pilot.advised(form)) == (True, True)


def test_the_sm_may_record_all_that_the_rear_says_by_phone():
    call = {"relayed_from": "SM Jakhim", "private_number": "9"}
    record = sm.take(advised(), "acknowledge", first_train="13305", **call)
    form = sm.take(sm.take(route_ready(record), "issue", **call), "hand_over", to="Loco Pilot", **call)
    assert (form.state, form.flags, "Please note it" in sm_jhn.advised(form)) == ("received", ["relayed"], True)


def test_a_third_station_that_sees_the_route_is_not_the_station_in_rear():
    load(TELEPHONE)
    form = route_ready(route="RFJ/DN-QUARRY")
    with refused("wrong-role", "on duty at JHN"):
        sm_imge.take(form, "issue")
    with refused("train-authorised"):
        sm_imge.take(ask("RFJ-IMGE/P7", station="IMGE"), "allow")


def test_both_are_handed_over_with_the_duty():
    record = warning()
    form = route_ready(record)
    with refused("unseen-items", record.number, form.number):
        relief.open("duty", station="RFJ")


def test_a_corrected_first_train_is_told_to_the_signals_station():
    record = correct(sm_jhn, warning(), "acknowledge", "first_train", "13307")
    assert "first train to be warned is 13307, and not 13305" in sm.advised(record)


def test_a_form_issued_by_phone_names_the_sm_in_rear_and_asks_them_for_no_hand_signaller():
    form = sm.take(route_ready(), "issue", relayed_from="SM Gaya", private_number="9")
    correct(sm, form, "issue", "relayed_from", "SM Jakhim")
    assert "hand signaller" not in sm_jhn.advised(form)
    assert "<b>SM Jakhim</b><br>By telephone" in sm.browser().get(f"{form.page}/print").text
    assert column("advance-authority", "Issued by") == ["SM Jakhim, by phone"]
