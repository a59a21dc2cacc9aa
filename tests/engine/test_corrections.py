import pytest

from railway_ops.spreadsheets import old_register
from tests.cast import (
    acknowledged,
    ago,
    allowed,
    ask,
    controller,
    correct,
    esm,
    fail,
    offer,
    officer,
    read,
    rectify,
    refused,
    sm,
)
from workflows.procedures.failure import Failure

pytestmark = pytest.mark.usefixtures("railway")


def test_the_author_or_an_officer_corrects_and_nobody_else():
    memo = rectify(acknowledged())
    for person in (sm, controller):
        with refused("wrong-role"):
            correct(person, memo, "rectify", "gear", "RFJ/S2")
    assert correct(esm, memo, "rectify", "cause", "cable").cause == "cable"
    assert correct(officer, memo, "rectify", "department", "outside").department == "outside"


@pytest.mark.parametrize(
    ("step", "field", "value", "named"),
    [
        ("open", "gear", "RFJ/S2", "field"),
        ("open", "gear_text", "A shunt signal", "field"),
        ("close", "tested", False, "field"),
        ("reject", "reason", "None", "step"),
        ("rectify", "cause", "gremlins", "value"),
        ("open", "details", {"a": 1}, "value"),
        ("open", "details", "\u200b", "value"),
        ("close", "at", "2001-01-01T00:00", "value"),
        ("close", "at", "2999-01-01T00:00", "value"),
    ],
)
def test_what_cannot_be_corrected_is_named(step, field, value, named):
    memo = sm.take(rectify(acknowledged()), "close", tested=True)
    with refused("invalid", f"{named}:"):
        correct(officer, memo, step, field, value)


def test_figures_and_bounds_use_the_corrected_time():
    memo = rectify(acknowledged(at=ago(20)))
    assert correct(sm, memo, "open", "at", ago(25.5)).minutes == 25
    with refused("invalid", "before the record's opening"):
        sm.take(memo, "close", tested=True, at=ago(27))
    assert sm.take(memo, "close", tested=True, at=ago(22)).state == "closed"
    with refused("invalid", "after a later step"):
        correct(sm, memo, "open", "at", ago(-1))


def test_a_correction_that_puts_steps_out_of_order_is_flagged():
    memo = sm.take(
        rectify(esm.take(fail(at=ago(25)), "acknowledge", at=ago(24)), cause="fuse", at=ago(20)),
        "close",
        tested=True,
        at=ago(10),
    )
    assert correct(esm, memo, "rectify", "at", ago(15)).flags == []
    assert correct(esm, memo, "rectify", "at", ago(5)).flags == ["time-out-of-order"]


def test_the_sm_is_shown_the_time_that_their_signature_will_grant():
    notice = correct(esm, ask(minutes=300), "open", "minutes", 30)
    page = sm.browser().get(f"{notice.page}/allow").text
    assert ("for 30 min" in page, "300 (since corrected to 30)" in page) == (True, True)
    assert sm.take(notice, "allow").minutes_allowed == 30


def test_correcting_the_minutes_asked_for_buys_no_time():
    notice = allowed(minutes=30)
    corrected = correct(esm, notice, "open", "minutes", 300)
    assert (corrected.minutes, corrected.due_at) == (300, notice.due_at)


def test_the_latest_entry_of_a_step_is_the_one_corrected():
    memo = fail()
    for train in ("12301", "12313"):
        sm.take(memo, "detention", train=train, minutes=10)
    detentions = correct(sm, memo, "detention", "train", 12381).detentions
    assert [each["train"] for each in detentions] == ["12301", "12381"]


def test_a_symptom_is_corrected_and_an_unsafe_side_flag_stays():
    memo = sm.take(fail(symptom="blank"), "add_symptom", symptom="flickering")
    moved = correct(sm, memo, "add_symptom", "symptom", "stuck_off")
    assert (moved.symptom, moved.further_symptoms, moved.flags) == ("blank", ["stuck_off"], ["unsafe-side"])
    assert "Unsafe-side" in officer.advised(memo)
    moved = correct(sm, memo, "add_symptom", "symptom", "blank")
    assert (moved.further_symptoms, moved.flags) == ([], ["unsafe-side"])


def test_a_symptom_that_called_for_an_inspection_is_flagged():
    assert correct(sm, fail("RFJ/23"), "open", "symptom", "no_indication").flags == ["out-of-order"]


def test_a_cause_that_needed_a_disconnection_is_flagged():
    memo = rectify(acknowledged(), cause="lamp")
    assert (memo.flags, correct(esm, memo, "rectify", "cause", "cable").flags) == ([], ["no-disconnection"])


@pytest.mark.parametrize(("gear", "flags"), [("RFJ/S1", []), ("RFJ/23", ["no-disconnection"])])
def test_a_cause_that_needed_none_withdraws_the_flag_but_never_for_a_point(gear, flags):
    memo = rectify(acknowledged(gear, symptom="damaged" if flags else "other"))
    assert (memo.flags, correct(esm, memo, "rectify", "cause", "fuse").flags) == (["no-disconnection"], flags)


def test_the_heading_follows_the_name_of_unlisted_gear_on_both_halves():
    notice = allowed("RFJ/?", gear_text="Shunt signl")
    offered = offer(notice)
    assert correct(esm, notice, "open", "gear_text", "Shunt signal").about == offered.now.about == "Shunt signal"


def test_two_memos_never_share_a_paper_number():
    first, second = fail(paper_number="P1"), fail("RFJ/S2", paper_number="P2")
    with refused("already-entered", first.number):
        correct(sm, second, "open", "paper_number", "p 1")
    assert correct(sm, second, "open", "paper_number", "P2").paper_number == "P2"


def test_a_time_that_was_undone_is_not_brought_back():
    memo = esm.take(esm.take(acknowledged(at=ago(9)), "arrive"), "hand_back", reason="Called away")
    assert correct(esm, memo, "arrive", "at", ago(0)).arrived_at is None


def test_an_officer_corrects_or_voids_an_imported_row(tmp_path):
    sheet = tmp_path / "old.csv"
    sheet.write_text("Station,Gear,Failed at,Rectified at,Cause\nRFJ,S1,02-01-2024 10:00,02-01-2024 11:00,Rats\n")
    old_register.load(sheet, {})
    row = read("failure", Failure.objects.get().pk)
    with refused("wrong-role"):
        correct(sm, row, "open", "cause", "cable")
    with refused("invalid", "after it failed"):
        correct(officer, row, "open", "at", "2024-01-02T11:30")
    correct(officer, row, "open", "rectified_at", "2024-01-02T10:45")
    correct(officer, row, "open", "trains", "12301, 12313")
    moved = correct(officer, row, "bring_in", "cause", "cable")
    assert (moved.minutes, moved.cause, moved.as_written.get("cause"), moved.flags) == (45, "cable", None, ["imported"])
    assert (moved.detentions[0]["trains"], row.record.finished_at) == (2, row.record.rectified_at)
    assert officer.take(row, "void", reason="Entered twice").counted is False
