"""A served installation with its staff signed on, and a way to read its database from outside."""

import json
import re
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import psycopg

from tests.cast import NETWORK, PIN
from tests.servers import Caller, Installation, eventually
from tests.services import Redis, new_database

ON_DUTY = {"sm": "RFJ", "sm.jhn": "JHN", "sm.imge": "IMGE", "sm.grru": "GRRU"}
STAFF = (*ON_DUTY, "esm", "esm2", "sm.gaya", "relief", "both")


class Site(Installation):
    """On SQLite; or, given a PostgreSQL server's address, on that with Redis and Celery."""

    def __init__(self, folder, server=None):
        # A short lease, so that a killed worker's job is soon taken up again.
        super().__init__(folder, services=False, RAILWAY_OPS_LEASE_SECONDS="5")
        if server:
            self.redis = Redis(folder.parent)
            self.environment |= {"DATABASE_URL": new_database(server), "REDIS_URL": self.redis.url}
        self.passwords = dict(re.findall(r"^  (\S+) +(\S+)$", self.run("load_network", NETWORK), re.M))
        self.tokens = json.loads(self.run("issue_token", *STAFF))
        self.addresses = {}

    def start_web(self, name="web", command="serve"):
        self.addresses[name] = super().start_web(name, command)
        return self.addresses[name]

    def kill(self, name):
        # Forgotten first, since the port may pass to some other program.
        self.addresses.pop(name, None)
        super().kill(name)

    def start_worker(self):
        self.start("worker", "work", "--processes", "1")

    def caller(self, user, web="web"):
        return Caller(self.addresses[web], self.tokens[user])

    @contextmanager
    def staffed(self):
        try:
            self.environment["RAILWAY_OPS_URL"] = self.start_web()
            if self.redis:
                self.redis.start()
                self.start_worker()
                self.start("beat", "beat")
            for user in STAFF:
                assert self.caller(user).call("PUT", "me/pin", {"pin": PIN})[0] == 200
            for user, station in ON_DUTY.items():
                done(self.caller(user).post("duty", {"station": station}))
            if self.redis:
                # A worker that finds no database as it starts gives up, and here no systemd starts it again.
                eventually(lambda: self.count("workflows_heartbeat WHERE machine LIKE '% documents'"))
            yield self
        finally:
            for name in list(self.running):
                self.kill(name)
            if self.redis:
                self.redis.stop()

    def connect(self):
        if url := self.environment.get("DATABASE_URL"):
            return closing(psycopg.connect(url, autocommit=True))
        return closing(sqlite3.connect(self.folder / "railway-ops.sqlite3", timeout=30, isolation_level=None))

    def rows(self, query):
        with self.connect() as database:
            return database.execute(query).fetchall()

    def count(self, table):
        return self.rows(f"SELECT count(*) FROM {table}")[0][0]


def done(answer):
    status, record = answer
    assert status in (200, 201), record
    return record


def path_to(record, step):
    return f"{record['kind']}/{record['id']}/{step}"


def at_once(*calls):
    """Each call's answer. None starts until all are ready."""
    ready = threading.Barrier(len(calls))

    def when_ready(call):
        ready.wait()
        return call()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(when_ready, calls))
