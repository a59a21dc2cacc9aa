"""A zone at work: desks that poll every two seconds, and signed steps at a steady rate, on Celery and Redis.

Each request is timed from when it was due, so that a server which falls behind cannot hide it.
"""

import asyncio
import random
import re
import statistics
import time
from collections import Counter, defaultdict
from contextlib import ExitStack
from itertools import cycle
from typing import Any
from urllib.parse import urlencode

from django.conf import settings

from benchmarks import zone
from benchmarks.desk import session_of
from benchmarks.serving import peak_megabytes, port_of, running
from workflows import clock
from workflows.outbox.models import Job
from workflows.staff import pins
from workflows.staff.models import User

# As in deploy/: one process for steps and pages, and two for polls, which give way to it as the worker does.
WEB_NICENESS, WORKER_NICENESS = (0, 10, 10), 10
# As many as nginx keeps open to each.
CONNECTIONS = 8
Connection = tuple[asyncio.StreamReader, asyncio.StreamWriter]


class Run:
    def __init__(self, sessions: dict[str, str]) -> None:
        self.sessions = sessions
        self.pools: list[asyncio.Queue[Connection]] = [asyncio.Queue() for _ in WEB_NICENESS]
        self.times: dict[str, list[float]] = defaultdict(list)
        self.errors: Counter[str] = Counter()
        self.starts = self.ends = 0.0

    async def ask(self, user: str, path: str, form: dict[str, Any] | None, is_poll: bool) -> tuple[int, str]:
        body = urlencode(form or {})
        head = [
            *(
                f"{'GET' if form is None else 'POST'} {path} HTTP/1.1",
                "Host: localhost",
                f"Content-Length: {len(body)}",
            ),
            f"Cookie: {settings.SESSION_COOKIE_NAME}={self.sessions[user]}; csrftoken={'a' * 32}",
            *(["HX-Request: true"] if is_poll else ["Content-Type: application/x-www-form-urlencoded"]),
            f"X-CSRFToken: {'a' * 32}",
        ]
        pool = self.pools[1 + hash(user) % (len(self.pools) - 1) if is_poll else 0]
        reader, writer = await pool.get()
        try:
            writer.write("\r\n".join([*head, "", body]).encode())
            reply = (await reader.readuntil(b"\r\n\r\n")).decode()
            length = re.search(r"Content-Length: (\d+)", reply)
            reply += (await reader.readexactly(int(length[1]) if length else 0)).decode()
            if "Connection: close" in reply:
                writer.close()
                reader, writer = await asyncio.open_connection(*writer.get_extra_info("peername"))
            return int(reply[9:12]), reply
        finally:
            pool.put_nowait((reader, writer))

    async def timed(self, what: str, due: float, user: str, path: str, form: dict[str, Any] | None = None) -> str:
        await asyncio.sleep(due - time.monotonic())
        status, reply = await self.ask(user, path, form, is_poll=what == "poll")
        if status not in ((302,) if form else (200, 204)):
            self.errors[f"{what} {status}"] += 1
        if due >= self.starts:
            self.times[what].append(time.monotonic() - due)
        return reply

    async def desk(self, user: str, opens: float) -> None:
        path, due = "/", opens
        while due < self.ends:
            if polled := re.search(r'id="live" hx-get="([^"]+)', await self.timed("poll", due, user, path)):
                path = polled[1].replace("&amp;", "&")
            # A browser does not ask again while it waits.
            due = max(due + 2, time.monotonic())

    async def case(self, station: str, dues: list[float]) -> None:
        sm, maintainer, address = zone.sm(station), zone.maintainer(station), "/new/failure"
        plan = [
            (sm, "", {"gear": f"{station}/?", "gear_text": "Shunt signal", "symptom": "blank"}),
            (maintainer, "/acknowledge", {}),
            (maintainer, "/rectify", {"cause": "fuse", "work_done": "Renewed", "no_disconnection_because": "None"}),
            (sm, "/close", {"tested": "yes"}),
        ]
        for version, (due, (user, step, typed)) in enumerate(zip(dues, plan, strict=True)):
            form = {"pin": zone.PIN, "once": time.time_ns(), "version": version, **typed}
            found = re.search(r"Location: (\S+)", await self.timed("step", due, user, address + step, form))
            if not found:
                return
            address = found[1]
            await self.timed("page", time.monotonic(), user, address)

    async def run(self, ports: list[int], desks: list[str], rate: float, seconds: int) -> None:
        for pool, port in zip(self.pools, ports, strict=True):
            for _ in range(CONNECTIONS):
                pool.put_nowait(await asyncio.open_connection("127.0.0.1", port))
        # Desks are opened over a minute, as a shift comes on, and the timing starts when all are open.
        now, warming, chance = time.monotonic(), 60 if len(desks) > 100 else 2, random.Random(1)
        self.starts, self.ends = now + warming, now + warming + seconds
        tasks = [self.desk(user, now + chance.uniform(0, warming)) for user in desks]
        # Five cases at a time, taking their four steps in turn.
        for place, station in zip(range(int(rate * seconds / 4)), cycle(chance.sample(zone.STATIONS, 400))):
            first = place // 5 * 20 + place % 5
            tasks.append(self.case(station, [self.starts + (first + 5 * step) / rate for step in range(4)]))
        await asyncio.gather(*tasks)


def measure(desks: int, rate: float, seconds: int, redis: str) -> dict[str, Any]:
    users = [user for user in User.objects.order_by("pk") if user.pin_hash]
    cheap, real = dict(settings.ARGON2_COST), {"time_cost": 2, "memory_cost": 19456}
    settings.ARGON2_COST.update(real)
    for user in (each for each in users if "m=19456" not in each.pin_hash):
        pins.choose(user, zone.PIN)
    settings.ARGON2_COST.update(cheap)
    run = Run({user.username: session_of(user.username) for user in users})
    # The control office's desks come first, since they redraw with every step in their division.
    names = sorted(run.sessions, key=lambda name: name.startswith(("sm.", "esm.")))
    Job.objects.all().delete()
    with ExitStack() as stack:
        webs = [stack.enter_context(running("serve", "--port", "0", nice=n, REDIS_URL=redis)) for n in WEB_NICENESS]
        stack.enter_context(running("work", "--processes", "1", nice=WORKER_NICENESS, REDIS_URL=redis))
        stack.enter_context(running("beat", REDIS_URL=redis))
        asyncio.run(run.run(list(map(port_of, webs)), [n for n, _ in zip(cycle(names), range(desks))], rate, seconds))
        found: dict[str, Any] = {"web_peak_mb": max(peak_megabytes(each.pid) for each in webs)}
        found["jobs_behind"] = Counter(Job.objects.filter(due__lte=clock.now()).values_list("name", flat=True))
    for what, times in run.times.items():
        cuts = statistics.quantiles(times, n=100)
        found[what] = {"count": len(times), "median_ms": round(cuts[49] * 1000), "p95_ms": round(cuts[94] * 1000)}
    return found | {"errors": dict(run.errors)}
