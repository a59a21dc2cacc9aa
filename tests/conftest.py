import pytest
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from railway_ops.operations import installation
from railway_ops.spreadsheets.network import load
from tests import cast
from tests.servers import SERVICES
from tests.yards.rafiganj import draw
from workflows.engine import auditing
from workflows.ledger import checking, passkeys
from workflows.oversight import endorsements, irregularities
from workflows.staff import pins
from workflows.staff.models import User

hypothesis_settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
hypothesis_settings.load_profile("seeded")


LONG_FOLDERS = {"browser", "explorer"}


def _starts_a_server(item):
    return item.path.parent.name == "stress" or "Installation" in vars(item.module)


def _touches_a_database(item):
    return "db" in item.fixturenames or item.get_closest_marker("django_db") or _starts_a_server(item)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Mark what `./run test --long` runs; and on PostgreSQL, leave out what would only repeat itself."""
    for item in items:
        if item.path.parent.name in LONG_FOLDERS or _starts_a_server(item) or "chromium" in item.path.name:
            item.add_marker(pytest.mark.long)
    if SERVICES:
        touching = {item for item in items if _touches_a_database(item)}
        config.hook.pytest_deselected(items=[item for item in items if item not in touching])
        items[:] = [item for item in items if item in touching]


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """Every test starts from the network loaded, PINs chosen, and each SM on duty since yesterday."""
    with django_db_blocker.unblock():
        installation.prepare()
        load(cast.NETWORK)
        for user in User.objects.all():
            user.set_password(cast.PASSWORD)
            user.password_is_one_time = False
            user.save()
            pins.choose(user, cast.PIN)
        stations = {
            cast.sm: "RFJ",
            cast.sm_jhn: "JHN",
            cast.sm_imge: "IMGE",
            cast.sm_grru: "GRRU",
            cast.sm_gaya: "GAYA",
        }
        with cast.later(-24 * 60):
            for person, station in stations.items():
                person.take_over(station)


@pytest.fixture
def railway(db):
    """The database; and whatever the test did to it, `verify` must pass afterwards."""
    yield
    checks = (checking, passkeys, auditing, endorsements, irregularities)
    assert [fault for each in checks for fault in each.faults()] == []


@pytest.fixture
def drawn(railway, tmp_path):
    """Rafiganj has its yard diagram."""
    draw(tmp_path)
