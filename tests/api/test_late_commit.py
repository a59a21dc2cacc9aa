"""On PostgreSQL, where a step at one station can begin before a step at another and commit after it."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, transaction

from tests.api.calling import Api
from tests.cast import NETWORK, PIN, fail, sm, sm_gaya
from tests.servers import SERVICES, Installation
from workflows.ledger.models import Entry
from workflows.staff import pins
from workflows.staff.models import User

pytestmark = pytest.mark.skipif(not SERVICES, reason="SQLite has one writer at a time")


def play():
    """Run inside the installation, since the suite's own tests never commit."""
    for user in User.objects.filter(username__in=[sm.user, sm_gaya.user]):
        pins.choose(user, PIN)
    sm.take_over()
    officer, written, may_commit = Api("officer"), threading.Event(), threading.Event()

    def file_slowly():
        with transaction.atomic():
            fail()
            written.set()
            assert may_commit.wait(60)
        connection.close()

    path = officer.from_now()
    with ThreadPoolExecutor() as pool:
        slow = pool.submit(file_slowly)
        assert written.wait(60)
        sm_gaya.take_over("GAYA")
        during, path = officer.follow(path)
        joined_during = officer.from_now()
        may_commit.set()
        slow.result()
    after, path = officer.follow(path)
    ids = {entry.digest: entry.pk for entry in Entry.objects.all()}
    readings = [during, after, officer.follow(joined_during)[0], officer.follow(path)[0]]
    print(json.dumps([[[each["type"], ids[each["id"]]] for each in changes] for changes in readings]))


def test_a_step_that_commits_after_a_later_one_has_been_read_is_still_given(tmp_path):
    installation = Installation(tmp_path / "data")
    installation.run("load_network", NETWORK)
    said = installation.run("shell", "--no-imports", "-c", f"from {__name__} import play; play()")
    [(first, its_id)], [(second, lower_id)], to_a_newcomer, afterwards = json.loads(said)
    assert (first, second, to_a_newcomer, afterwards) == ("duty.open", "failure.open", [[second, lower_id]], [])
    # So a cursor that was only the last id would have passed over it.
    assert lower_id < its_id
