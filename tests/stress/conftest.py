import os

import pytest

from tests.stress.sites import Site


@pytest.fixture(scope="package")
def site(tmp_path_factory):
    """Two web processes, `web` and `second`. Neither may log a fault, and `verify` must pass afterwards."""
    site = Site(tmp_path_factory.mktemp("stress") / "data", os.environ.get("TEST_POSTGRES_URL"))
    with site.staffed():
        site.start_web("second")
        yield site
    for name in ("web", "second"):
        assert "Traceback" not in site.log(name).read_text()
    site.run("verify")
