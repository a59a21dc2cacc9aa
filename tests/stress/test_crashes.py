"""A few of each of the crashes that `python -m tests.stress` repeats."""

import json
from contextlib import nullcontext
from dataclasses import replace

import pytest

from tests.cast import PIN
from tests.servers import SERVICES, eventually
from tests.services import postgres
from tests.stress import crashes, disks
from tests.stress.audit import audit
from tests.stress.browsers import Browser
from tests.stress.load import Load
from tests.stress.sites import Site, done

MEMO = {"gear": "RFJ/S7", "symptom": "blank", "remarks": "Dark since the storm", "once": "a", "pin": PIN}
on_services = pytest.mark.skipif(not SERVICES, reason="It needs PostgreSQL and Redis.")
on_sqlite = pytest.mark.skipif(SERVICES, reason="A limit on the server's files does not reach PostgreSQL.")


@pytest.fixture(scope="module")
def server():
    """A PostgreSQL that no other test is using."""
    with postgres() if SERVICES else nullcontext() as server:
        yield server


@pytest.fixture(scope="module")
def site(tmp_path_factory, server):
    site = Site(tmp_path_factory.mktemp("crashes") / "data", server and server.url)
    with site.staffed():
        site.desk = Browser(site.addresses["web"]).settle_in("sm", site.passwords["sm"])
        yield site
    site.run("verify")


@pytest.fixture
def desk(site):
    site.desk.address = site.addresses["web"]
    return site.desk


def test_no_step_is_lost_or_half_done_when_the_server_is_killed(site):
    with Load(site).running() as load:
        for kill in range(2 if SERVICES else 3):
            crashes.kill_server(load, while_sealing=kill == 0)
    findings = audit(site, load)
    assert (findings.faults, load.outages, findings.in_doubt > 0) == ([], [], True)

    # The audit itself must notice a step that is lost, and one that is there unasked.
    last = load.acknowledged.pop()
    load.acknowledged.append(replace(last, version=99))
    assert [fault.rpartition(", and ")[2] for fault in audit(site, load).faults] == ["is lost.", "nobody was told so."]


@on_services
def test_no_step_is_lost_when_the_worker_redis_and_postgresql_are_restarted(site, server):
    with Load(site).running() as load:
        crashes.kill_worker(load)
        crashes.kill_redis(load)
        assert load.outages == []
        crashes.crash_postgres(load, server)
    assert {each["code"] for each in load.outages} == {"no-database"}
    assert audit(site, load).faults == []


@on_services
@pytest.mark.parametrize("lose_redis", [crashes.kill_redis_behind_a_busy_worker, crashes.hang_redis])
def test_background_work_goes_on_when_redis_was_lost_unheard(site, lose_redis):
    with Load(site).running() as load:
        lose_redis(load)
    assert (audit(site, load).faults, load.outages) == ([], [])


@on_services
def test_with_no_database_a_page_says_that_the_step_is_in_doubt(site, server, desk):
    server.stop()
    try:
        status, page = desk.post("/new/failure", **MEMO)
        assert (status, "may not have been recorded" in page, MEMO["remarks"] in page) == (503, True, True)
        assert PIN not in page
        assert [desk.get(path)[0] for path in ("/", "/health")] == [503, 503]
    finally:
        server.start()
    assert desk.get("/")[0] == 200


@on_sqlite
def test_no_step_is_lost_when_the_disk_fills_under_load(site):
    with Load(site).running() as load:
        refusal = disks.runs_out_under_load(load, disks.nearly_at_its_limit(site))
    assert "NOT recorded" in refusal["message"]
    findings = audit(site, load)
    assert (findings.faults, findings.in_doubt > 0, findings.already_recorded) == ([], True, 0)


@on_sqlite
def test_on_a_full_disk_a_page_keeps_what_was_typed_and_the_desk_can_still_be_read(site, desk):
    entries = site.count("workflows_entry")
    with disks.file_size_limit(site, 0):
        status, page = desk.post("/new/failure", **MEMO)
        assert (status, "NOT recorded" in page, MEMO["remarks"] in page, PIN in page) == (503, True, True, False)
        assert (desk.get("/")[0], site.caller("sm").call("GET", "failure")[0]) == (200, 200)
    assert site.count("workflows_entry") == entries
    assert desk.post("/new/failure", **MEMO)[0] == 200
    assert site.count("workflows_entry") == entries + 1


def test_a_photograph_that_finds_no_room_leaves_no_file_and_no_entry(site, desk):
    sm = site.caller("sm")
    memo = done(sm.post("failure", {"gear": "RFJ/S8", "symptom": "blank"}))

    def attach():
        status, page = desk.post(f"/records/{memo['number']}/attach", photograph=disks.photograph(), version=1)
        files = [each for each in site.folder.glob("documents/attachments/**/*") if each.is_file()]
        attached = json.loads(sm.call("GET", f"failure/{memo['id']}")[1])["attachments"]
        return status, "NOT recorded" in page, len(files), len(attached)

    with disks.file_size_limit(site, disks.LAST_BYTES):
        assert attach() == (503, True, 0, 0)
    assert attach() == (200, False, 1, 1)
    eventually(lambda: sm.call("GET", f"failure/{memo['id']}/pdf")[0] == 200)
