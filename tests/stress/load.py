"""Staff who keep taking steps, and who send a step again under its key until they are answered."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from http.client import HTTPException
from secrets import token_hex

from tests.servers import Caller, eventually
from tests.stress.sites import done, path_to


@dataclass(frozen=True)
class Acknowledged:
    number: str
    step: str
    version: int
    # When it was first left with no answer, or with a 503.
    doubted_at: datetime | None


class Abandoned(Exception):
    pass


def failure(take, gear, sm):
    memo = take(sm, "failure", gear=gear, symptom="other")
    take("esm", path_to(memo, "acknowledge"))
    work = {"cause": "power", "work_done": "Supply restored", "no_disconnection_because": "Nothing touched"}
    take("esm", path_to(memo, "rectify"), **work)
    take(sm, path_to(memo, "close"), tested=True)


def disconnection(take, gear, sm):
    """Its last two steps each change two records."""
    notice = take("esm2", "disconnection", gear=[gear], work="Renew lamp", repercussion="At ON", minutes=600)
    take(sm, path_to(notice, "allow"))
    take("esm2", path_to(notice, "start"))
    offer = take("esm2", "reconnection", disconnection=notice["id"], work_done="Renewed", work_stopped=True)
    take(sm, path_to(offer, "accept"), tests=[{"gear": gear, "position": None, "agrees": True}])


def direction(take, section, sm):
    """Each of its steps locks two stations, and none waits for a PIN to be checked."""
    take(sm, path_to(take(sm, "direction", section=section), "end"))


# No two share gear, so any refusal means that a step was lost or taken twice.
ROUNDS = [
    (failure, "RFJ/S1", "sm"),
    (failure, "JHN/S1", "sm.jhn"),
    (disconnection, "RFJ/S2", "sm"),
    (direction, "JHN-RFJ", "sm.jhn"),
]


class Load:
    def __init__(self, site):
        self.site, self.acknowledged, self.outages = site, [], []
        self.first_entry = site.rows("SELECT max(id) FROM workflows_entry")[0][0] + 1
        self._rest = 0
        self._finishing, self._abandoned, self._clients = threading.Event(), threading.Event(), []

    @contextmanager
    def running(self):
        """On leaving, each client finishes its round, so that no step is left in doubt."""
        self._finishing.clear()
        with ThreadPoolExecutor(len(ROUNDS)) as pool:
            self._clients = [pool.submit(self._keep_going, *each) for each in ROUNDS]
            try:
                yield self
                self._finishing.set()
                self.until(lambda: all(client.done() for client in self._clients))
            except BaseException:
                self._abandoned.set()
                raise

    @contextmanager
    def eased(self):
        """For while a process starts or a form is awaited: at full load, either would be starved of the processor."""
        self._rest = 0.5
        yield
        self._rest = 0

    def until(self, ask):
        """As `eventually`, but a client's fault ends the wait."""

        def answer():
            said = ask()
            for client in self._clients:
                if client.done():
                    client.result()
            return said

        return eventually(answer)

    def goes_on(self, steps=4):
        wanted = len(self.acknowledged) + steps
        self.until(lambda: len(self.acknowledged) >= wanted)

    def _keep_going(self, round_, *about):
        while not self._finishing.is_set():
            round_(self._take, *about)

    def _take(self, user, path, **body):
        key, doubted_at = token_hex(8), None
        self._abandoned.wait(self._rest)
        while not self._abandoned.is_set():
            if address := self.site.addresses.get("web"):
                try:
                    status, reply = Caller(address, self.site.tokens[user]).post(path, body, **{"Idempotency-Key": key})
                except (OSError, HTTPException):
                    pass
                else:
                    if status != 503:
                        record, step = done((status, reply)), path.rpartition("/")[2] if "/" in path else "open"
                        self.acknowledged.append(Acknowledged(record["number"], step, record["version"], doubted_at))
                        return record
                    self.outages.append(reply)
                doubted_at = doubted_at or datetime.now(UTC)
            self._abandoned.wait(0.1)
        raise Abandoned
