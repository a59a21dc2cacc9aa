"""A real installation in a folder of its own, driven through its command line."""

import json
import os
import re
import signal
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import contextmanager
from pathlib import Path

from tests.cast import PIN
from tests.services import Redis, new_database

SERVICES = "TEST_POSTGRES_URL" in os.environ
NOT_INHERITED = ("DJANGO_SETTINGS_MODULE", "DATABASE_URL")
MANAGE = [sys.executable, str(Path(__file__).parents[1] / "manage.py")]


class Installation:
    """On SQLite with its own worker; or, under `./run test --services`, on PostgreSQL, Redis and Celery."""

    def __init__(self, folder, services=SERVICES, **settings):
        self.folder, self.redis, self.running = folder, None, {}
        inherited = {name: value for name, value in os.environ.items() if name not in NOT_INHERITED}
        self.environment = inherited | {"RAILWAY_OPS_DATA": str(folder), "no_proxy": "127.0.0.1"} | settings
        if services:
            self.redis = Redis(folder.parent)
            self.environment |= {"DATABASE_URL": new_database(), "REDIS_URL": self.redis.url}

    def run(self, *words, expect=0):
        done = subprocess.run([*MANAGE, *map(str, words)], env=self.environment, capture_output=True, text=True)
        assert done.returncode == expect, done.stdout + done.stderr
        return done.stdout + done.stderr if expect else done.stdout

    def log(self, name):
        return self.folder.parent / f"{self.folder.name}-{name}.log"

    def start(self, name, *words):
        with self.log(name).open("a") as errors:
            self.running[name] = subprocess.Popen(
                [*MANAGE, *words],
                env=self.environment,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
                start_new_session=True,
            )
        return self.running[name]

    def start_web(self, name="web", command="serve"):
        address = re.search(r"http://\S+", self.start(name, command, "--port", "0").stdout.readline())
        assert address, self.log(name).read_text()
        return address[0]

    def kill(self, name):
        """As a power cut would, with its children."""
        with self.running.pop(name) as process:
            os.killpg(process.pid, signal.SIGKILL)

    @contextmanager
    def frozen(self, name):
        self.running[name].send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.running[name].send_signal(signal.SIGCONT)

    @contextmanager
    def serving(self, command="serve"):
        """Give its address. Afterwards each web process must stop cleanly, having logged no fault."""
        try:
            address = self.start_web(command=command)
            if self.redis:
                self.environment.setdefault("RAILWAY_OPS_URL", address)
                self.redis.start()
                self.start("worker", "work", "--processes", "1")
                self.start("beat", "beat")
            yield address
        finally:
            for name in {"worker", "beat"} & set(self.running):
                self.kill(name)
            if self.redis:
                self.redis.stop()
            stopped, self.running = self.running, {}
            for process in stopped.values():
                with process:
                    process.terminate()
        for name, process in stopped.items():
            logged = self.log(name).read_text()
            assert (process.returncode, "Traceback" in logged) == (0, False), logged


def eventually(ask, seconds=90):
    """The first true answer. The limit only keeps a broken test from hanging."""
    give_up = time.monotonic() + seconds
    while not (answer := ask()):
        assert time.monotonic() < give_up, "It never happened."
        time.sleep(0.2)
    return answer


class Caller:
    """One user of a served installation's API."""

    def __init__(self, address, token):
        self.address, self.token = address, token

    def call(self, method, path, body=None, **headers):
        data = None if body is None else json.dumps(body).encode()
        url = self.address + (path if path[0] == "/" else f"/api/v1/{path}")
        request = urllib.request.Request(url, data, {"Authorization": f"Bearer {self.token}", **headers}, method=method)
        try:
            reply = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)
        except urllib.error.HTTPError as error:
            reply = error
        with reply:
            return reply.status, reply.read()

    def post(self, path, body, **headers):
        status, reply = self.call("POST", path, body | {"pin": PIN}, **headers)
        return status, json.loads(reply)

    def sign_on(self):
        self.call("PUT", "me/pin", {"pin": PIN})
        assert self.post("duty", {"station": "RFJ"})[0] == 201
        return self


def text_of(pdf):
    text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True).stdout.decode()
    return " ".join(text.split())
