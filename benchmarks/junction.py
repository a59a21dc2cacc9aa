"""A great junction with a cable cut: the processor's time for its heaviest pages, and their sizes."""

import csv
import statistics
import time
from pathlib import Path
from typing import Any

from django.conf import settings

from benchmarks import zone
from benchmarks.pages import Browser
from railway_ops.spreadsheets.network import load
from workflows.engine import gateway
from workflows.procedures.failure import Failure
from workflows.staff import pins
from workflows.staff.models import User

STATION, SM, MAINTAINER = "JN", "sm.jn", "esm.jn"
POINTS, SIGNALS, TRACKS, ROUTES = 1000, 500, 1500, 1500
# Scattered over the yard, so that it bars far more routes than a cut in one corner would.
CUT = [
    *(f"{STATION}/{100 + each}" for each in range(0, POINTS, 20)),
    *(f"{STATION}/S{each}" for each in range(0, SIGNALS, 10)),
    *(f"{STATION}/{each}T" for each in range(0, TRACKS, 15)),
]


def _route(number: int) -> list[str]:
    """Six points and eight track circuits, most of which it shares with its neighbours."""
    points = [str(100 + (number * POINTS // ROUTES + step) % POINTS) for step in range(6)]
    tracks = [f"{(number + step) % TRACKS}T" for step in range(8)]
    signal, line = f"S{number * SIGNALS // ROUTES}", f"Line {number % 24 + 1}"
    return [STATION, f"R{number}", signal, line, *map(" ".join, (points[:4], points[4:], tracks))]


def build(folder: Path, pin: str = zone.PIN) -> None:
    """The yard, with its SM on duty."""
    sheets = {
        "stations": [["code", "name", "division", "interlocking"], [STATION, "Great Junction", "JD", "electronic"]],
        "gear": [
            ["place", "name", "kind", "description"],
            *([STATION, str(100 + each), "point", f"Lead of line {each % 24 + 1}"] for each in range(POINTS)),
            *([STATION, f"S{each}", "signal", f"Starter of line {each % 24 + 1}"] for each in range(SIGNALS)),
            *([STATION, f"{each}T", "track_circuit", f"On line {each % 24 + 1}"] for each in range(TRACKS)),
        ],
        "routes": [["place", "name", "signal", "line", "normal", "reverse", "other_gear"], *map(_route, range(ROUTES))],
        "staff": [
            ["user", "name", "designation", "role", "division", "stations"],
            [SM, "SM Great Junction", "SM/JN", "station_master", "JD", STATION],
            [MAINTAINER, "Maintainer Great Junction", "ESM/JN", "maintainer", "JD", STATION],
        ],
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in sheets.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    load(folder)
    User.objects.filter(username__in=[SM, MAINTAINER]).update(password_is_one_time=False)
    for user in User.objects.filter(username__in=[SM, MAINTAINER]):
        pins.choose(user, pin)
    gateway.submit(SM, gateway.Request("duty", "open", {"station": STATION}), pin=pin)


def cut_the_cable(pin: str = zone.PIN) -> gateway.Reply:
    typed = {"gear": CUT[0], "also": CUT[1:], "symptom": "other", "details": "Cable cut"}
    return gateway.submit(SM, gateway.Request("failure", "open", typed), pin=pin)


def _timed(browser: Browser, address: str, expect: str, rounds: int) -> dict[str, Any]:
    job, times = browser.getting(address, expect), []
    for _ in range(rounds + 1):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    size = len(browser.client.get(address).content)
    return {"processor_ms": round(statistics.median(times[1:]) * 1000), "kb": round(size / 1000)}


def measure(rounds: int) -> dict[str, Any]:
    if not User.objects.filter(username=SM).exists():
        build(settings.DATA_DIR / "junction")
        cut_the_cable()
    sm, memo = Browser(SM), Failure.objects.get(station=STATION).number
    pages = {
        "SM's desk": (sm, "/", memo),
        "Choosing a route": (sm, "/new/authority", f"{STATION}/R0"),
        "Authority": (sm, f"/new/authority?route={STATION}/R0", "With one PIN"),
        "Report form": (sm, "/new/failure", "Symptom"),
        "The memo": (sm, f"/records/{memo}", "Cable cut"),
        "Maintainer's desk": (Browser(MAINTAINER), "/", memo),
    }
    return {name: _timed(*page, rounds) for name, page in pages.items()}
