"""Our five jobs, timed as the floor and the peer are: through Django's test client, signed in, with CSRF on."""

import statistics
import time
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from benchmarks import zone
from benchmarks.seeding import FAULTS, NEEDLE, Case
from workflows import clock
from workflows.engine.models import Advice
from workflows.engine.scope import at_stations
from workflows.procedures.failure import Failure
from workflows.staff.models import User

STATION, OFFICER = zone.STATIONS[0], f"officer.{zone.DIVISIONS[0].lower()}"
Job = Callable[[], object]


class Browser:
    """It refuses to time an error, or a page that lacks what it should show."""

    def __init__(self, user: str) -> None:
        self.client = Client(enforce_csrf_checks=True, headers={"X-CSRFToken": "a" * 32, "Host": "localhost"})
        self.client.force_login(User.objects.get(username=user), settings.AUTHENTICATION_BACKENDS[-1])
        self.client.cookies["csrftoken"] = "a" * 32

    def getting(self, address: str, expect: str, times: int = 1) -> Job:
        def get() -> None:
            reply = self.client.get(address)
            if reply.status_code != 200 or reply.text.count(expect) < times:
                raise RuntimeError(f"{address} answered {reply.status_code}, or lacks {expect!r}")

        return get

    def post(self, address: str, **typed: object) -> None:
        reply = self.client.post(address, {"pin": zone.PIN, "once": time.time_ns(), **typed})
        if reply.status_code != 302 or not reply["Location"].startswith(("/records/", "/incidents/")):
            raise RuntimeError(f"{address} answered {reply.status_code}")


def timed(job: Job, rounds: int, between: Job = lambda: None) -> dict[str, Any]:
    times = []
    for _ in range(rounds + 2):
        between()
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    between()
    connection.queries_log.clear()
    with CaptureQueriesContext(connection) as queries:
        job()
    return {"ms": round(statistics.median(times[2:]) * 1000, 2), "queries": len(queries)}


class Rectifying:
    """The step that is timed. It changes the state, signs an entry, and advises three roles."""

    def __init__(self, station: str) -> None:
        self.station, self.browser = station, Browser(zone.maintainer(station))
        self.case: Case | None = None

    def ready(self) -> None:
        self.finish()
        self.case = Case(self.station, clock.now()).failure(FAULTS[0], "Timed", steps=2)
        # A page would have shown the last step's message, and cleared it from the session.
        self.browser.client.get("/account")

    def __call__(self) -> None:
        assert self.case is not None
        typed = {"cause": "fuse", "work_done": "Renewed", "no_disconnection_because": "No wiring touched"}
        self.browser.post(
            f"/records/{self.case.record['number']}/rectify", version=self.case.record["version"], **typed
        )

    def finish(self) -> None:
        if self.case:
            self.case.at = clock.now()
            self.case.take(zone.sm(self.station), "failure", "close", tested=True)
            Advice.objects.filter(record=self.case.record["id"]).update(read_at=clock.now())


def pages() -> dict[str, Job]:
    officer, sm = Browser(OFFICER), Browser(zone.sm(STATION))
    closed = at_stations(Failure, zone.STATIONS[: zone.STATIONS_EACH]).filter(state="closed").order_by("began_at")
    middle, register, row = closed[closed.count() // 2], "/registers/failure?state=closed", "<tr><th><a"
    tonight = Failure.objects.get(kind="failure", station=STATION, state="issued")
    return {
        "Register, first page": officer.getting(register, row, 50),
        "Register, five years back": officer.getting(f"{register}&before={middle.pk}", row, 50),
        "Register, one station": sm.getting(register, row, 50),
        "Record, closed": officer.getting(f"/records/{middle.number}", "Tested and closed"),
        "Record, open": sm.getting(f"/records/{tonight.number}", "Record protection"),
        "SM's desk": sm.getting("/", "Signal S5"),
        "Maintainer's desk": Browser(zone.maintainer(STATION)).getting("/", "Signal S5"),
        "Officer's overview": officer.getting("/", "Signal S5", 10),
        "Search": officer.getting(f"/registers/failure?q={NEEDLE}", NEEDLE, 2),
        "Search, a common word": officer.getting("/registers/failure?q=relay", row, 50),
    }


def measure(rounds: int) -> dict[str, Any]:
    found = {name: timed(job, rounds) for name, job in pages().items()}
    step = Rectifying(zone.STATIONS[-2])
    found["Step"] = timed(step, rounds, step.ready)
    step.finish()
    return found
