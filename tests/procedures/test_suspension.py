import pytest

from railway_ops.spreadsheets.network import load
from tests.cast import (
    ago,
    allowed,
    authorise,
    controller,
    correct,
    dues,
    esm,
    esm2,
    fail,
    lapsed,
    later,
    officer,
    pilot,
    reconnect,
    refused,
    relief,
    sm,
    sm_imge,
    sm_jhn,
    work,
)
from tests.engine.reaching import asked, established
from tests.train_working import (
    AUTOMATIC,
    BLOCK,
    TELEPHONE,
    arrive,
    ask_line,
    certify,
    grant,
    offer_resumption,
    propose,
    resume,
    route_ready,
    send,
    suspend,
    warning,
)
from workflows.engine.archive import stored_situation
from workflows.procedures.train_working import authority_for

DOWN = ["RFJ-IMGE/A71", "RFJ-IMGE/A73"]


@pytest.fixture(autouse=True)
def two_tracks_to_ismailpur(railway):
    load(TELEPHONE)


def cautions(paper, step):
    return " ".join(paper.record.cautions(step, stored_situation()))


def suspension_offered(paper):
    leads = (lead for due in paper.record.due(stored_situation()) for lead in due.leads)
    return next((dict(lead.given) for lead in leads if lead.kind == "suspension"), None)


def test_one_track_is_suspended_both_ways_and_once():
    with refused("invalid", "one line"):
        propose(towards="JHN")
    first = propose()
    assert all("proposed to suspend" in person.advised(first) for person in (sm_jhn, controller, officer))
    with refused("already-open", first.number):
        propose(by=sm_jhn)


def test_two_tracks_are_suspended_apart():
    with refused("invalid", "RFJ or IMGE"):
        propose(AUTOMATIC, towards="JHN")
    propose(AUTOMATIC, towards="IMGE")
    with refused("already-open", "name the station"):
        propose(AUTOMATIC)
    with refused("already-open"):
        propose(AUTOMATIC, by=sm_imge, towards="IMGE")
    assert propose(AUTOMATIC, towards="RFJ").about == "RFJ-IMGE towards RFJ"


def test_automatic_working_is_suspended_on_the_controllers_word_with_the_section_empty():
    with refused("controller-first"):
        propose(AUTOMATIC, controller_private_number=None, section_clear=False)
    with refused("section-not-vacant", "arrived complete"):
        propose(AUTOMATIC, section_clear=None)
    with refused("section-not-vacant", "manual mode"):
        propose(AUTOMATIC, signals_at_on=False)


def test_from_the_proposal_no_authority_leads_into_the_line_or_reaches_a_loco_pilot():
    fail("RFJ/S7")
    form = authorise("RFJ/DN-OUT", loco_pilot="pilot")
    record = propose(AUTOMATIC, towards="IMGE")
    assert form.number in cautions(record, "agree")
    assert "the train needs a ticket" in dues(form)[0]
    with refused("ticket-first", record.number):
        authorise("RFJ/DN-OUT", route_set=False)
    with refused("ticket-first"):
        sm.take(form, "hand_over", to="Loco Pilot")
    with refused("ticket-first", "The route is not ready"):
        pilot.take(form, "receive")
    sm.take(record, "cancel", reason="Wrong line")
    propose(AUTOMATIC, towards="RFJ")
    assert pilot.take(form, "receive").state == "received"


def test_a_last_stop_signal_alone_needs_no_suspension_and_the_sm_is_told_of_the_ticket():
    memo = fail("RFJ/S8")
    form = authorise("RFJ/UP-OUT", line_clear_private_number="31")
    assert (suspension_offered(memo), "your station's rules on the ticket" in cautions(form, "open")) == (None, True)


def test_nor_is_line_clear_granted_on_the_instrument():
    established()
    propose()
    with refused("ticket-first"):
        sm_jhn.take(asked(), "grant", private_number="31")


def test_resumption_waits_for_the_train_then_the_reconnection_then_the_certificate_then_the_controller():
    record = suspend(AUTOMATIC)
    ticket, notice = send(AUTOMATIC, by=sm_imge), allowed("RFJ-IMGE/71X", station="RFJ")
    with refused("train-in-section", ticket.number):
        offer_resumption(record)
    arrive(ticket)
    with refused("still-disconnected", notice.number):
        offer_resumption(record)
    reconnect(notice)
    with refused("certify-first"):
        offer_resumption(record, because="Only the power had failed")
    with refused("not-competent"):
        lapsed.take(record, "certify", text="Tested")
    with refused("controller-first"):
        offer_resumption(certify(record), controller_private_number=None)
    assert offer_resumption(record).flags == []


def test_the_other_line_of_two_holds_up_nothing():
    record = certify(suspend(AUTOMATIC, towards="RFJ"))
    suspend(AUTOMATIC, towards="IMGE")
    send(AUTOMATIC)
    allowed(DOWN[0], "RFJ-IMGE/73X", station="RFJ")
    assert offer_resumption(record).state == "resuming"


