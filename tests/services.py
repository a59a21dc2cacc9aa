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


def new_database():
    server, name = os.environ["TEST_POSTGRES_URL"], f"installation_{secrets.token_hex(6)}"
    with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    return f"{server}/{name}"


@contextmanager
def postgres():
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    programs, port, password = Path(initdb).resolve().parent, free_port(), secrets.token_hex(16)
    # PostgreSQL refuses to run as root.
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory(prefix="railway-ops-postgres-") as folder:
        (Path(folder) / "password").write_text(password)
        if user:
            shutil.chown(folder, user)

        def run(program, *words):
            command = [programs / program, "-D", "data", *words]
            subprocess.run(command, check=True, cwd=folder, user=user, stdout=subprocess.DEVNULL)

        run("initdb", "-U", "postgres", "-E", "UTF8", "--locale=C.UTF-8", "--auth=scram-sha-256", "--pwfile=password")
        run("pg_ctl", "-o", f"-p {port} -h 127.0.0.1 -k {folder}", "-l", "log", "-w", "start")
        try:
            yield f"postgresql://postgres:{password}@127.0.0.1:{port}"
        finally:
            run("pg_ctl", "-m", "immediate", "stop")


if __name__ == "__main__":
    with postgres() as url:
        # The browser tests drive the demo, which is always embedded, so they would only repeat themselves.
        pytest = [sys.executable, "-m", "pytest", "--ignore=tests/browser", *sys.argv[1:]]
        code = subprocess.run(pytest, env=os.environ | {"TEST_POSTGRES_URL": url}).returncode
    sys.exit(code)
