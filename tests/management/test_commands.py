"""The commands, as real processes on a data folder of their own."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from http.client import HTTPConnection

import pytest
from django.core.management import call_command

from tests.cast import NETWORK
from tests.servers import Caller, Installation, eventually, text_of


@pytest.fixture
def installation(tmp_path):
    installation = Installation(tmp_path / "data")
    assert "One-time passwords" in installation.run("load_network", NETWORK)
    return installation


def test_a_moved_data_folder_serves_from_two_processes_seals_and_verifies(installation, tmp_path):
    token = json.loads(installation.run("issue_token", "sm"))["sm"]
    installation.folder = installation.folder.rename(tmp_path / "moved")
    installation.environment["RAILWAY_OPS_DATA"] = str(installation.folder)
    with installation.serving() as address:
        sms = [Caller(address, token).sign_on(), Caller(installation.start_web("second"), token)] * 3
        unlisted = {"gear": "RFJ/?", "gear_text": "Shunt signal", "symptom": "blank"}
        with ThreadPoolExecutor(6) as pool:
            twins = list(pool.map(lambda sm: sm.post("failure", unlisted, **{"Idempotency-Key": "k"}), sms))
            rivals = list(pool.map(lambda sm: sm.post("failure", {"gear": "RFJ/S1", "symptom": "blank"}), sms))
        assert twins == [twins[0]] * 6
        assert sorted(status for status, _ in rivals) == [201] + [409] * 5
        memo = twins[0][1]
        eventually(lambda: sms[1].call("GET", f"failure/{memo['id']}/pdf")[0] == 200)
        assert "Shunt signal" in text_of(sms[0].call("GET", f"failure/{memo['id']}/pdf")[1])
        assert "Cannot listen" in installation.run("serve", "--port", address.rpartition(":")[2], expect=1)
        sms[0].post(f"failure/{memo['id']}/cancel", {"reason": "It is S2"})
        assert "now counts under RFJ/S2" in installation.run("link_gear", memo["number"], "RFJ/S2")
    assert "Records: 3." in installation.run("verify")


def test_a_division_of_open_desks_leaves_room_for_one_more(installation):
    with installation.serving() as address, ExitStack() as desks:
        for _ in range(300):
            desk = desks.enter_context(closing(HTTPConnection(address.removeprefix("http://"), timeout=60)))
            desk.request("GET", "/health")
            with desk.getresponse() as reply:
                assert (reply.status, reply.will_close) == (200, False)


def test_a_mistyped_data_folder_passes_for_nothing_and_replaces_no_backup(tmp_path):
    (backup := tmp_path / "good.zip").write_bytes(b"last night's")
    mistyped = Installation(tmp_path / "dta")
    assert "is empty" in mistyped.run("backup", backup, expect=1)
    assert (backup.read_bytes(), "is empty" in mistyped.run("verify")) == (b"last night's", True)


def test_commands_name_what_is_wrong(installation, tmp_path):
    assert "no active user “nobody”" in installation.run("issue_token", "sm", "nobody", expect=1)
    assert "No such file" in installation.run("load_network", tmp_path / "absent.csv", expect=1)
    assert "One-time password for sm: " in installation.run("reset_password", "SM")
    (installation.folder / "keys/pin.key").unlink()
    assert "pin.key is missing" in installation.run("serve", expect=1)


@pytest.mark.django_db
def test_the_migrations_match_the_models():
    call_command("makemigrations", "--check", "--dry-run", verbosity=0)
