import pytest

from tests.explorer.stepping import StepperWithout
from tests.explorer.test_properties import ALLOWED, violation
from tests.explorer.worlds import KEYS

ASKED = ["relay-room.open"]
OUT = [*ASKED, "relay-room.issue"]


@pytest.mark.parametrize(
    ("rule", "script", "saying"),
    [
        ("securing.no_consent_in_force", ["consent.open", "consent.give"], "at a secured point"),
        ("relay_room.one_at_a_time", OUT, "two entries"),
        ("relay_room.identity_checked", ASKED, "had not checked"),
        ("relay_room.locked_up", OUT, "unlocked"),
        ("relay_room.given_back", OUT, "not given back"),
        ("reconnection.keys_are_back", [*OUT, *ALLOWED, "reconnection.open"], "with a key out"),
    ],
)
def test_a_property_fails_without_its_rule(steppers, rule, script, saying):
    assert saying in violation(StepperWithout(steppers[KEYS], rule), script).wrong
