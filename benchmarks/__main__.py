import os
import tempfile
from argparse import ArgumentParser
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path

import django

PARTS = ("pages", "desk", "seal", "exports", "junction", "load", "idle")


def main() -> None:
    parser = ArgumentParser("./run bench", description="Seed an invented zone, and measure. See docs/figures.md.")
    parser.add_argument("peer", nargs="?", type=Path, help="the folder that holds peer_bench.py")
    parser.add_argument("--records", type=int, nargs="+", default=[100_000, 1_000_000], help="20,000 or more")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS[:-2])
    parser.add_argument("--rounds", type=int, default=45, help="requests of each page in a turn")
    parser.add_argument("--turns", type=int, default=5, help="times that our pages, and then the peer's, are timed")
    parser.add_argument("--services", action="store_true", help="on a throwaway PostgreSQL and Redis")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="seed SQLite into this, or go on with what it has")
    parser.add_argument("--desks", type=int, nargs="+", default=[2000], help="for the load")
    parser.add_argument("--steps", type=float, nargs="+", default=[5], help="signed steps a second")
    parser.add_argument("--rate", type=float, help="in place of --steps, so many for each thousand desks")
    parser.add_argument("--idle-desks", type=int, default=10_000)
    parser.add_argument("--seconds", type=int, default=600, help="of load")
    options = parser.parse_args()
    if min(options.records) < 20_000:
        parser.error("--records must be 20,000 or more.")
    if {"load", "idle"} & set(options.parts) and not options.services:
        parser.error("The load and the idle desks need --services.")
    if options.peer and not (options.peer / "peer_bench.py").is_file():
        parser.error(f"{options.peer} has no peer_bench.py.")
    if options.keep and (
        options.services or (any(options.keep.glob("*")) and not (options.keep / "benchmark").exists())
    ):
        parser.error("--keep is for SQLite, and takes a new folder or one that the benchmark made.")
    # It must never reach an installation that the shell names.
    for name in [
        name for name in os.environ if name.startswith("RAILWAY_OPS_") or name in ("DATABASE_URL", "REDIS_URL")
    ]:
        del os.environ[name]
    with ExitStack() as stack:
        folder = options.keep or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="railway-ops-bench-")))
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "benchmark").touch()
        os.environ.update(RAILWAY_OPS_DATA=str(folder), DJANGO_SETTINGS_MODULE="benchmarks.settings")
        broker = ""
        if options.services:
            services = import_module("tests.services")
            os.environ["DATABASE_URL"] = f"{stack.enter_context(services.postgres()).url}/postgres{services.PREPARING}"
            (redis := services.Redis(folder)).start()
            stack.callback(redis.stop)
            broker = redis.url
        django.setup()
        import_module("benchmarks.parts").run(options, broker)


main()
