"""A command that is run as root must leave nothing in the data folder that the service cannot read or write."""

import os
import stat
from contextlib import suppress
from pathlib import Path


def hand_back(folder: Path) -> None:
    """Give all that root owns in the folder to the folder's owner."""
    if os.geteuid() != 0 or not folder.is_dir() or (owner := folder.stat()).st_uid == 0:
        return
    for _, folders, files, within in os.fwalk(folder):
        for name in folders + files:
            with suppress(FileNotFoundError):
                found = os.stat(name, dir_fd=within, follow_symlinks=False)
                # A link of either kind may lead to something of root's outside the folder.
                if found.st_uid == 0 and (stat.S_ISDIR(found.st_mode) or found.st_nlink == 1):
                    os.chown(name, owner.st_uid, owner.st_gid, dir_fd=within, follow_symlinks=False)
