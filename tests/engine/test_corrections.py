import pytest

from tests.cast import acknowledged, ago, allowed, ask, controller, esm, fail, officer, rectify, refused, sm

pytestmark = pytest.mark.usefixtures("railway")


def correct(person, record, step, field, value):
    return person.take(record, "correct", step=step, field=field, value=value, reason="Misheard")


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
        ("open", "symptom", "blank", "field"),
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
    assert ("for 5 h 00 min" in page, "300 (since corrected to 30)" in page) == (True, True)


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
