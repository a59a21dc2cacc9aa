"""One run, once Django is set up on the benchmark's own data."""

import json
import subprocess
import sys
from argparse import Namespace
from typing import Any

from benchmarks import desk, idle, junction, load, pages, printing, report, seeding, zone
from railway_ops.operations.installation import prepare
from workflows.engine.models import Record


def _say(name: str, figures: Any) -> None:
    print(f"{name}: {json.dumps(figures)}", flush=True)


def _peer(options: Namespace) -> dict[str, Any]:
    command = [sys.executable, str(options.peer / "peer_bench.py"), "--records", str(min(options.records))]
    return dict(json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)["results"])


def _least(turns: list[Any]) -> Any:
    """Of each figure, its lowest turn. A shared machine is at times half as fast, for seconds on end."""
    if isinstance(turns[0], dict):
        return {name: _least([each[name] for each in turns]) for name in turns[0]}
    return min(turns)


def run(options: Namespace, redis: str) -> None:
    prepare()
    if set(options.parts) != {"junction"}:
        _measure_the_zone(options, redis)
    if "junction" in options.parts:
        for page, figures in junction.measure(min(options.rounds, 15)).items():
            _say(f"At a junction, {page}", figures)


def _measure_the_zone(options: Namespace, redis: str) -> None:
    if not Record.objects.filter(station__in=zone.STATIONS).exists():
        zone.build()
        seeding.play_originals()
    timings: dict[int, Any] = {}
    peer = None
    for size in sorted(options.records):
        print(f"Seeding {size:,} records", file=sys.stderr, flush=True)
        seeding.grow_to(size)
        if "pages" in options.parts:
            ours, theirs = [], []
            for _ in range(options.turns):
                ours.append(pages.measure(options.rounds))
                theirs += [_peer(options)] if options.peer and not timings else []
            timings[Record.objects.count() // 1000 * 1000] = _least(ours)
            peer = peer or (_least(theirs) if theirs else None)
    if timings:
        print("\n".join(report.table(timings, peer)), flush=True)
    if "desk" in options.parts:
        _say("A served desk", desk.measure())
    if "seal" in options.parts:
        _say("A sealed form", printing.sealing(min(options.rounds, 15)))
    if "exports" in options.parts:
        _say("XLSX", printing.exporting("xlsx", 100_000))
        _say("PDF", printing.exporting("pdf", min(5000, max(options.records) // 20)))
    for desks in options.desks if "load" in options.parts else ():
        for rate in [options.rate * desks / 1000] if options.rate else options.steps:
            _say(f"Load, {desks} desks, {rate:g} steps a second", load.measure(desks, rate, options.seconds, redis))
    if "idle" in options.parts:
        _say(f"{options.idle_desks} idle desks", idle.measure(options.idle_desks, redis))
