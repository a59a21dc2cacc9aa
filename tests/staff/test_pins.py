import pytest

from tests.cast import PIN
from workflows.staff import pins
from workflows.staff.models import User

pytestmark = pytest.mark.django_db


def miss(times, pin="000000"):
    for _ in range(times):
        with pytest.raises(pins.WrongPin):
            pins.check("sm", pin)


def test_five_misses_in_a_row_lock_the_pin_until_a_new_one_is_chosen():
    miss(4)
    pins.check("sm", PIN)
    miss(5)
    with pytest.raises(pins.WrongPin, match="locked"):
        pins.check("sm", PIN)
    pins.choose(User.objects.get(username="sm"), "246810")
    pins.check("sm", "246810")


@pytest.mark.parametrize("pin", [None, "", "12345", int(PIN), "७३०१९४"])
def test_what_cannot_be_a_pin_is_refused_and_costs_no_try(pin):
    miss(1, pin)
    assert User.objects.get(username="sm").pin_misses == 0


def test_a_hash_copied_from_another_user_is_worthless():
    User.objects.filter(username="sm").update(pin_hash=User.objects.get(username="esm").pin_hash)
    with pytest.raises(pins.WrongPin):
        pins.check("sm", PIN)
