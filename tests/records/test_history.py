"""A record's entries as its page, its form, the diary and the evidence tell them."""

import html
from dataclasses import replace

import pytest

from railway_ops.evidence.timeline import Timeline, records_of
from railway_ops.printing.composing import compose
from railway_ops.web.tables import as_text
from tests.cast import ask, esm, inspected, lapsed, officer, refused, sm
from tests.office.history import at, failure
from workflows import clock
from workflows.engine.history import entries_of, history
from workflows.procedures.disconnection import Disconnection
from workflows.procedures.failure import Failure

pytestmark = pytest.mark.usefixtures("railway")
SPAN = clock.parse("2025-04-01T00:00"), clock.parse("2025-04-02T00:00")


def diary(day="2025-04-01"):
    return sm.browser().get(f"/diary?day={day}").text


def everywhere(record):
    timeline = Timeline(["RFJ"], *SPAN, records_of(["RFJ"], *SPAN)).merged()
    told = [sm.browser().get(record.page).text, compose(entries_of(record.number), [], False), diary()]
    return [*map(html.unescape, told), " ".join(as_text(cell) for row in timeline.rows for cell in row)]


def test_a_corrected_time_moves_the_line_and_both_values_are_shown():
    memo = failure("RFJ/S1", "2025-04-02T00:10")
    officer.take(memo, "correct", step="open", field="at", value="2025-04-01T23:40", reason="Rough book")
    opening, _ = history(Failure, entries_of(memo.number))
    assert (clock.show(opening.at), clock.show(opening.first_at)) == ("01-04-2025 23:40", "02-04-2025 00:10")
    assert all("01-04-2025 23:40" in text and "02-04-2025 00:10" in text for text in everywhere(memo))
    assert memo.number not in diary("2025-04-02")


def test_a_time_that_follows_another_records_says_what_moved_and_by_way_of_which():
    with at("2025-04-01T10:00"):
        check = sm.take(inspected(), "declare_failure")
        sm.take(check, "correct", step="open", field="at", value="2025-04-01T09:30", reason="Rough book")
    memo = check.follow("failure")
    opening, follows = history(Failure, entries_of(memo.number))
    assert clock.show(opening.at) == "01-04-2025 09:30"
    assert [(fact.label, fact.text) for fact in follows.facts.values()] == [
        ("Entry", "Failure memo issued: When it happened"),
        ("Was", "01-04-2025 10:00"),
        ("Should read", "01-04-2025 09:30"),
    ]
    assert sm.browser().get(memo.page).text.count(f"by way of {check.number}") == 2


def test_a_step_that_a_later_release_removes_is_still_told_with_its_correction(monkeypatch):
    memo = failure("RFJ/S1", "2025-04-01T10:00")
    with at("2025-04-01T10:05"):
        sm.take(memo, "protect", signal_at_on=True, hand_signaller="Porter on duty")
        sm.take(memo, "correct", step="protect", field="hand_signaller", value="Pointsman on duty", reason="A slip")
    monkeypatch.delitem(Failure.steps, "protect")
    for text in everywhere(memo):
        assert all(words in text for words in ("Protect", "Signal at on", "Porter on duty", "Pointsman on duty"))
    assert sm.browser().get(f"{memo.page}/correct").status_code == 200


def test_an_input_that_a_later_release_renames_is_still_told(monkeypatch):
    memo = failure("RFJ/S1", "2025-04-01T10:00", "2025-04-01T10:05")
    with at("2025-04-01T10:10"):
        esm.take(memo, "hand_back", reason="It is the power supply")
    step = Failure.steps["hand_back"]
    monkeypatch.setitem(Failure.steps, "hand_back", replace(step, takes={"why": step.takes["reason"]}))
    assert all("It is the power supply" in text for text in everywhere(memo))


def test_a_refused_attempt_at_a_removed_step_is_still_in_the_queue_and_the_evidence(monkeypatch):
    with at("2025-04-01T10:00"):
        notice = sm.take(ask(), "allow")
        with refused("not-competent"):
            lapsed.take(notice, "start")
    monkeypatch.delitem(Disconnection.steps, "start")
    assert "Refused: Start" in officer.browser().get("/office/irregularities").text
    assert "REFUSED: Start." in as_text(Timeline(["RFJ"], *SPAN, []).merged().rows[0][4])
