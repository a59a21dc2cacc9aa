import pytest

from railway_ops.spreadsheets.network import load
from tests.cast import (
    ask,
    authorise,
    column,
    controller,
    correct,
    dues,
    fail,
    later,
    officer,
    pilot,
    refused,
    relief,
    secure,
    sm,
    sm_imge,
    sm_jhn,
    work,
)
from tests.engine.reaching import agreed, entered, reset
from tests.train_working import (
    AUTOMATIC,
    TELEPHONE,
    arrive,
    ask_line,
    certify,
    grant,
    issue,
    offer_resumption,
    propose,
    resume,
    route_ready,
    send,
    suspend,
)

OUT = ["RFJ/UP-START", "RFJ/UP-PAST-SIDING"]


@pytest.fixture(autouse=True)
def two_tracks_to_ismailpur(railway):
    load(TELEPHONE)


def granted():
    suspend()
    return grant(ask_line())


def test_line_clear_is_asked_and_granted_only_while_that_line_is_suspended():
    with refused("suspend-first", "not suspended"):
        ask_line()
    record = propose()
    with refused("suspend-first", record.number):
        ask_line()
    sm_jhn.take(record, "agree", private_number="63")
    ticket = ask_line()
    offer_resumption(certify(record))
    with refused("suspend-first"):
        grant(ticket)
    suspend(AUTOMATIC, towards="IMGE")
    with refused("suspend-first", "towards RFJ"):
        ask_line(AUTOMATIC, by=sm_imge)


def test_one_that_outlasts_its_suspension_is_cancelled_or_comes_under_the_next():
    first = suspend()
    ticket = ask_line()
    resume(first)
    assert dues(ticket) == ["Normal working is resumed. This train needs no ticket."]
    second = suspend()
    assert grant(ticket).suspension == second.id


def test_one_track_takes_one_train_whichever_way_it_runs():
    suspend()
    opposing = ask_line(by=sm_jhn, train="13009")
    with refused("train-in-section", "last train"):
        grant(opposing, last_train_complete=False)
    ticket = send()
    with refused("train-in-section", ticket.number):
        grant(opposing)
    with refused("train-in-section", "not complete"):
        sm_jhn.take(ticket, "arrive", complete=False)
    with refused("train-in-section", "not complete"):
        sm.take(ticket, "come_back", complete=False, reason="Parted")
    arrive(ticket)
    assert grant(opposing).state == "granted"


def test_two_tracks_take_one_each_way_whatever_direction_is_typed():
    suspend(AUTOMATIC)
    send(AUTOMATIC)
    send(AUTOMATIC, by=sm_imge, train="13009")
    with refused("train-in-section"):
        grant(ask_line(AUTOMATIC, direction="down"))


def test_a_train_sent_before_the_suspension_keeps_the_line():
    train = entered()
    fail("RFJ/S8")
    form = authorise("RFJ/UP-OUT", line_clear_private_number="31")
    suspend()
    ticket = ask_line(by=sm_jhn)
    with refused("train-in-section", train.number):
        grant(ticket)
    sm_jhn.take(train, "arrive", complete=True)
    with refused("train-in-section", form.number):
        grant(ticket)
    sm.take(form, "cancel", reason="It goes on a ticket")
    assert grant(ticket).state == "granted"


def test_a_ticket_and_a_reset_each_wait_for_the_other():
    suspend(AUTOMATIC)
    ticket, request = ask_line(AUTOMATIC), agreed()
    with refused("reset-in-progress", request.number):
        grant(ticket)
    sm.take(request, "cancel", reason="A train is due")
    grant(ticket)
    with refused("section-not-vacant", ticket.number):
        reset()


def test_the_first_train_is_the_first_from_its_own_end_to_arrive_under_this_suspension():
    record = suspend()
    turned_back = sm.take(send(), "come_back", complete=True, reason="Stalled")
    trains = [turned_back, arrive(send()), arrive(send()), arrive(send(by=sm_jhn))]
    resume(record)
    suspend()
    assert [each.first_train for each in (*trains, send())] == [True, True, False, True, True]


def test_in_an_automatic_section_it_names_the_train_manager_and_every_signal_that_faces_the_train():
    suspend(AUTOMATIC)
    ticket = grant(ask_line(AUTOMATIC))
    with refused("secure-first", "Set the route"):
        issue(ticket, route_set=False, train_manager=None)
    with refused("train-manager-first"):
        issue(ticket, train_manager=None)
    form = pilot.take(issue(ticket, routes=["RFJ/DN-START", "RFJ/DN-OUT"], loco_pilot="pilot"), "receive")
    assert [each["signal"] for each in form.signals] == ["RFJ/S5", "RFJ/S7", "RFJ-IMGE/A71", "RFJ-IMGE/A73"]
    assert (form.record.form, form.private_number, "defects" in form) == ("T/D 912", "28", False)


