"""Stored files that are damaged or missing, and data folders that a restore must leave alone."""

import json
import shutil
import zipfile
from pathlib import Path

import pytest
from django.core.files.storage import default_storage

from railway_ops.backups import tables
from railway_ops.printing.models import Document
from tests.cast import fail, seal, sm
from tests.releases.test_releases import RELEASES
from tests.servers import Installation
from workflows.network.models import Gear
from workflows.staff.models import Token, User

BACKUP = RELEASES[0] / "backup.zip"


def files_in(folder):
    return {each: each.read_bytes() for name in ("keys", "documents") for each in (folder / name).rglob("*.*")}


@pytest.mark.parametrize("spoil", [Path.unlink, lambda path: path.write_bytes(path.read_bytes()[:999])])
def test_a_damaged_form_is_never_served_and_a_remark_brings_a_fresh_one(railway, spoil):
    memo, browser, token = fail(), sm.browser(), Token.issue(User.objects.get(username="sm"))
    seal(memo)
    spoil(Path(default_storage.path(Document.objects.get(record=memo.id).path)))
    page = browser.get(f"{memo.page}/pdf")
    assert (page.status_code, "damaged or missing" in page.text, "add a remark" in page.text) == (503, True, True)
    reply = browser.get(f"/api/v1/failure/{memo.id}/pdf", headers={"Authorization": f"Bearer {token}"})
    assert (reply.status_code, reply.json()["code"]) == (503, "damaged-file")
    sm.take(memo, "remark", text="For a fresh form")
    seal(memo)
    assert browser.get(f"{memo.page}/pdf").getvalue().startswith(b"%PDF")


@pytest.fixture
def damaged(tmp_path):
    installation = Installation(tmp_path / "data", services=False)
    shutil.copytree(RELEASES[0] / "data", installation.folder)
    form, photograph = (min(installation.folder.glob(f"documents/{each}")) for each in ("*/*.pdf", "attachments/*/*"))
    form.write_bytes(form.read_bytes()[:999])
    photograph.unlink()
    installation.lacking = [str(each.relative_to(installation.folder)) for each in (form, photograph)]
    return installation


def test_a_backup_that_lacks_files_names_them_and_replaces_no_earlier_one(damaged, tmp_path):
    shutil.copy(BACKUP, earlier := tmp_path / "nightly.zip")
    said = damaged.run("backup", earlier, expect=1)
    assert ("Saved" in said, said.splitlines()[-2:]) == (False, damaged.lacking)
    assert earlier.read_bytes() == BACKUP.read_bytes()
    with zipfile.ZipFile(tmp_path / "nightly-incomplete.zip") as saved:
        assert json.loads(saved.read("backup.json"))["lacking"] == damaged.lacking


def test_the_last_whole_daily_backup_outlives_its_week(damaged):
    (folder := damaged.folder / "backups").mkdir()
    for day in (1, 2):
        shutil.copy(BACKUP, folder / f"daily-2020-01-0{day}.zip")
    for day in range(3, 10):
        with zipfile.ZipFile(folder / f"daily-2020-01-0{day}.zip", "w") as incomplete:
            incomplete.writestr("backup.json", json.dumps({"lacking": damaged.lacking}))
    assert "INCOMPLETE" in damaged.run("backup", "--daily", expect=1)
    assert sorted(each.stem[-1] for each in folder.glob("daily-2020-*")) == list("2456789")


@pytest.mark.parametrize("kept", ["keys", "documents"])
def test_a_restore_refuses_a_folder_that_has_files_and_no_database(kept, tmp_path):
    installation = Installation(tmp_path / "data")
    shutil.copytree(RELEASES[0] / "data" / kept, installation.folder / kept)
    before = files_in(installation.folder)
    assert f"files of its own, such as {kept}/" in installation.run("restore", BACKUP, expect=1)
    assert files_in(installation.folder) == before


def test_a_restore_that_was_cut_short_is_run_again(tmp_path):
    installation = Installation(tmp_path / "data")
    with zipfile.ZipFile(BACKUP) as whole, zipfile.ZipFile(tmp_path / "short.zip", "w") as short:
        for name in whole.namelist():
            short.writestr(name, b"" if name == "tables/workflows_entry.jsonl" else whole.read(name))
    assert "damaged, at workflows_entry" in installation.run("restore", tmp_path / "short.zip", expect=1)
    assert "All is as it was signed" in installation.run("restore", BACKUP)


def test_a_table_is_saved_whole_across_its_pages(db, monkeypatch):
    whole = list(tables.lines_of(Gear))
    monkeypatch.setattr(tables, "PAGE", 4)
    assert (list(tables.lines_of(Gear)), len(whole)) == (whole, Gear.objects.count())
