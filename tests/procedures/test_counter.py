import pytest

from tests.cast import ago, both, correct, esm, fault, refused, relief, sm
from tests.keys import COUNTER, OTHER_COUNTER, fit, operate
from workflows.network.models import Division

pytestmark = pytest.mark.usefixtures("railway")


def reads(reading, gear=COUNTER):
    return [{"gear": gear, "reading": reading}]


def test_each_counter_follows_its_own_last_reading_or_is_flagged():
    operate(77)
    with refused("counter-mismatch", "last read 78"):
        operate(79)
    assert operate(5, OTHER_COUNTER).flags == []
    jumped = operate(79, because="Found at 79")
    assert (jumped.flags, "Found at 79" in fault.advised(jumped)) == (["counter-mismatch"], True)
    assert operate(80).flags == []


def test_one_operation_adds_one():
    with refused("counter-mismatch", "adds one"):
        operate(77, counter_after=79)


def test_none_is_recorded_where_the_division_keeps_them_on_paper():
    Division.objects.update(on_paper=["keys"])
    with refused("kept-on-paper"):
        operate()


def test_one_that_is_entered_late_is_flagged_so():
    assert operate(at=ago(45)).flags == ["late-entry"]


def test_a_corrected_reading_is_checked_and_the_next_follows_it():
    first = operate(77)
    assert correct(sm, first, "open", "counter_after", 87).flags == ["counter-mismatch"]
    assert operate(87).flags == []


def test_a_maintainer_countersigns_but_not_their_own():
    both.take_over()
    operation = operate(by=both)
    with refused("same-person"):
        both.take(operation, "countersign")
    assert esm.take(operation, "countersign").record.signed_by["countersign"] == "Maintainer Rafiganj"


@pytest.mark.parametrize("readings", [None, reads(78)])
def test_counters_that_agree_at_handover_flag_nothing(readings):
    operate(77)
    assert relief.take_over(readings=readings).flags == []
    assert operate(78, by=relief).flags == []


def test_a_difference_at_handover_flags_the_duty_and_becomes_the_last_reading():
    operate(77)
    duty = relief.take_over(readings=reads(80))
    assert (duty.flags, "reads 80, and last read 78" in fault.advised(duty)) == (["counter-mismatch"], True)
    with refused("counter-mismatch", "last read 80", duty.number):
        operate(78, by=relief)
    operate(80, by=relief)
    assert sm.take_over(readings=reads(81)).flags == []


def test_a_first_reading_at_handover_differs_from_nothing():
    fit()
    assert relief.take_over(readings=reads(12)).flags == []
    with refused("counter-mismatch", "last read 12"):
        operate(77, by=relief)


@pytest.mark.parametrize("value", [reads(78), f"{COUNTER} 78"])
def test_a_reading_at_handover_can_be_corrected(value):
    operate(77)
    duty = correct(relief, relief.take_over(readings=reads(87)), "open", "readings", value)
    assert duty.readings == reads(78)
    assert operate(78, by=relief).flags == []


@pytest.mark.parametrize(
    ("readings", "saying"),
    [
        (reads(1, "JHN/EUUYN"), "not at RFJ"),
        (reads(1, "RFJ/23"), "not emergency counter"),
        (reads(-1), "Line 1, reading"),
        (reads(1) + reads(2), "two readings"),
        ([78], "Line 1"),
        ("78", "must be a list"),
    ],
)
def test_a_bad_reading_is_named(readings, saying):
    fit()
    with refused("invalid", saying):
        relief.take_over(readings=readings)
