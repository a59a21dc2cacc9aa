import pytest

from tests.cast import (
    allowed,
    ask,
    both,
    controller,
    dues,
    esm,
    esm2,
    lapsed,
    later,
    offer,
    reconnect,
    refused,
    signals_at_on,
    sm,
    sm_imge,
    status,
    work,
    working,
)
from workflows.engine.archive import stored_situation
from workflows.procedures.repercussion import repercussion

pytestmark = pytest.mark.usefixtures("railway")


def test_gear_is_out_only_from_the_sms_signature():
    notice = ask("RFJ/21A")
    assert status("RFJ/21A") == "in_service"
    sm.take(notice, "allow")
    assert (status("RFJ/21B"), signals_at_on()) == ("disconnected", ["RFJ/S1", "RFJ/S2"])


def test_a_refusal_is_advised_to_the_controller_and_a_withdrawal_to_the_sm():
    assert "Two trains due" in controller.advised(sm.take(ask(), "refuse", reason="Two trains due"))
    assert "Called away" in sm.advised(esm.take(ask(), "withdraw", reason="Called away"))


def test_once_allowed_it_is_withdrawn_only_untouched():
    notice = allowed()
    with refused("work-started"):
        esm.take(notice, "withdraw", reason="Rain")
    esm.take(notice, "withdraw", reason="Rain", untouched=True)
    assert status("RFJ/23") == "in_service"


def test_a_lapsed_certificate_bars_asking_starting_and_offering():
    notice = allowed()
    for attempt in (lambda: ask(by=lapsed), lambda: lapsed.take(notice, "start"), lambda: offer(notice, by=lapsed)):
        with refused("not-competent", "31-03-2019"):
            attempt()
    assert sm.take(notice, "start", relayed_from="Lapsed Maintainer").state == "working"


def test_gear_stays_out_until_its_last_disconnection_has_ended():
    first, second = working(), esm2.take(working(by=esm2), "pause")
    reconnect(first)
    assert status("RFJ/23") == "disconnected"
    reconnect(second)
    assert status("RFJ/23") == "in_service"


def test_nobody_starts_on_gear_that_is_under_test():
    paused, waiting, tested = esm.take(working("RFJ/21A"), "pause"), ask("RFJ/21A"), working("RFJ/21B")
    offer(tested)
    with refused("test-in-progress", tested.number):
        esm.take(paused, "start")
    with refused("test-in-progress", tested.number):
        sm.take(waiting, "allow")


def test_gear_in_a_section_belongs_to_the_end_where_its_opener_works():
    assert ask("RFJ-IMGE/A71", by=esm2).station == "RFJ"
    assert ask("RFJ-IMGE/A71", "RFJ/S7").station == "RFJ"
    with refused("invalid", "station", "both"):
        ask("RFJ-IMGE/A71")
    with refused("invalid", "station"):
        ask("RFJ-IMGE/A71", station="JHN")
    with refused("wrong-role"):
        ask("RFJ-IMGE/A71", by=esm2, station="IMGE")
    with refused("invalid", "No one station"):
        ask("RFJ/S1", "JHN/S1")
    notice = ask("RFJ-IMGE/A71", station="IMGE")
    with refused("wrong-role"):
        sm.take(notice, "allow")
    assert "Disconnected" in sm.advised(sm_imge.take(notice, "allow"))


def test_running_over_is_flagged_and_alerted_once_and_returns_nothing_to_service():
    notice = working(minutes=30)
    with later(29):
        work()
    assert notice.now.flags == []
    with later(31):
        work()
        esm.take(notice, "pause")
    assert (notice.now.flags, status("RFJ/23")) == (["overrun"], "disconnected")
    assert controller.advised(notice).count("run over") == 1


def test_an_extension_moves_the_time_only_once_it_is_allowed():
    notice = working(minutes=30)
    with refused("wrong-state"):
        sm.take(notice, "allow_extension")
    esm.take(notice, "ask_extension", minutes=20, reason="Seized bolt")
    version = sm.take(notice, "allow_extension").version
    with refused("wrong-state"):
        sm.take(notice, "allow_extension")
    with later(45):
        work()
    assert (notice.now.flags, notice.now.version, notice.now.minutes_allowed) == ([], version, 50)
    with later(51):
        work()
    assert notice.now.flags == ["overrun"]


def test_a_step_relayed_by_the_sm_is_flagged_and_the_maintainer_asked_to_note_it():
    notice = allowed()
    with refused("wrong-role", "relayed_from"):
        sm.take(notice, "start", relayed_from=" ")
    assert sm.take(notice, "start", relayed_from="Maintainer Rafiganj").flags == ["relayed"]
    assert "Please note it" in esm.advised(notice)
    esm.take(notice, "note")
    assert esm.advised(notice) == ""


def test_one_person_never_signs_both_sides():
    both.take_over()
    with refused("same-person"):
        both.take(ask(by=both), "allow")
    notice = both.take(ask(), "allow")
    with refused("same-person"):
        both.take(notice, "start")
    with refused("same-person"):
        offer(notice, by=both)
    assert both.take(notice, "start", relayed_from="Maintainer Rafiganj").state == "working"


@pytest.mark.parametrize(
    ("gear", "words"),
    [
        ("RFJ/21B", "Signal S1 and signal S2 to be kept at ON."),
        ("RFJ/6X", "Routes barred: S1 to Up Main and S2 to Up Main."),
        ("RFJ-IMGE/71X", "Detection is lost for automatic signal A71."),
        ("RFJ/31/32", "The signals affected by point 31/32 are not known: no route lists it."),
    ],
)
def test_the_repercussion_is_worked_out_from_the_routes(gear, words):
    assert repercussion(stored_situation(), [gear]) == words


def test_a_block_instrument_that_is_disconnected_leads_to_a_suspension():
    notice = ask("JHN-RFJ/BI", station="RFJ")
    assert "Line Clear by telephone" not in " ".join(dues(notice))
    assert "Line Clear by telephone" in " ".join(dues(sm.take(notice, "allow")))
