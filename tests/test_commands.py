"""The commands, as real processes on a data folder of their own."""

import json
import shutil
import time
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.management import call_command

from tests.cast import NETWORK, PIN
from tests.servers import Installation, text_of

DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@pytest.fixture
def installation(tmp_path):
    installation = Installation(tmp_path / "data")
    assert "One-time passwords" in installation.run("load_network", NETWORK)
    return installation


def call(address, token, method, path, body=None, **headers):
    data = None if body is None else json.dumps(body).encode()
    request = urllib.request.Request(
        f"{address}/api/v1/{path}", data, {"Authorization": f"Bearer {token}", **headers}, method=method
    )
    try:
        reply = DIRECT.open(request)
    except urllib.error.HTTPError as error:
        reply = error
    with reply:
        return reply.status, reply.read()


def test_a_copied_data_folder_serves_seals_takes_steps_at_once_and_verifies(installation, tmp_path):
    token = json.loads(installation.run("issue_token", "sm"))["sm"]
    copy = Installation(shutil.copytree(installation.folder, tmp_path / "copy"))
    with copy.serving() as address:

        def post(path, body, **headers):
            status, reply = call(address, token, "POST", path, body | {"pin": PIN}, **headers)
            return status, json.loads(reply)

        call(address, token, "PUT", "me/pin", {"pin": PIN})
        post("duty", {"station": "RFJ"})
        unlisted = {"gear": "RFJ/?", "gear_text": "Shunt signal", "symptom": "blank"}
        with ThreadPoolExecutor(6) as pool:
            twins = list(pool.map(lambda _: post("failure", unlisted, **{"Idempotency-Key": "k"}), range(6)))
            rivals = list(pool.map(lambda _: post("failure", {"gear": "RFJ/S1", "symptom": "blank"}), range(6)))
        assert twins == [twins[0]] * 6
        assert sorted(status for status, _ in rivals) == [201] + [409] * 5
        memo = twins[0][1]
        for _ in range(300):
            status, pdf = call(address, token, "GET", f"failure/{memo['id']}/pdf")
            if status != 202:
                break
            time.sleep(0.2)
        assert f"{address}/verify/" in text_of(pdf)
        assert "Cannot listen" in copy.run("serve", "--port", address.rpartition(":")[2], expect=1)
        post(f"failure/{memo['id']}/cancel", {"reason": "It is S2"})
        assert "now counts under RFJ/S2" in copy.run("link_gear", memo["number"], "RFJ/S2")
    assert "Records: 3." in copy.run("verify")


def test_commands_name_what_is_wrong(installation, tmp_path):
    assert "no active user “nobody”" in installation.run("issue_token", "sm", "nobody", expect=1)
    assert "No such file" in installation.run("load_network", tmp_path / "absent.csv", expect=1)
    assert "One-time password for sm: " in installation.run("reset_password", "SM")
    (installation.folder / "keys/pin.key").unlink()
    assert "pin.key is missing" in installation.run("serve", expect=1)


@pytest.mark.django_db
def test_the_migrations_match_the_models():
    call_command("makemigrations", "--check", "--dry-run", verbosity=0)
