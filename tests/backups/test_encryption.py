"""Backups that are encrypted to a public key."""

import errno
import io
import os
import shutil
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import pyrage
import pytest
from django.core.checks import run_checks
from django.core.management import CommandError, call_command
from pyrage.x25519 import Identity

from railway_ops.backups import encryption, making
from railway_ops.operations import jobs
from tests import servers
from tests.releases.test_releases import RELEASES

KEY, OTHER = Identity.generate(), Identity.generate()
PUBLIC = str(KEY.to_public())
PLAIN = RELEASES[0] / "backup.zip"
# It is killed once the keys are in the backup, and have left the process.
CRASH = """
import os, signal, time, django
os.environ["DJANGO_SETTINGS_MODULE"] = "railway_ops.settings"
django.setup()
from railway_ops.backups import making
making.is_intact = lambda *file: time.sleep(0.2) or os.kill(os.getpid(), signal.SIGKILL)
making.make_todays()
"""


@pytest.fixture
def folder(settings, tmp_path):
    settings.DATA_DIR, settings.BACKUP_KEYS = tmp_path, [PUBLIC]
    return making.own_folder()


@pytest.mark.long
def test_every_backup_is_encrypted_a_crash_leaves_no_plain_copy_and_the_private_key_restores(tmp_path):
    call_command("make_backup_key", key := tmp_path / "backup.key", stdout=(said := io.StringIO()))
    name, public = said.getvalue().split()[-1].split("=")
    (scratch := tmp_path / "scratch").mkdir()
    source = servers.Installation(tmp_path / "data", False, TMPDIR=str(scratch), **{name: f"{PUBLIC}, {public}"})
    shutil.copytree(RELEASES[0] / "data", source.folder)
    before = source.run("verify")
    assert "It is encrypted" in source.run("backup", by_hand := source.folder / "backups/by-hand")
    crashed = subprocess.run([sys.executable, "-c", CRASH], env=source.environment, cwd=Path(servers.MANAGE[1]).parent)
    draft, migration, _ = written = sorted((source.folder / "backups").iterdir())
    assert (crashed.returncode, list(scratch.iterdir())) == (-signal.SIGKILL, [])
    assert (draft.name[:7], migration.name[:17], migration.suffixes) == (
        ".daily-",
        "before-migration-",
        [".zip", ".age"],
    )
    assert [encryption.is_encrypted(each) and b"keys/" not in each.read_bytes() for each in written] == [True] * 3
    assert zipfile.ZipFile(io.BytesIO(pyrage.decrypt(migration.read_bytes(), [KEY]))).testzip() is None
    target = servers.Installation(tmp_path / "target")
    assert target.run("restore", by_hand, "--key", key) == before
    assert not any(zipfile.is_zipfile(each) for each in target.folder.glob("*") if each.is_file())


@pytest.mark.parametrize(
    ("key", "spoil", "words"),
    [
        (None, bytes, "It is encrypted. Give --key"),
        ("", bytes, "cannot be read: No such file"),
        (PUBLIC, bytes, "holds no private key"),
        (str(KEY)[:-1], bytes, "mistyped or cut short"),
        (str(OTHER), bytes, f"encrypted to another key.*{OTHER.to_public()}"),
        (str(KEY), lambda whole: whole[:-1], "damaged or cut short"),
        (str(KEY), lambda whole: whole[:40], "damaged or cut short"),
        (str(KEY), lambda whole: whole[:9000] + b"spoilt" + whole[9006:], "damaged or cut short"),
    ],
    ids=["none", "no file", "public", "mistyped", "wrong", "cut late", "cut early", "changed"],
)
def test_restore_says_why_it_cannot_open_a_backup(db, tmp_path, key, spoil, words):
    (backup := tmp_path / "backup").write_bytes(spoil(pyrage.encrypt(PLAIN.read_bytes(), [KEY.to_public()])))
    if key:
        (tmp_path / "key").write_text(key)
    with pytest.raises(CommandError, match=f"was not restored.*{words}"):
        call_command("restore", backup, *([] if key is None else ["--key", tmp_path / "key"]))


def test_a_plain_backup_opens_whatever_key_is_set_or_given(folder):
    with encryption.opened(PLAIN, folder / "no.key") as file:
        assert file.read() == PLAIN.read_bytes()


def test_a_private_key_is_never_written_over(tmp_path):
    call_command("make_backup_key", key := tmp_path / "key", stdout=io.StringIO())
    first = key.read_text()
    with pytest.raises(CommandError, match="File exists"):
        call_command("make_backup_key", key)
    assert (key.read_text(), key.stat().st_mode & 0o777) == (first, 0o600)


@pytest.mark.parametrize("size", [10, 1_000_000], ids=["at the last write", "midway"])
def test_a_full_disk_is_reported_as_that(size):
    class Full(io.BytesIO):
        def write(self, content):
            raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(OSError, match="No space") as caught, encryption.encrypting(Full(), [PUBLIC]) as stream:
        stream.write(os.urandom(size))
    assert caught.value.errno == errno.ENOSPC


def test_the_last_whole_daily_backup_is_known_by_its_name_and_plain_ones_age_out(folder, monkeypatch):
    shutil.copy(PLAIN, folder / "daily-2020-01-01.zip")
    for name in ["02", *(f"0{day}-incomplete" for day in range(3, 10))]:
        (folder / f"daily-2020-01-{name}.zip.age").touch()
    monkeypatch.setattr(making, "_fill", lambda archive: (0, ["documents/lost.pdf"]))
    jobs.back_up("today")
    *old, todays = sorted(each.name for each in folder.iterdir())
    assert ([name[15] for name in old], todays[16:]) == (list("2456789"), "-incomplete.zip.age")
    assert (making.has_todays(), making.is_latest_daily_encrypted()) == (True, True)


def test_the_deploy_check_finds_what_would_give_a_backup_away(folder, settings):
    def said():
        return [each.msg for each in run_checks(tags=["backups"], include_deployment_checks=True)]

    assert said() == []
    shutil.copy(PLAIN, folder / "before-migration.zip")
    (folder.parent / "backup.key").write_text(str(KEY))
    plain, private = said()
    assert ("not encrypted: before-migration.zip" in plain, "backup.key holds a private key" in private) == (True, True)
    settings.BACKUP_KEYS = ["age1mistyped"]
    assert "no backup can be made" in said()[0]
    settings.BACKUP_KEYS = []
    assert said() == []
