"""With real processes: `serve` and its own worker, and Celery on a real Redis."""

import json
import socketserver
import sqlite3
import subprocess
import sys
import threading
from contextlib import suppress

import psycopg
import pytest
import redis
from celery import Celery

from railway_ops.background.ticking import MOST_WAITING, Ticker
from railway_ops.celery import TASKS, app
from tests.alerts.conftest import gateway as gateway
from tests.cast import NETWORK
from tests.servers import SERVICES, Caller, Installation, eventually
from tests.services import Redis

CELERY = [sys.executable, "-m", "celery", "--quiet", "-A"]
on_services = pytest.mark.skipif(not SERVICES, reason="It needs PostgreSQL and Redis.")


@pytest.fixture
def stalling_mail_server():
    """Its greeting never ends, so that not even a timeout frees whoever waits for it."""

    class Greeting(socketserver.BaseRequestHandler):
        def handle(self):
            server.reached.set()
            with suppress(OSError):
                while not over.wait(1):
                    self.request.sendall(b"220-Wait\r\n")

    over = threading.Event()
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Greeting) as server:
        server.reached = threading.Event()
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        over.set()
        server.shutdown()


def test_a_stalled_mail_server_holds_up_no_sms_seal_or_backup_nor_the_workers_stopping(
    tmp_path, gateway, settings, stalling_mail_server
):
    installation = Installation(
        tmp_path / "data",
        RAILWAY_OPS_SMTP_URL=f"smtp://127.0.0.1:{stalling_mail_server.server_address[1]}",
        RAILWAY_OPS_SMS_URL=settings.SMS_URL,
    )
    installation.run("load_network", NETWORK)
    token = json.loads(installation.run("issue_token", "sm"))["sm"]
    with installation.serving() as address:
        sm = Caller(address, token).sign_on()
        sm.post("failure", {"gear": "RFJ/S1", "symptom": "blank"})
        eventually(stalling_mail_server.reached.is_set)
        _, memo = sm.post("failure", {"gear": "RFJ/S2", "symptom": "blank"})
        eventually(lambda: len(gateway.requests) == 2 and sm.call("GET", f"failure/{memo['id']}/pdf")[0] == 200)
        eventually(lambda: list(installation.folder.glob("backups/daily-*.zip")))
    if not SERVICES:
        with sqlite3.connect(installation.folder / "railway-ops.sqlite3") as database:
            leased = "SELECT attempts, due < datetime('now', '+1 second') FROM workflows_job WHERE attempts > 0"
            assert database.execute(leased).fetchall() == [(1, True)]


def test_celery_without_redis_says_what_to_set(tmp_path):
    installation = Installation(tmp_path / "data", services=False)
    done = subprocess.run([*CELERY, "railway_ops.celery", "worker"], env=installation.environment, capture_output=True)
    assert (done.returncode, b"Set REDIS_URL" in done.stderr) == (1, True)


@pytest.fixture
def broker(tmp_path):
    server = Redis(tmp_path)
    server.start()
    with redis.Redis.from_url(server.url) as client:

        def answers():
            with suppress(redis.ConnectionError):
                return client.ping()

        eventually(answers)
        client.url = server.url
        yield client
    server.stop()


@on_services
def test_beat_sends_ticks_that_never_expire_and_stops_while_nobody_takes_them(broker):
    with Celery(broker=broker.url, set_as_current=False) as own:
        own.conf.beat_schedule = app.conf.beat_schedule
        ticker = Ticker(own)
        for _ in range(MOST_WAITING + 2):
            ticker.tick()
    for queue, task in TASKS.items():
        ticks = [json.loads(each)["headers"] for each in broker.lrange(queue, 0, -1)]
        assert [(each["task"], each["expires"]) for each in ticks] == [(task, None)] * MOST_WAITING


@on_services
def test_a_plain_celery_worker_does_the_work_at_a_tick_from_the_first_releases_beat(tmp_path, broker):
    installation = Installation(tmp_path / "data", services=False, REDIS_URL=broker.url)
    with Celery(broker=broker.url, set_as_current=False) as own:
        own.send_task("drain")
    with subprocess.Popen([*CELERY, "railway_ops", "worker", "-c", "1"], env=installation.environment) as process:
        try:
            eventually(lambda: list(installation.folder.glob("backups/daily-*.zip")))
        finally:
            process.terminate()
    assert process.returncode == 0


@on_services
def test_a_worker_keeps_its_connection_from_tick_to_tick(tmp_path, broker):
    installation = Installation(tmp_path / "data")
    installation.environment["REDIS_URL"] = broker.url
    installation.start("worker", "work", "--queues", "documents", "--processes", "1")
    others = "SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND query LIKE '%workflows_job%'"
    try:
        with (
            psycopg.connect(installation.environment["DATABASE_URL"], autocommit=True) as database,
            Celery(broker=broker.url, set_as_current=False) as own,
        ):

            def connections_after_some_ticks():
                for _ in range(5):
                    own.send_task(TASKS["documents"], queue="documents")
                eventually(lambda: not broker.llen("documents"))
                return eventually(lambda: database.execute(f"{others} AND pid <> pg_backend_pid()").fetchall(), 10)

            assert connections_after_some_ticks() == connections_after_some_ticks()
    finally:
        installation.kill("worker")
