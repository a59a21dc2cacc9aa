"""Backups, restores and new keys, as real processes. Under --services, the restore is from SQLite into PostgreSQL."""

import json
import re
import sqlite3
import threading
import zipfile
from contextlib import closing

import pytest
from pypdf import PdfReader

from tests.cast import NETWORK
from tests.servers import Caller, Installation, eventually
from tests.webhooks.conftest import add_endpoint  # noqa: F401
from workflows.ledger.trust import Trust

UNLISTED = {"gear": "RFJ/?", "gear_text": "काँटा by the goods shed", "symptom": "blank"}


@pytest.fixture
def source(tmp_path):
    installation = Installation(tmp_path / "source", services=False)
    installation.run("load_network", NETWORK)
    installation.token = json.loads(installation.run("issue_token", "sm"))["sm"]
    return installation


def sealed(sm, memo):
    return eventually(lambda: (reply := sm.call("GET", f"failure/{memo['id']}/pdf"))[0] == 200 and reply[1])


def tables_in(backup):
    with zipfile.ZipFile(backup) as archive:
        kept = (name for name in archive.namelist() if not re.search("job|heartbeat|backup.json", name))
        lines = {name: archive.read(name).splitlines() for name in kept}
    # PostgreSQL has its own order for rows with a text key, and for the keys inside JSON.
    return {
        name: sorted(json.dumps(json.loads(row), sort_keys=True) for row in rows) if "tables/" in name else rows
        for name, rows in lines.items()
    }


def test_a_backup_taken_while_memos_are_filed_restores_whole_and_carries_on(source, tmp_path, add_endpoint):  # noqa: F811
    board = add_endpoint("board", run=source.run)
    read_only = json.loads(source.run("issue_token", "sm", "--read-only", "board"))["sm"]
    backup, again, stop = tmp_path / "backup.zip", tmp_path / "again.zip", threading.Event()
    with source.serving() as address:
        sm = Caller(address, source.token).sign_on()
        memo = sm.post("failure", UNLISTED)[1]
        form, following = sealed(sm, memo), json.loads(sm.call("GET", "changes?cursor=now")[1])["next"]

        def file_memos():
            while not stop.wait(0.1):
                sm.post("failure", UNLISTED)

        (filing := threading.Thread(target=file_memos)).start()
        try:
            source.run("backup", backup)
        finally:
            stop.set()
            filing.join()
        (daily,) = eventually(lambda: list((source.folder / "backups").glob("daily-*.zip")))
    assert (backup.stat().st_mode & 0o777, zipfile.is_zipfile(daily)) == (0o600, True)
    assert "has users or records" in source.run("restore", backup, expect=1)
    target = Installation(tmp_path / "target")
    target.run("verify")
    assert "not a backup" in target.run("restore", NETWORK / "gear.csv", expect=1)
    assert "All is as it was signed" in target.run("restore", backup)
    target.run("backup", again)
    assert tables_in(again) == tables_in(backup)
    with target.serving() as address:
        sm = Caller(address, source.token)
        assert sealed(sm, memo) == form
        status, latest = sm.post("failure", UNLISTED | {"details": "After the restore"})
        assert (status, Caller(address, read_only).call("GET", following)[0]) == (201, 200)
        eventually(lambda: latest["details"] in str(board.taken))
    target.run("verify")


def test_a_backup_is_taken_before_a_migration_and_restores_under_the_later_schema(source, tmp_path):
    with closing(sqlite3.connect(source.folder / "railway-ops.sqlite3")) as database:
        database.executescript("DROP TABLE otp_totp_totpdevice; DELETE FROM django_migrations WHERE app = 'otp_totp'")
    before = source.run("verify")
    (backup,) = (source.folder / "backups").glob("before-migration-*.zip")
    assert not any("totp" in name for name in tables_in(backup))
    assert Installation(tmp_path / "target").run("restore", backup) == before


def test_every_key_is_replaced_under_a_running_server_and_old_signatures_still_verify(source, tmp_path):
    fingerprint = source.run("verify").split()[-1]
    keys = {each.name: each.read_bytes() for each in (source.folder / "keys").iterdir()}
    with source.serving() as address:
        sm = Caller(address, source.token).sign_on()
        memo = sm.post("failure", UNLISTED)[1]
        (tmp_path / "old.pdf").write_bytes(sealed(sm, memo))
        for purpose in ("ledger", "pin", "session", "seal", "push", "ledger"):
            source.run("replace_key", purpose)
        assert sm.post(f"failure/{memo['id']}/cancel", {"reason": "With the old PIN"})[0] == 200
        (tmp_path / "new.pdf").write_bytes(sealed(sm, memo))
    kept = b"".join(each.read_bytes() for each in (source.folder / "keys").rglob("*.*"))
    assert [name for name, content in keys.items() if content in kept] == ["pin.key"]
    assert source.run("verify").split()[-1] == fingerprint
    for name in ("old.pdf", "new.pdf"):
        assert "is genuine" in source.run("verify", tmp_path / name, "--fingerprint", fingerprint)
    newest = source.run("verify").splitlines()[-2].split()[-1]
    assert "is genuine" in source.run("verify", tmp_path / "new.pdf", "--fingerprint", newest)
    # Whoever holds an old key may copy the new key's vouchers, and still cannot seal under it.
    new, old = (json.loads(PdfReader(tmp_path / name).attachments["keys.json"][0]) for name in ("new.pdf", "old.pdf"))
    assert old[-1]["for"] in Trust(fingerprint, new + old).claims - Trust(newest, new + old).claims
