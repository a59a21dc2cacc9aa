"""The morning position and the evidence go by when things happened, whenever they were entered or corrected."""

from datetime import date

import pytest

from railway_ops.evidence.timeline import Timeline, records_of
from railway_ops.office.morning import Position
from railway_ops.office.scope import Scope
from railway_ops.web.tables import as_text
from tests.cast import PIN, all_agree, ask, controller, esm, offer, officer, sm, work
from tests.office.history import at, failure, sign
from workflows import clock
from workflows.engine.archive import load_actor
from workflows.ledger.writing import division_chain, writing
from workflows.oversight.endorsements import Endorsement, Signer
from workflows.staff.models import Role

pytestmark = pytest.mark.usefixtures("railway")


def position(day):
    return Position(Scope.of_division("DDU"), date(2025, 4, day))


def figures(day):
    """Those that are not nought."""
    return {name: figure for name, figure in position(day).figures.items() if figure and name != "Still open"}


def retime(record, step, value):
    officer.take(record, "correct", step=step, field="at", value=value, reason="As in the rough book")


def timeline(start, end):
    span = clock.parse(start), clock.parse(end)
    return Timeline(["RFJ"], *span, records_of(["RFJ"], *span))


def refused_late():
    with at("2025-04-03T09:00"):
        return sm.take(ask("RFJ/6X", at="2025-04-01T10:00"), "refuse", reason="Trains due", at="2025-04-01T10:05")


def test_what_is_entered_days_later_is_counted_on_its_own_day_and_is_not_in_force_between():
    refused_late()
    with at("2025-04-03T09:10"):
        for gear, offered in (("RFJ/4T", "10:30"), ("RFJ/LC9", "11:00")):
            notice = sm.take(ask(gear, at="2025-04-01T10:00"), "allow", at="2025-04-01T10:05")
            work()
            back = offer(notice, at=f"2025-04-01T{offered}")
            sm.take(back, "accept", tests=all_agree(back), at="2025-04-01T11:05")
        controller.take(notice, "detention", train="12301", minutes=12)
    assert figures(1) == {
        "Disconnections asked": 3,
        "Allowed": 2,
        "Refused": 1,
        "Overrun": 1,
        "Trains detained": 1,
        "Detention minutes": 12,
    }
    assert [(figures(day), position(day).notices) for day in (2, 3)] == [({}, [])] * 2


def test_a_detention_moves_to_the_day_that_it_is_corrected_to():
    memo = failure("RFJ/S1", "2025-04-01T22:00")
    with at("2025-04-02T00:20"):
        sm.take(memo, "detention", train="12301", minutes=9)
    retime(memo, "detention", "2025-04-01T23:50")
    assert (figures(1)["Detention minutes"], figures(2)) == (9, {})


def test_what_is_left_after_a_part_reconnection_is_listed_and_is_not_counted_again():
    with at("2025-04-01T10:00"):
        notice = sm.take(ask("RFJ/4T", "RFJ/6X"), "allow")
    with at("2025-04-01T11:00"):
        back = offer(notice, **{"except": ["RFJ/6X"]})
        sm.take(back, "accept", tests=all_agree(back))
    assert figures(1) == {"Disconnections asked": 1, "Allowed": 1, "Overrun": 1}
    assert (len(position(1).notices), figures(2)) == (2, {"Overrun": 1})


def test_a_reconciliation_is_asked_for_again_when_the_time_of_a_refusal_is_corrected():
    notice = refused_late()
    sign(controller.browser(), "/office?day=2025-04-01", PIN)
    assert len(position(1).standing("DDU")) == 1
    retime(notice, "refuse", "2025-04-01T10:20")
    assert position(1).standing("DDU") == []


def test_what_was_signed_for_by_the_time_of_entry_stands_until_something_changes():
    notice, signer = refused_late(), Signer(load_actor("controller"), Role.SECTION_CONTROLLER, PIN)
    for day, ended in ((1, None), (2, None), (3, "2025-04-03T09:00:00+05:30")):
        as_release_0_1_0_had_it = {notice.number: ["2025-04-01T10:00:00+05:30", None, ended]}
        with writing(division_chain("DDU")) as pen:
            what = Endorsement.What.RECONCILIATION
            signer.endorse(pen, "DDU", what, "DDU", date(2025, 4, day), details=as_release_0_1_0_had_it)

    def standing():
        return [len(position(day).standing("DDU")) for day in (1, 2, 3)]

    assert standing() == [1, 1, 1]
    esm.take(ask(at="2025-04-03T12:00"), "withdraw", reason="No staff")
    assert standing() == [1, 1, 0]
    retime(notice, "refuse", "2025-04-01T10:20")
    assert standing() == [0, 0, 0]


def test_evidence_has_a_failure_that_was_corrected_into_the_span_and_the_entries_corrected_out_of_it():
    memo = failure("RFJ/S1", *(f"2025-04-03T10:{minute}0" for minute in range(5)))
    for minute, step in enumerate(("open", "acknowledge", "arrive", "rectify", "close")):
        retime(memo, step, f"2025-04-01T10:{minute}0")
    real, stated = timeline("2025-04-01T00:00", "2025-04-02T00:00"), timeline("2025-04-03T00:00", "2025-04-04T00:00")
    assert [list(map(as_text, row)) for row in real.out_of_use().rows] == [
        ["RFJ/S1", "Defective", "01-04-2025 10:00", "01-04-2025 10:40", memo.number]
    ]
    assert (stated.spells(), len(stated.merged().rows)) == ([], 5)


def test_gear_that_was_back_before_the_span_is_not_out_of_use_in_it():
    memo = failure("RFJ/S1", *["2025-04-01T10:00"] * 4, "2025-04-01T12:00")
    with at("2025-04-01T12:30"):
        sm.take(memo, "remark", text="Working well")
    assert [len(timeline(f"2025-04-01T{start}", "2025-04-01T18:00").spells()) for start in ("11:59", "12:00")] == [1, 0]
