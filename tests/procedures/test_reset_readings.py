import pytest

from tests.cast import refused, sm
from tests.engine.reaching import agreed, reset, reset_with

pytestmark = pytest.mark.usefixtures("railway")


def correct(record, step, field, value):
    return sm.take(record, "correct", step=step, field=field, value=value, reason="Misread")


def test_the_next_reset_follows_a_corrected_reading():
    slip = sm.take(sm.take(agreed(41), "apply", counter_after=24, because="So it reads"), "no_effect")
    assert correct(slip, "apply", "counter_after", 42).counter_after == 42
    with refused("counter-mismatch", "last read 42"):
        reset(24)
    assert reset(42).flags == []


@pytest.mark.parametrize(("step", "field"), [("open", "counter_before"), ("apply", "counter_after")])
def test_a_correction_that_leaves_the_two_readings_apart_is_flagged(step, field):
    assert correct(reset_with(41, cleared=True), step, field, 50).flags == ["counter-mismatch"]


def test_a_corrected_first_reading_is_held_against_the_reset_before_and_not_those_after():
    reset_with(41, cleared=True)
    second = reset_with(42, cleared=True)
    reset_with(43, cleared=True)
    assert correct(second, "open", "counter_before", 42).flags == []
    assert correct(reset(44), "open", "counter_before", 45).flags == ["counter-mismatch"]


def test_a_reset_that_the_equipment_made_has_no_reading_to_correct():
    with refused("invalid", "no counter was read"):
        correct(sm.open("reset", gear="RFJ-IMGE/71X", supervisory=True), "open", "counter_before", 41)
