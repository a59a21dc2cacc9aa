"""The long run: kill the server again and again under load, fill its disk, and print what was found afterwards."""

import os
import tempfile
import time
from argparse import ArgumentParser
from collections import Counter
from contextlib import contextmanager, nullcontext
from itertools import cycle
from pathlib import Path

import django

# The cast imports the models. These settings also drop any database or gateway that the shell names.
os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()

from tests.services import postgres  # noqa: E402
from tests.stress import crashes, disks  # noqa: E402
from tests.stress.audit import audit  # noqa: E402
from tests.stress.load import Load  # noqa: E402
from tests.stress.sites import Site  # noqa: E402

KILLS_A_ROUND = 10


@contextmanager
def served(services, disk=None):
    with (
        tempfile.TemporaryDirectory(prefix="railway-ops-stress-", dir=disk) as folder,
        postgres(disk) if services else nullcontext() as server,
        Site(Path(folder) / "data", server and server.url).staffed() as site,
    ):
        yield site, server


def kill_often(kills, services):
    made = Counter()
    ways_to_lose_redis = cycle([crashes.kill_redis, crashes.kill_redis_behind_a_busy_worker, crashes.hang_redis])
    with served(services) as (site, server):
        with Load(site).running() as load:
            for kill in range(1, kills + 1):
                ends_round = kill % KILLS_A_ROUND == 0 or kill == kills
                crashes.kill_server(load, while_sealing=ends_round)
                made["Kills of the server"] += 1
                if ends_round and services:
                    crashes.kill_worker(load)
                    next(ways_to_lose_redis)(load)
                    crashes.crash_postgres(load, server)
                    made.update(["Kills of the worker", "Kills of Redis", "Crashes of PostgreSQL"])
                if ends_round:
                    print(f"  {kill} kills, {len(load.acknowledged)} steps", flush=True)
        return report(load, made)


def fill_the_disk(services):
    with disks.small_disk() as disk:
        if services and not disk:
            print("Full disk: not tried. With PostgreSQL it needs the right to mount a tmpfs.")
            return True
        with served(services, disk) as (site, _):
            with Load(site).running() as load:
                refusal = disks.runs_out_under_load(
                    load, disks.filled(disk) if disk else disks.nearly_at_its_limit(site)
                )
            return report(load, {"Full disk": "a tmpfs" if disk else "a file-size limit", "Told": refusal["message"]})


def report(load, figures):
    findings = audit(load.site, load)
    for name, figure in {
        **figures,
        "Steps acknowledged": findings.acknowledged,
        "Steps found": findings.found,
        "In doubt, and retried by key": findings.in_doubt,
        "Of those, recorded already": findings.already_recorded,
        "Answers of 503": dict(Counter(each["code"] for each in load.outages)) or 0,
        "Lost, repeated, half done or misnumbered": len(findings.faults),
    }.items():
        print(f"{name}: {figure}")
    for fault in findings.faults:
        print(f"  {fault}")
    print(f"verify: {load.site.run('verify')}", flush=True)
    return not findings.faults


def main():
    parser = ArgumentParser(prog="python -m tests.stress", description=__doc__)
    parser.add_argument("--kills", type=int, default=200, help="how often to kill the server (default: 200)")
    parser.add_argument("--services", action="store_true", help="use PostgreSQL, Redis and Celery, and crash them too")
    options, began = parser.parse_args(), time.monotonic()
    passed = [kill_often(options.kills, options.services), fill_the_disk(options.services)]
    print(f"{'Passed' if all(passed) else 'FAILED'} in {time.monotonic() - began:.0f} s.")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    raise SystemExit(main())
