import pytest

from tests.explorer.stepping import Stepper
from tests.explorer.worlds import WORLDS


@pytest.fixture(scope="package")
def steppers():
    """Shared, since each remembers what it has decided. A test that alters the product makes its own."""
    return {world: Stepper(world) for world in WORLDS}
