"""Throwaway PostgreSQL, PgBouncer, Redis and nginx on loopback. Run as a module, it runs the suite on them."""

import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

DEPLOY = Path(__file__).parents[1] / "deploy"
# The options that `deploy/` gives the database. The suite's own connection has them, and its servers' have not.
PREPARING = re.search(r"^DATABASE_URL=.*(\?.*)'", (DEPLOY / "railway-ops.env").read_text(), re.M)[1]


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


def new_database(server=None, options=""):
    server, name = server or os.environ["TEST_POSTGRES_URL"], f"installation_{secrets.token_hex(6)}"
    with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} {options}")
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
def pgbouncer(server):
    """In front of that server, giving each transaction whichever connection has waited longest."""
    behind, port = urlsplit(server), free_port()
    with tempfile.TemporaryDirectory(prefix="railway-ops-pgbouncer-") as name:
        folder = Path(name)
        (folder / "users").write_text(f'"{behind.username}" "{behind.password}"\n')
        (folder / "ini").write_text(
            f"[databases]\n* = host={behind.hostname} port={behind.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = scram-sha-256\nauth_file = users\npool_mode = transaction\nserver_round_robin = 1\n"
        )
        if user := "nobody" if os.geteuid() == 0 else None:
            shutil.chown(folder, user)
        program = shutil.which("pgbouncer") or "/usr/sbin/pgbouncer"
        with (
            (folder / "log").open("w") as log,
            subprocess.Popen([program, "ini"], cwd=folder, user=user, stderr=log) as process,
        ):
            try:
                while "process up" not in (folder / "log").read_text():
                    assert process.poll() is None, (folder / "log").read_text()
                    time.sleep(0.05)
                yield server.replace(f":{behind.port}", f":{port}")
            finally:
                process.kill()


@contextmanager
def nginx(folder, port, servers, certificate, site=DEPLOY / "nginx.conf"):
    """The site, with only its ports and paths changed, under the limits that its opening comment asks for.

    `servers` gives the address that stands for each port of `deploy/`. Each request is a line in `routes.log`.
    """
    changes = {f"127.0.0.1:{theirs}": ours for theirs, ours in servers.items()} | {
        "listen 80": f"listen 127.0.0.1:{free_port()}",
        "listen 443": f"listen 127.0.0.1:{port}",
        "/etc/ssl/railway-ops/site": str(certificate),
    }
    text = re.sub("|".join(map(re.escape, changes)), lambda match: changes[match[0]], site.read_text())
    limits = " ".join(re.findall(r"^#     (.*)", text, re.M)) or "events {}"
    # As root, its workers would otherwise become a user who cannot write to this folder.
    user = "user root;" if os.geteuid() == 0 else ""
    paths = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    log = "log_format routes '$uri $upstream_addr'; access_log routes.log routes;"
    (folder / "nginx.conf").write_text(
        f"daemon off; pid nginx.pid; worker_processes auto; {user} {limits} http {{ {log} {paths}\n{text} }}"
    )
    program = shutil.which("nginx") or "/usr/sbin/nginx"
    with subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "nginx.log"]) as process:
        try:
            while not (folder / "nginx.pid").exists():
                assert process.poll() is None, (folder / "nginx.log").read_text()
                time.sleep(0.05)
            yield process
        finally:
            process.terminate()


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
        # So would the table of who may act, which is decided in memory.
        repeats = ["--ignore=tests/browser", "--ignore=tests/engine/test_who_may_act.py"]
        pytest = [sys.executable, "-m", "pytest", *repeats, *sys.argv[1:]]
        code = subprocess.run(pytest, env=os.environ | {"TEST_POSTGRES_URL": server.url}).returncode
    sys.exit(code)
