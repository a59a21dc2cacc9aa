"""Asking the authority, when it is well and when it is not."""

import io
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest
from django.core.checks import run_checks
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command

from railway_ops.printing.models import Document
from railway_ops.witness import stamping
from railway_ops.witness.models import Certificates, Head, Stamp, Trouble
from tests import servers
from tests.cast import NETWORK, Person, fail, later, seal
from tests.witness.test_forgery import verdict
from workflows import keyring
from workflows.staff.models import User


def status_page():
    User.objects.get_or_create(username="administrator", is_administrator=True, pin_hash="set")
    return Person("administrator").browser().get("/status").text


def verdict_on_a_new_form(gear, authority):
    seal(memo := fail(gear))
    form = default_storage.path(Document.objects.get(record=memo.id).path)
    return verdict(form, "--fingerprint", keyring.fingerprint("ledger"), "--authority", authority.root)


def deploy_check():
    return " ".join(each.msg for each in run_checks(tags=["witness"], include_deployment_checks=True))


def test_with_no_authority_nothing_is_said_of_one(railway):
    stamping.witness("today")
    assert ("time-stamp" in status_page(), "stamp" in verdict(), deploy_check()) == (False, False, "")
    with pytest.raises(CommandError, match="Set RAILWAY_OPS_TSA_URL"):
        call_command("witness")


def test_only_what_has_moved_is_stored_and_a_quiet_ledger_is_stamped_less_often(railway, authority):
    assert "has not been time-stamped" in status_page()
    call_command("witness", stdout=io.StringIO())
    assert Stamp.objects.get().token in authority.last
    stamping.witness("today")
    assert Stamp.objects.count() == 1
    fail()
    stamping.witness("today")
    with later(15):
        stamping.witness("today")
    assert list(Head.objects.filter(stamp__gt=1).values_list("stamp", "chain")) == [(2, "station:RFJ")]
    assert (Stamp.objects.count(), Certificates.objects.count()) == (3, 1)
    page = status_page()
    assert ("Ledger last time-stamped" in page, "has not been time-stamped" in page) == (True, False)


def test_of_two_workers_that_stamp_at_once_the_first_stands(railway, authority, monkeypatch):
    stamping.stamp()
    first = Stamp.objects.get().token
    monkeypatch.setattr(stamping.status, "latest_stamp", lambda: None)
    stamping.stamp()
    assert Stamp.objects.get().token == first


@pytest.mark.parametrize(
    ("mood", "words"),
    [
        ("down", "answered HTTP 503"),
        ("refusing", "refused"),
        ("replaying", "not a time stamp for our request"),
        ("hanging", "did not answer"),
        ("trickling", "did not answer"),
        ("gone", "was not reached"),
        ("another", "is not from the authority"),
        ("no certificate", "RAILWAY_OPS_TSA_CERTIFICATE cannot be read"),
    ],
)
def test_a_fault_is_on_the_status_page_and_in_the_deploy_check(
    db, authority, stranger, settings, monkeypatch, mood, words
):
    stamping.stamp()
    authority.mood = mood
    if words == "did not answer":
        monkeypatch.setattr("railway_ops.witness.authority.PATIENCE", 0.2)
    settings.TSA_URL = (stranger if mood == "another" else authority).url + "?key=hush"
    settings.TSA_CERTIFICATE += ".lost" if mood == "no certificate" else ""
    if mood == "gone":
        authority.close()
    with later(15):
        stamping.witness("today")
    page, said = status_page(), deploy_check()
    assert ("Trouble with the time-stamping authority" in page, words in page, words in said) == (True, True, True), (
        said
    )
    assert ("hush" in page + said, Stamp.objects.count()) == (False, 1)


def test_the_deploy_check_compares_clocks_and_asks_for_the_certificate(authority, settings):
    assert deploy_check() == ""
    authority.ahead, settings.TSA_CERTIFICATE = timedelta(minutes=10), ""
    said = deploy_check()
    assert ("from whoever answers" in said, "This server's clock says" in said) == (True, True)
    authority.ahead, settings.TSA_CERTIFICATE = timedelta(days=31), str(authority.own)
    assert "outside the dates of the authority's certificate" in deploy_check()


def test_a_seal_carries_a_time_stamp_and_goes_without_while_the_authority_hangs(
    railway, authority, stranger, monkeypatch
):
    stamping.stamp()
    assert "Its seal was witnessed at" in verdict_on_a_new_form("RFJ/S1", authority)
    assert authority.asked == 2
    with monkeypatch.context() as meanwhile:
        meanwhile.setattr("railway_ops.witness.authority.SEALS_PATIENCE", 0.1)
        authority.mood = "hanging"
        assert "has no time stamp" in verdict_on_a_new_form("RFJ/S2", authority)
        assert "has no time stamp" in verdict_on_a_new_form("RFJ/S7", authority)
    assert (authority.asked, Trouble.objects.count()) == (3, 1)
    authority.mood = "well"
    stamping.witness("today")
    assert "is not from the authority" in verdict_on_a_new_form("RFJ/4T", stranger)
    assert "Trouble" not in status_page()


@pytest.mark.long
def test_the_worker_stamps_by_itself_and_the_stamps_survive_a_restore(db, authority, tmp_path):
    source = servers.Installation(tmp_path / "source", services=False, RAILWAY_OPS_TSA_URL=authority.url)
    source.run("load_network", NETWORK)
    source.start("worker", "work", "--queues", "witness")
    try:
        servers.eventually(lambda: count_in(source))
    finally:
        source.kill("worker")
    source.run("backup", tmp_path / "backup.zip")
    target = servers.Installation(tmp_path / "target")
    assert "Time stamps: 1." in target.run("restore", tmp_path / "backup.zip")
    assert "Not yet witnessed: 0." in target.run("verify", "--authority", authority.root)


def count_in(installation):
    with closing(sqlite3.connect(installation.folder / "railway-ops.sqlite3")) as database:
        return database.execute("SELECT count(*) FROM railway_ops_stamp").fetchone()[0]
