"""Filling the disk under a served installation, and what must be true while it is full."""

import errno
import io
import os
import resource
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

from PIL import Image

# Room for a step or two, so that the write which fails is cut off part of the way through.
LAST_BYTES = 150_000


@contextmanager
def file_size_limit(site, limit):
    """A full disk that needs no root: the server and its own worker may write no file beyond this length."""
    server, usual = site.running["web"].pid, resource.getrlimit(resource.RLIMIT_FSIZE)

    def apply(limits):
        # The server first, since a worker that it starts meanwhile inherits its limit.
        resource.prlimit(server, resource.RLIMIT_FSIZE, limits)
        for pid in (int(each.name) for each in Path("/proc").glob("[0-9]*")):
            with suppress(ProcessLookupError):
                if os.getpgid(pid) == server:
                    resource.prlimit(pid, resource.RLIMIT_FSIZE, limits)

    apply((limit, usual[1]))
    try:
        yield
    finally:
        apply(usual)


def nearly_at_its_limit(site):
    """For SQLite, whose log is emptied first so that it has to grow."""
    site.rows("PRAGMA wal_checkpoint(TRUNCATE)")
    return file_size_limit(site, LAST_BYTES)


@contextmanager
def small_disk():
    """A tmpfs of our own, or None where we may not mount one."""
    with tempfile.TemporaryDirectory(prefix="railway-ops-disk-") as folder:
        if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=200m", "tmpfs", folder], capture_output=True).returncode:
            yield None
            return
        try:
            yield Path(folder)
        finally:
            subprocess.run(["umount", "--lazy", folder], check=True)


@contextmanager
def filled(disk):
    """Only for a `small_disk`."""
    ballast = disk / "ballast"
    with ballast.open("wb", buffering=0) as file:
        try:
            while True:
                file.write(bytes(1 << 20))
        except OSError as error:
            if error.errno != errno.ENOSPC:
                raise
        file.truncate(max(0, file.tell() - LAST_BYTES))
    yield
    ballast.unlink()


def runs_out_under_load(load, full):
    """Give the first 503 for want of room. Once there is room again the load must go on, with no restart."""
    load.goes_on()
    with full:
        refusal = load.until(lambda: next((each for each in load.outages if each["code"] == "disk-full"), None))
        load.until(lambda: len(load.outages) >= 20)
    load.goes_on(10)
    return refusal


def photograph():
    """Noise, so that it is larger than `LAST_BYTES`."""
    Image.frombytes("L", (500, 500), os.urandom(250_000)).save(file := io.BytesIO(), "PNG")
    file.name = "site.png"
    file.seek(0)
    return file
