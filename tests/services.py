"""Throwaway PostgreSQL and Redis on loopback. Run as a module, it runs the suite on them."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Redis:
    """It keeps nothing on disk, so stopping it loses all that it held."""

    def __init__(self, folder):
        self.folder, self.port, self.process = folder, free_port(), None
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        words = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", "", "--dir", self.folder]
        self.process = subprocess.Popen(words, stdout=subprocess.DEVNULL)

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()


def new_database(server=None):
    server, name = server or os.environ["TEST_POSTGRES_URL"], f"installation_{secrets.token_hex(6)}"
    with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    return f"{server}/{name}"


class Postgres:
    def __init__(self, folder):
        initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
        self.programs, self.folder, self.port = Path(initdb).resolve().parent, folder, free_port()
        password = secrets.token_hex(16)
        self.url = f"postgresql://postgres:{password}@127.0.0.1:{self.port}"
        (folder / "password").write_text(password)
        # PostgreSQL refuses to run as root.
        self.user = "nobody" if os.geteuid() == 0 else None
        if self.user:
            shutil.chown(folder, self.user)
        guarded = ["--auth=scram-sha-256", "--pwfile=password"]
        self._run("initdb", "-U", "postgres", "-E", "UTF8", "--locale=C.UTF-8", *guarded)

    def start(self):
        self._run("pg_ctl", "-o", f"-p {self.port} -h 127.0.0.1 -k {self.folder}", "-l", "log", "-w", "start")

    def stop(self):
        """With no checkpoint, so that the next start must recover as from a crash."""
        if (self.folder / "data/postmaster.pid").exists():
            self._run("pg_ctl", "-m", "immediate", "stop")

    def _run(self, program, *words):
        command = [self.programs / program, "-D", "data", *words]
        subprocess.run(command, check=True, cwd=self.folder, user=self.user, stdout=subprocess.DEVNULL)


@contextmanager
def postgres(within=None):
    with tempfile.TemporaryDirectory(prefix="railway-ops-postgres-", dir=within) as folder:
        server = Postgres(Path(folder))
        server.start()
        try:
            yield server
        finally:
            server.stop()


if __name__ == "__main__":
    with postgres() as server:
        # The browser tests drive the demo, which is always embedded, so they would only repeat themselves.
        pytest = [sys.executable, "-m", "pytest", "--ignore=tests/browser", *sys.argv[1:]]
        code = subprocess.run(pytest, env=os.environ | {"TEST_POSTGRES_URL": server.url}).returncode
    sys.exit(code)