def test_block_working_is_resumed_without_a_certificate_only_with_a_reason():
    record = certify(suspend())
    memo = fail("JHN-RFJ/BI", by=sm_jhn)
    with refused("certify-first", f"void since {memo.number}", "say why"):
        offer_resumption(record)
    assert memo.number in cautions(record, "offer_resumption")
    assert offer_resumption(record, because="Only the power had failed").flags == ["out-of-order"]
    assert sm_jhn.take(record, "resume", private_number="35").review_by is None


def test_gear_that_goes_out_after_the_offer_sends_both_sms_back_to_tickets():
    record = offer_resumption(certify(suspend()))
    notice = allowed("JHN-RFJ/BI", station="RFJ")
    assert "void since" in sm.advised(record)
    with refused("still-disconnected"):
        sm_jhn.take(record, "resume", private_number="35")
    reconnect(notice)
    with refused("certify-first", notice.number):
        sm_jhn.take(record, "resume", private_number="35")
    assert resume(sm_jhn.take(record, "hold_on", reason="To be certified again")).state == "resumed"


def test_a_memo_that_is_only_handed_back_voids_nothing():
    memo = esm.take(fail("JHN-RFJ/BI"), "acknowledge")
    record = certify(suspend())
    esm.take(memo, "hand_back", reason="Called away")
    assert (record.now.certified, record.linked) == (True, [memo.number])


def test_an_officer_reviews_automatic_working_within_seven_days_and_no_sm_signs_for_that():
    record = resume(suspend(AUTOMATIC))
    assert (record.record.review_by - record.record.resumed_at).days == 7
    assert relief.open("duty", station="RFJ").seen == []
    with later(7 * 24 * 60 + 1):
        work()
        assert "not yet reviewed" in officer.advised(record)
        assert dues(officer.take(record, "review", text="Each ticket is in order")) == []
        with refused("wrong-state"):
            officer.take(record, "review", text="Again")


def test_vhf_warns_and_after_three_hours_asks_for_a_supervisor():
    record = correct(sm, suspend(), "open", "means", "vhf")
    assert "not to be the only means" in cautions(ask_line(), "grant")
    with later(181):
        work()
    assert "supervisor" in officer.advised(record)


def test_the_failure_leads_to_the_suspension_that_it_calls_for():
    first = fail(DOWN[0])
    assert (suspension_offered(first), suspension_offered(fail("RFJ/S7"))) == (None, None)
    allowed(DOWN[1], station="RFJ")
    one_way = {"section": AUTOMATIC, "reason": "all_signals", "towards": "IMGE"}
    assert suspension_offered(first) == one_way
    propose(AUTOMATIC, towards="IMGE")
    assert suspension_offered(first) is None
    assert suspension_offered(fail("JHN-RFJ/BI")) == {"section": BLOCK, "reason": "block_instrument"}
    assert suspension_offered(fail("IMGE-GRRU/IB1", by=sm_imge)) == {"section": "IMGE-GRRU", "reason": "ibs"}


def called_for(route, train="13010", **more):
    situation = stored_situation()
    lead = authority_for(situation, situation.yard.route(route), train, **more)
    return lead.kind or lead.number


def test_a_train_that_is_to_leave_is_led_to_the_form_for_the_state_of_the_line():
    fail("RFJ/S8")
    assert called_for("RFJ/UP-OUT") == "authority"
    fail("JHN-RFJ/BI")
    assert called_for("RFJ/UP-OUT") == "suspension"
    record = propose()
    assert called_for("RFJ/UP-OUT") == record.number
    sm_jhn.take(record, "agree", private_number="63")
    ticket = grant(ask_line())
    assert (called_for("RFJ/UP-OUT"), called_for("RFJ/UP-OUT", "13012")) == (ticket.number, "ticket")


def test_a_train_that_is_coming_is_warned_in_rear_unless_it_stands_at_the_signal():
    record = warning()
    assert (called_for("RFJ/DN-MAIN"), called_for("RFJ/DN-MAIN", standing=True)) == ("advance-authority", "authority")
    form = route_ready(record, train="13010")
    assert called_for("RFJ/DN-MAIN") == form.number


def test_an_officers_correction_is_told_to_both_sms():
    record = correct(officer, suspend(), "open", "means", "landline")
    assert all("has been corrected" in each.advised(record) for each in (sm, sm_jhn))


def test_the_maintainer_of_either_end_certifies_and_is_told_when_that_is_void():
    record = suspend(by=sm_jhn)
    assert f"{record.page}/certify" in esm2.browser().get(record.page).text
    assert esm2.take(record, "certify", text="Instrument changed at Rafiganj").certified
    fail("JHN-RFJ/P8")
    assert "certificate is void" in esm2.advised(record)


@pytest.mark.parametrize(("first", "corrected"), [(2, 0), (0, 2)])
def test_the_seven_days_run_from_the_resumption_as_corrected(first, corrected):
    day = 24 * 60
    with later(-3 * day):
        record = offer_resumption(certify(suspend(AUTOMATIC)))
    sm_imge.take(record, "resume", private_number="35", at=ago(first * day))
    correct(sm_imge, record, "resume", "at", ago(corrected * day))
    for minutes, reminders in [((7 - corrected) * day - 1, 0), ((7 - corrected) * day + 1, 1), (8 * day, 1)]:
        with later(minutes):
            work()
            assert officer.advised(record).count("not yet reviewed") == reminders