def test_elsewhere_the_direction_picks_the_form():
    suspend()
    assert [ask_line(direction=way).record.form for way in ("up", "down")] == ["T/C 1425", "T/D 1425"]


@pytest.mark.parametrize(
    ("by", "routes", "saying"),
    [
        (sm, ["RFJ/DN-OUT"], "leads into RFJ-IMGE"),
        (sm, ["RFJ/UP-OUT", "RFJ/UP-PAST-SIDING"], "cannot take both"),
        (sm, ["RFJ/UP-START", "RFJ/DN-CROSS"], "cannot take both"),
        (sm_jhn, ["RFJ/UP-OUT"], "not a route of JHN"),
    ],
)
def test_its_routes_are_ones_that_this_train_can_take(by, routes, saying):
    suspend()
    with refused("invalid", saying):
        issue(grant(ask_line(by=by)), by, routes=routes)


def test_its_routes_are_judged_as_an_authoritys_are():
    ticket = granted()
    coming = route_ready(route="RFJ/DN-CROSS")
    with refused("train-authorised", coming.number):
        issue(ticket, routes=OUT)
    sm.take(coming, "cancel", reason="Held")
    check = sm.open("obstruction", gear="RFJ/21A", position="normal")
    with refused("inspect-first"):
        issue(ticket, routes=OUT)
    sm.take(check, "declare_failure", because="Nobody to send")
    with refused("secure-first", "21B"):
        issue(ticket, routes=OUT)
    secure("RFJ/21A")
    fail("RFJ/LC9")
    with refused("gate-first"):
        issue(ticket, routes=["RFJ/DN-START"])
    assert issue(ticket, routes=OUT).state == "issued"


def test_with_no_routes_every_point_that_is_out_is_secured_at_issue_and_again_at_delivery():
    ticket = granted()
    fail("JHN-RFJ/P8", by=sm_jhn)
    with refused("secure-first", "Point P8", "name its routes"):
        issue(ticket)
    secure("JHN-RFJ/P8")
    issue(ticket, loco_pilot="pilot")
    fail("RFJ/23")
    with refused("secure-first", "Point 23"):
        sm.take(ticket, "hand_over", to="Loco Pilot")
    with refused("secure-first", "The route is not ready"):
        pilot.take(ticket, "receive")


def test_the_stations_gear_is_held_until_the_train_leaves_and_the_sections_until_it_arrives():
    ticket = issue(granted(), routes=OUT)
    at_station, in_section = ask("RFJ/21A"), ask("JHN-RFJ/P8", station="JHN")
    with refused("train-authorised", ticket.number):
        sm.take(at_station, "allow")
    assert sm.take(ticket, "enter").flags == ["not-received"]
    sm.take(at_station, "allow")
    with refused("train-authorised", ticket.number):
        sm_jhn.take(in_section, "allow")
    fail("JHN-RFJ/P8")
    assert ("route-changed" in ticket.now.flags, "Stop the train" in sm_jhn.advised(ticket)) == (True, True)
    arrive(ticket)
    assert sm_jhn.take(in_section, "allow").state == "allowed"


def test_one_that_the_loco_pilot_holds_is_taken_back_before_it_is_cancelled():
    ticket = sm.take(issue(granted()), "hand_over", to="Loco Pilot")
    with refused("retrieve-first"):
        sm.take(ticket, "cancel", reason="Held")
    sm.take(ticket, "cancel", reason="Held", retrieved=True)
    assert grant(ask_line()).state == "granted"


def test_a_train_that_is_not_reported_in_is_handed_over_and_goes_to_the_controller():
    record, ticket = suspend(), send()
    with refused("unseen-items", record.number, ticket.number):
        relief.open("duty", station="RFJ")
    with later(61):
        work()
    assert "not been reported in" in controller.advised(ticket)


def test_a_correction_is_told_to_each_sm_who_did_not_make_it():
    ticket = issue(granted())
    correct(sm_jhn, ticket, "grant", "private_number", "82")
    assert "private number is 82, and not 28" in sm.advised(ticket)
    correct(officer, ticket, "open", "train", "13012")
    assert all("13012, and not 13010" in each.advised(ticket) for each in (sm, sm_jhn))


def test_the_register_names_the_sm_who_granted_by_phone_and_not_the_one_who_took_the_call():
    arrive(sm.take(issue(granted()), "enter"))
    ticket = sm.take(ask_line(), "grant", relayed_from="SM Gaya", private_number="9", last_train_complete=True)
    correct(sm, ticket, "grant", "relayed_from", "Relief SM Jakhim")
    assert column("ticket", "Granted by") == ["SM Jakhim", "Relief SM Jakhim, by phone"]
