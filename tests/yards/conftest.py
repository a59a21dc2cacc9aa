import pytest

from tests.yards.rafiganj import draw


@pytest.fixture
def drawn(railway, tmp_path):
    draw(tmp_path)
