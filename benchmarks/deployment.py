"""The processes of `deploy/` behind its nginx site, and what each costs in processor time and memory."""

import os
import re
import resource
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from subprocess import Popen

from django.conf import settings
from django.db import connection
from redis import Redis

from benchmarks.serving import port_of, running
from railway_ops.backups.making import todays_path

# The tests' helpers have no type annotations, so they are kept from mypy.
services = import_module("tests.services")
WEB = {
    8001: ("steps and pages", "web@"),
    8002: ("redraws 1", "polls@"),
    8003: ("redraws 2", "polls@"),
    8004: ("streams", "web@"),
}


@dataclass
class Deployment:
    port: int
    pids: dict[str, int]
    folder: Path

    def processor_seconds(self) -> dict[str, float]:
        # A child that has ended is counted in its parent.
        ticks = {
            name: sum(int(each) for pid in _family(head) for each in _status(pid)[11:15])
            for name, head in self.pids.items()
        }
        own = os.times()
        seconds = {name: count / os.sysconf("SC_CLK_TCK") for name, count in ticks.items()}
        return seconds | {"the load itself": own.user + own.system}

    def megabytes(self) -> dict[str, int]:
        """Resident, with a page that processes share divided among them."""
        return {name: round(sum(map(_kilobytes, _family(head))) / 1024) for name, head in self.pids.items()}

    def faults(self) -> list[str]:
        ours = [line for line in (self.folder / "log").read_text().splitlines() if re.search("ERROR|Traceback", line)]
        return ours + (self.folder / "nginx.log").read_text().splitlines()


def _status(pid: int) -> list[str]:
    """The fields after a process's name: its state, its parent, and so on. One that has just ended has none."""
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return []


def _kilobytes(pid: int) -> int:
    with suppress(OSError):
        return sum(map(int, re.findall(r"^Pss: +(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text(), re.M)))
    return 0


def _family(head: int) -> list[int]:
    parents = {int(each.name): _status(int(each.name))[1:2] for each in Path("/proc").glob("[0-9]*")}
    family = [head]
    for member in family:
        family += [pid for pid, parent in parents.items() if parent == [str(member)]]
    return family


def _from_unit(unit: str, pattern: str) -> str:
    found = re.search(pattern, (services.DEPLOY / f"railway-ops-{unit}.service").read_text(), re.M)
    return found[1] if found else ""


@contextmanager
def deployed(redis: str) -> Iterator[Deployment]:
    # Each desk is an open file of this process.
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    # A worker that starts would otherwise make the day's backup, which belongs to the small hours.
    (backup := todays_path()).parent.mkdir(exist_ok=True)
    backup.touch()
    with ExitStack() as stack:
        folder, port = Path(stack.enter_context(tempfile.TemporaryDirectory())), services.free_port()
        log = stack.enter_context((folder / "log").open("a"))

        def start(unit: str, *words: str) -> "Popen[str]":
            given = {"REDIS_URL": redis, "RAILWAY_OPS_URL": f"https://127.0.0.1:{port}"}
            nice, more = int(_from_unit(unit, r"^Nice=(\d+)") or 0), _from_unit(unit, "--port %i(.*)").split()
            return stack.enter_context(running(*words, *more, nice=nice, log=log, **given))

        webs = {each: start(unit, "serve", "--port", "0") for each, (_, unit) in WEB.items()}
        pids = {name: webs[each].pid for each, (name, _) in WEB.items()}
        pids |= {"worker": start("worker", "work").pid, "beat": start("beat", "beat").pid}
        servers = {each: f"127.0.0.1:{port_of(web)}" for each, web in webs.items()}
        pids["nginx"] = stack.enter_context(services.nginx(folder, port, servers, settings.KEYS_DIR / "seal")).pid
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_backend_pid()")
            pids["PostgreSQL"] = int(_status(cursor.fetchone()[0])[1])
        with Redis.from_url(redis) as client:
            pids["Redis"] = client.info()["process_id"]
        yield Deployment(port, pids, folder)
