import pytest

from railway_ops.demo.drills.ground import lay


@pytest.fixture
def ground(railway, settings):
    settings.DEMO = True
    return lay()
