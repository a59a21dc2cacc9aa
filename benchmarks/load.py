"""A zone at work: desks that hold streams and redraw when told, and signed steps at a steady rate.

A step is timed from when it was due, so that a server which falls behind cannot hide it. It has been shown on another
desk when that desk receives a drawing with a beat no lower than the database's just after the step was answered.
"""

import asyncio
import gc
import random
import statistics
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from typing import Any

from django.conf import settings

from benchmarks import zone
from benchmarks.browsers import WHOLE_EVERY, Browser, sign_in
from benchmarks.deployment import Deployment, deployed
from railway_ops.printing.models import Document
from workflows import clock
from workflows.ledger.models import Chain
from workflows.ledger.writing import station_chain
from workflows.outbox import queue
from workflows.outbox.models import Job
from workflows.staff import pins
from workflows.staff.models import User

# Seconds after the last step at which the run is judged: a worker is ticked once a second.
SETTLING = 3
OPENING_AT_ONCE = 8
# Seconds of the same load before the timing starts, in which each process reads the network and its fonts.
WARMING = 40


class Run:
    def __init__(self, desks: int, rate: float, seconds: int) -> None:
        self.rate, self.seconds, self.chance = rate, seconds, random.Random(1)
        self.errors: Counter[str] = Counter()
        self.browsers = [Browser(user, session, self.errors) for user, session in sign_in(desks)]
        self.at: dict[str, list[Browser]] = defaultdict(list)
        for browser in self.browsers:
            self.at[browser.user.partition(".")[2].upper()].append(browser)
        self.first = {browser.user: browser for browser in reversed(self.browsers)}
        staffed = [code for code in zone.STATIONS if {zone.sm(code), zone.maintainer(code)} <= set(self.first)]
        # Each case takes four steps.
        cases = range(int(rate * (WARMING + seconds) / 4))
        self.cases = [code for code, _ in zip(cycle(self.chance.sample(staffed, len(staffed))), cases)]
        self.times: dict[str, list[float]] = defaultdict(list)
        # For each step and each other desk that sees it: when it was due, and the beat that shows it.
        self.awaited: list[tuple[Browser, float, int]] = []
        self.database = ThreadPoolExecutor(1)

    async def open_desks(self, port: int) -> None:
        waiting = list(self.browsers)

        async def open_each() -> None:
            while waiting:
                await (browser := waiting.pop()).connect(port)
                await browser.visit("/")
                # As if each had been opened at a time of its own, so that their whole drawings are spread out.
                browser.drawn -= self.chance.uniform(0, WHOLE_EVERY)

        await asyncio.gather(*(open_each() for _ in range(OPENING_AT_ONCE)))
        await asyncio.sleep(SETTLING)
        for browser in self.browsers:
            browser.looked = browser.drawn

    async def case(self, station: str, dues: list[float]) -> None:
        sm, maintainer, address = self.first[zone.sm(station)], self.first[zone.maintainer(station)], "/new/failure"
        plan = [
            (sm, "", {"gear": f"{station}/?", "gear_text": "Shunt signal", "symptom": "blank"}),
            (maintainer, "/acknowledge", {}),
            (maintainer, "/rectify", {"cause": "fuse", "work_done": "Renewed", "no_disconnection_because": "None"}),
            (sm, "/close", {"tested": "yes"}),
        ]
        for version, (due, (taker, step, typed)) in enumerate(zip(dues, plan, strict=True)):
            await asyncio.sleep(due - time.monotonic())
            page = await taker.post(
                address + step, {"pin": zone.PIN, "once": time.time_ns(), "version": version, **typed}
            )
            self.times["step"].append((answered := time.monotonic()) - due)
            if not page:
                return
            await asyncio.gather(self.await_showing(station, taker, due), taker.visit(page))
            self.times["page"].append(time.monotonic() - answered)
            address = page.replace("/incidents/", "/records/")
        await asyncio.sleep(SETTLING)
        await asyncio.gather(sm.visit("/"), maintainer.visit("/"))

    async def await_showing(self, station: str, taker: Browser, due: float) -> None:
        division = zone.division_of(station)
        chains = Chain.objects.filter(
            name__in=[station_chain(c) for c in zone.STATIONS if zone.division_of(c) == division]
        )
        beats = await asyncio.wrap_future(self.database.submit(lambda: dict(chains.values_list("name", "beat"))))
        self.awaited += [(each, due, beats[station_chain(station)]) for each in self.at[station] if each is not taker]
        self.awaited += [(each, due, sum(beats.values())) for each in self.at[division]]

    async def watch_sealing(self) -> None:
        while True:
            await asyncio.sleep(1)
            self.times["form waiting"].append(max([0, *await self.forms_waiting()]))

    async def forms_waiting(self) -> list[float]:
        dues = Job.objects.filter(name=queue.SEAL).values_list("due", flat=True)
        found = await asyncio.wrap_future(self.database.submit(list, dues))
        return [(clock.now() - due).total_seconds() for due in found]

    async def play(self, cases: list[str]) -> None:
        """Five cases at a time, taking their four steps in turn."""
        starts, firsts = time.monotonic(), (place // 5 * 20 + place % 5 for place in range(len(cases)))
        dues = ([starts + (first + 5 * step) / self.rate for step in range(4)] for first in firsts)
        await asyncio.gather(*map(self.case, cases, dues))

    async def run(self, site: Deployment) -> dict[str, Any]:
        await self.open_desks(site.port)
        # Its own pauses for collecting would be counted against the server.
        gc.freeze()
        warming = int(self.rate * WARMING / 4)
        await self.play(self.cases[:warming])
        self.times.clear()
        self.awaited.clear()
        for browser in self.browsers:
            browser.answers.clear()
        sealing = asyncio.create_task(self.watch_sealing())
        before, starts = site.processor_seconds(), time.monotonic()
        await self.play(self.cases[warming:])
        waiting = await self.forms_waiting()
        sealing.cancel()
        for browser in self.browsers:
            browser.check_stream()
            browser.connection.transport.abort()
        used = {name: round(seconds - before[name], 1) for name, seconds in site.processor_seconds().items()}
        self.time_the_showing()
        return {
            "seconds": round(time.monotonic() - starts),
            "errors": dict(self.errors),
            "faults_logged": len(site.faults()),
            **{what: _summary(self.times[what]) for what in ("step", "shown", "page")},
            "shown_within_a_second": round(statistics.fmean(each <= 1 for each in self.times["shown"]), 4),
            "forms_waiting": len(waiting),
            "longest_wait_of_a_form_s": round(max(self.times["form waiting"]), 1),
            "answers": dict(sum((each.answers for each in self.browsers), Counter[str]())),
            "processor_seconds": used | {"all": round(sum(used.values()), 1)},
            "megabytes": site.megabytes(),
        }

    def time_the_showing(self) -> None:
        for browser, due, wanted in self.awaited:
            shown = next((at for at, beat in browser.drawings if beat >= wanted), None)
            if shown is None:
                self.errors["never shown"] += 1
            self.times["shown"].append((shown or time.monotonic()) - due)


def _summary(times: list[float]) -> dict[str, int]:
    cuts = statistics.quantiles(times, n=100)
    milliseconds = {"median_ms": cuts[49], "p95_ms": cuts[94], "longest_ms": max(times)}
    return {"count": len(times)} | {name: round(each * 1000) for name, each in milliseconds.items()}


def _give_pins_their_real_cost(stations: list[str]) -> None:
    signers = User.objects.filter(username__in=[who(code) for code in stations for who in (zone.sm, zone.maintainer)])
    cheap = dict(settings.ARGON2_COST)
    settings.ARGON2_COST.update(time_cost=2, memory_cost=19456)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda user: pins.choose(user, zone.PIN), signers.exclude(pin_hash__contains="m=19456")))
    settings.ARGON2_COST.update(cheap)


def measure(desks: int, rate: float, seconds: int, redis: str) -> dict[str, Any]:
    run, sealed = Run(desks, rate, seconds), Document.objects.count()
    _give_pins_their_real_cost(run.cases)
    Job.objects.all().delete()
    with deployed(redis) as site:
        found = asyncio.run(run.run(site))
        return found | {"forms_sealed": Document.objects.count() - sealed, "first_faults": site.faults()[:3]}
