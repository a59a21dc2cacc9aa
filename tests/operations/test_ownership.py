"""A command that is run as root, on the data folder of a service that is not."""

import os
import pwd
import shutil
import tempfile
from pathlib import Path

import pytest
from django.core.management import CommandError

from railway_ops.operations import installation
from tests.releases.test_releases import RELEASES
from tests.servers import Installation
from workflows import keyring

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="Only root can give a file away")

SERVICE = pwd.getpwnam("nobody").pw_uid


def test_root_leaves_everything_to_the_folders_owner_and_follows_no_link(tmp_path):
    site = Installation(tmp_path / "data", services=False)
    shutil.copytree(RELEASES[0] / "data", site.folder)
    os.chown(site.folder, SERVICE, -1)
    (outside := tmp_path / "outside").touch()
    (site.folder / "link").symlink_to(outside)
    site.run("replace_key", "ledger")
    assert ({each.lstat().st_uid for each in site.folder.rglob("*")}, outside.stat().st_uid) == ({SERVICE}, 0)


def test_a_new_key_is_the_services_from_its_first_moment(settings, tmp_path):
    os.chown(tmp_path, SERVICE, -1)
    settings.DATA_DIR = tmp_path
    keyring.write_private(tmp_path / "pin.key", b"00")
    assert (tmp_path / "pin.key").stat().st_uid == SERVICE


def test_a_key_that_cannot_be_read_is_not_called_missing(db, settings):
    with tempfile.TemporaryDirectory() as folder:
        settings.DATA_DIR, settings.KEYS_DIR = Path(folder), shutil.copytree(settings.KEYS_DIR, Path(folder, "keys"))
        for each in (folder, settings.KEYS_DIR, keyring.path("ledger"), keyring.path("session")):
            os.chown(each, SERVICE, -1)
        with pytest.raises(CommandError, match=r"Permission denied for .*pin\.key.*chown"), installation.alone():
            as_the_service(keyring.prepare)


def as_the_service(function):
    os.seteuid(SERVICE)
    try:
        function()
    finally:
        os.seteuid(0)
