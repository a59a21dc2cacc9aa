"""`python -m tests.releases.upgrade COMMIT` runs that release, and upgrades it to this checkout by the manual's steps.

It does so on SQLite, and then on PostgreSQL, Redis and Celery. It needs the git history and the package index.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import django
import requests

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()

# ruff: noqa: E402
from tests import servers
from tests.cast import PASSWORD, PIN
from tests.servers import Caller, Installation, eventually, text_of
from tests.services import postgres

ROOT = Path(__file__).parents[2]
TODAY = list(servers.MANAGE)


def install(commit, folder):
    """The command that runs it, with the libraries that it pinned."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    subprocess.run([folder / "run", "help"], check=True, stdout=subprocess.DEVNULL)
    return [str(folder / ".venv/bin/python"), str(folder / "manage.py")]


def sign_in(address, one_time):
    browser = requests.Session()
    browser.trust_env = False

    def post(path, **typed):
        browser.get(address + path)
        browser.post(address + path, typed | {"csrfmiddlewaretoken": browser.cookies["csrftoken"]}).raise_for_status()

    post("/sign-in", username="sm", password=one_time)
    post("/account", new_password=PASSWORD, new_password_again=PASSWORD, pin=PIN, pin_again=PIN)
    return browser


def done(caller, path, **stated):
    status, record = caller.post(path, stated)
    assert status in (200, 201), record
    return record


def sealed(caller, memo):
    return eventually(lambda: (reply := caller.call("GET", f"{memo}/pdf"))[0] == 200 and reply[1])


def upgrade(released, folder, services):
    folder.mkdir()
    installation = Installation(folder / "data", services=services)
    servers.MANAGE[:] = released
    installation.run("load_network", Path(released[1]).parent / "tests/network")
    one_time = installation.run("reset_password", "sm").split(": ")[1].strip()
    tokens = json.loads(installation.run("issue_token", "sm", "esm"))
    with installation.serving() as address:
        browser, sm, esm = sign_in(address, one_time), Caller(address, tokens["sm"]), Caller(address, tokens["esm"])
        esm.call("PUT", "me/pin", {"pin": PIN})
        done(sm, "duty", station="RFJ")
        opened = done(sm, "failure", gear="RFJ/23", symptom="damaged")
        memo = f"failure/{opened['id']}"
        done(esm, f"{memo}/acknowledge")
        (folder / "before.pdf").write_bytes(sealed(sm, memo))
        asked = {"gear": ["RFJ/23"], "work": "Renew contacts", "repercussion": "S1 at ON", "minutes": 30}
        notice = f"disconnection/{done(esm, 'disconnection', **asked)['id']}"
        done(sm, f"{notice}/allow")
        before = json.loads(sm.call("GET", memo)[1])
    installation.run("backup", folder / "before.zip")

    servers.MANAGE[:] = TODAY
    installation.environment.pop("RAILWAY_OPS_URL", None)
    fingerprint = installation.run("verify").split()[-1]
    with installation.serving() as address:
        sm, esm = Caller(address, tokens["sm"]), Caller(address, tokens["esm"])
        after = json.loads(sm.call("GET", memo)[1])
        assert {name for name, value in before.items() if after[name] != value} <= {"steps"}
        assert opened["number"] in browser.get(f"{address}/records/{opened['number']}").text
        assert json.loads(sm.call("GET", "gear?ref=RFJ/23")[1])["status"] == "disconnected"
        done(esm, f"{notice}/start")
        assert sm.post(f"{memo}/close", {"tested": True})[0] == 409
        assert "Renew contacts" in text_of(sealed(sm, notice))
        assert done(sm, "failure", gear="RFJ/S2", symptom="blank")["number"].endswith("/0002")
    assert "is genuine" in installation.run("verify", folder / "before.pdf", "--fingerprint", fingerprint)
    verified = installation.run("verify")

    # The manual's way back.
    servers.MANAGE[:] = released
    Installation(folder / "back", services=services).run("restore", folder / "before.zip")
    return verified


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, postgres() as server:
        (code := Path(name) / "release").mkdir()
        os.environ["TEST_POSTGRES_URL"] = server.url
        # The release's worker would otherwise import this checkout's code, from the working directory.
        os.chdir(name)
        released = install(sys.argv[1], code)
        for database in ("SQLite", "PostgreSQL"):
            print(f"{database}: {upgrade(released, Path(name) / database, database == 'PostgreSQL')}", end="")
