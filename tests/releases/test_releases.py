"""What each release stored opens whole in this one, and its signatures still verify."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from tests.releases.names import declared
from tests.servers import SERVICES, Caller, Installation

RELEASES = sorted(each.parent for each in Path(__file__).parent.glob("*/facts.json"))


@pytest.mark.parametrize("stored_as", ["backup", *([] if SERVICES else ["data folder"])])
@pytest.mark.parametrize("release", RELEASES, ids=lambda each: each.name)
def test_what_a_release_stored_opens_verifies_and_carries_on(release, stored_as, tmp_path):
    facts, installation = json.loads((release / "facts.json").read_text()), Installation(tmp_path / "data")
    if stored_as == "backup":
        installation.run("restore", release / "backup.zip")
    else:
        shutil.copytree(release / "data", installation.folder)
    assert installation.run("verify") == facts["verified"]
    if (authority := release / "authority.pem").exists():
        assert "witnessed" in installation.run("verify", "--authority", authority, "--as-of", facts["made_at"])
    # Git keeps no modes, so only a key that is made by the upgrade can be judged.
    if not (release / "data/keys/push.key").exists():
        assert (installation.folder / "keys/push.key").stat().st_mode & 0o777 == 0o600
    now = csv.DictReader(installation.run("export_register", "failure").splitlines())
    for then, row in zip(csv.DictReader(facts["register"]), now, strict=True):
        assert then.items() <= row.items()
    with installation.serving() as address:
        maintainer, memo = Caller(address, facts["tokens"]["esm"]), f"failure/{facts['memo']}"
        (tmp_path / "form.pdf").write_bytes(maintainer.call("GET", f"{memo}/pdf")[1])
        assert maintainer.post(f"{memo}/hand_back", {"reason": "With the PIN of that day"})[1]["state"] == "issued"
    for file in (tmp_path / "form.pdf", release / "evidence.zip"):
        assert "is genuine" in installation.run("verify", file, "--fingerprint", facts["fingerprint"])
    installation.run("verify")


@pytest.mark.parametrize("release", RELEASES, ids=lambda each: each.name)
def test_every_name_that_a_release_could_store_is_still_declared(release):
    assert sorted(set((release / "names.txt").read_text().splitlines()) - declared()) == []


@pytest.mark.parametrize("release", RELEASES, ids=lambda each: each.name)
def test_an_old_backup_restores_where_this_release_has_already_made_its_tables(release, tmp_path):
    facts, installation = json.loads((release / "facts.json").read_text()), Installation(tmp_path / "data")
    assert "is empty" in installation.run("verify")
    assert installation.run("restore", release / "backup.zip") == facts["verified"]


def test_there_is_a_release_to_open():
    assert RELEASES
