"""Real processes on the benchmark's data, and what they cost in memory."""

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

MANAGE = [sys.executable, "-m", "railway_ops"]


@contextmanager
def running(
    *words: str, nice: int = 0, log: IO[str] | None = None, **settings: str
) -> Iterator["subprocess.Popen[str]"]:
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "railway_ops.settings"} | settings
    command = ["nice", f"-n{nice}", *MANAGE, *words]
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=log or subprocess.DEVNULL, text=True
    ) as process:
        try:
            yield process
        finally:
            process.terminate()


def port_of(server: "subprocess.Popen[str]") -> int:
    assert server.stdout is not None
    if (found := re.search(r"127.0.0.1:(\d+)", server.stdout.readline())) is None:
        raise RuntimeError("The server did not start.")
    return int(found[1])


def peak_megabytes(pid: int) -> int:
    found = re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
    assert found is not None
    return round(int(found[1]) / 1024)
