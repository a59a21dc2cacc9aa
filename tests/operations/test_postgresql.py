"""PostgreSQL as operators set it up."""

import json
import os

import psycopg
import pytest

from tests.cast import NETWORK
from tests.releases.test_releases import RELEASES
from tests.servers import SERVICES, Caller, Installation
from tests.services import new_database, pgbouncer

pytestmark = pytest.mark.skipif(not SERVICES, reason="It needs ./run test --services")


def test_a_database_that_cannot_hold_hindi_is_refused_before_anything_is_put_in_it(tmp_path):
    url = new_database(options="ENCODING SQL_ASCII LOCALE 'C' TEMPLATE template0")
    installation = Installation(tmp_path / "data", services=False, DATABASE_URL=url)
    for command in (["load_network", NETWORK], ["restore", RELEASES[0] / "backup.zip"]):
        assert "encoding is SQL_ASCII, and Hindi needs UTF8" in installation.run(*command, expect=1)
    with psycopg.connect(url) as database:
        assert database.execute("SELECT to_regclass('workflows_entry')").fetchone() == (None,)


def test_an_unknown_option_is_named_as_the_fault(tmp_path):
    installation = Installation(tmp_path / "data", services=False, DATABASE_URL=f"{new_database()}?pasword=hush")
    assert installation.run("verify", expect=1).endswith("DATABASE_URL has an option that PostgreSQL does not know.\n")


def test_behind_pgbouncer_it_restores_serves_backs_up_and_leaves_no_lock(tmp_path):
    server, facts = os.environ["TEST_POSTGRES_URL"], json.loads((RELEASES[0] / "facts.json").read_text())
    direct = new_database()
    with pgbouncer(server) as pooled:
        installation = Installation(tmp_path / "data", services=False, DATABASE_URL=direct.replace(server, pooled))
        assert installation.run("restore", RELEASES[0] / "backup.zip") == facts["verified"]
        with installation.serving() as address:
            maintainer = Caller(address, facts["tokens"]["esm"])
            assert maintainer.post(f"failure/{facts['memo']}/hand_back", {"reason": "Not my gear"})[0] == 200
            installation.run("backup", tmp_path / "backup.zip")
        assert "All is as it was signed" in installation.run("verify")
        with psycopg.connect(direct) as database:
            assert database.execute("SELECT pg_try_advisory_lock(351)").fetchone() == (True,)
