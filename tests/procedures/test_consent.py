import pytest

from tests.cast import (
    acknowledged,
    ask,
    authorise,
    both,
    controller,
    correct,
    esm,
    fail,
    later,
    offer,
    rectify,
    refused,
    relief,
    secure,
    signals_at_on,
    sm,
    sm_imge,
    status,
    work,
    working,
)
from tests.keys import ask_consent, consented
from workflows.engine.archive import stored_situation
from workflows.procedures.interlocks import staff_at

pytestmark = pytest.mark.usefixtures("railway")


def test_the_gear_stays_in_service():
    consented("RFJ/23", "RFJ/S1")
    assert (status("RFJ/23"), signals_at_on()) == ("in_service", [])


def test_it_stands_in_for_no_disconnection():
    memo = acknowledged()
    esm.take(consented("RFJ/S1"), "finish")
    with refused("disconnect-first"):
        rectify(memo, cause="relay", no_disconnection_because=None)


@pytest.mark.parametrize(
    ("code", "arrange"),
    [
        ("train-authorised", lambda: (fail(), authorise())),
        ("still-secured", lambda: secure("RFJ/21B")),
        ("test-in-progress", lambda: offer(working("RFJ/21A"))),
    ],
)
def test_it_is_refused_as_a_disconnection_is(code, arrange):
    arrange()
    with refused(code):
        consented("RFJ/21A")


def test_neither_end_of_its_crossover_is_secured_until_the_work_is_finished():
    consent = consented("RFJ/21A")
    with refused("work-in-progress", consent.number):
        secure("RFJ/21B")
    assert sm.take(consent, "finish", relayed_from="ESM/RFJ").flags == ["relayed"]
    assert secure("RFJ/21B").state == "secured"


def test_one_that_is_only_asked_for_holds_nothing():
    ask_consent()
    assert list(staff_at(stored_situation(), ["RFJ/23"])) == []
    assert secure().state == "secured"


def test_both_ends_of_a_section_know_that_staff_are_there():
    consent = consented("RFJ-IMGE/A71", station="RFJ")
    assert "Staff are at this gear" in sm_imge.advised(consent)
    assert consent.number in next(staff_at(stored_situation(), ["RFJ-IMGE/A71"]))


def test_nobody_consents_to_their_own_work():
    consent = ask_consent(by=both)
    both.take_over()
    with refused("same-person"):
        both.take(consent, "give")


def test_one_that_is_asked_for_is_withdrawn_by_the_disconnection_raised_from_it():
    consent = ask_consent()
    notice = ask(consent=consent.id)
    assert (consent.now.state, consent.now.linked, notice.linked) == ("withdrawn", [notice.number], [consent.number])


def test_one_that_is_given_stands_until_that_disconnection_is_allowed():
    consent = consented()
    notice = ask(consent=consent.id)
    assert consent.now.state == "consented"
    sm.take(notice, "allow")
    assert consent.now.state == "finished"


@pytest.mark.parametrize("raised_from_it", [True, False])
def test_it_outlasts_a_disconnection_of_only_some_of_its_gear_or_one_raised_apart(raised_from_it):
    consent = consented("RFJ/23", "RFJ/S1") if raised_from_it else consented()
    sm.take(ask(consent=consent.id if raised_from_it else None), "allow")
    assert consent.now.state == "consented"


def test_an_unanswered_request_goes_to_the_controller():
    consent = ask_consent()
    with later(16):
        work()
    assert "has not been answered" in controller.advised(consent)


def test_it_is_handed_over_as_corrected():
    consent = correct(esm, consented(), "open", "work", "Oil the point")
    with refused("unseen-items", consent.number):
        relief.open("duty", station="RFJ")
    assert "Oil the point" in relief.browser().get("/new/duty?station=RFJ").text


def test_the_name_of_unlisted_gear_follows_its_correction_and_listed_gear_has_none():
    consent = correct(esm, ask_consent("RFJ/?", gear_text="Hut lamp"), "open", "gear_text", "Gate bell")
    assert consent.record.about == "Gate bell"
    with refused("invalid", "on the list"):
        correct(esm, ask_consent(), "open", "gear_text", "Gate bell")
