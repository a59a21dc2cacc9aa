"""Keeping forms and attachments, so that a row never names a file which a crash or a full disk has torn."""

import errno
import hashlib
import os
import re
import tempfile
from pathlib import Path

from django.core.files import File
from django.core.files.base import ContentFile
from django.core.files.storage import FileSystemStorage

SHA256 = re.compile("[0-9a-f]{64}")


class DamagedFile(FileNotFoundError):
    """The file that has this SHA-256 is not there: it is missing, or something else is in its place."""

    def __init__(self, name: str) -> None:
        super().__init__(errno.ENOENT, "The stored file is altered or missing", name)


class DurableStorage(FileSystemStorage):
    """A file appears whole or not at all, and is on the disk before `save` returns. Django's promises neither."""

    def __init__(self) -> None:
        # A row finds its file by name, so a second copy must replace the first and not take another name.
        super().__init__(allow_overwrite=True)

    def _open(self, name: str, mode: str = "rb") -> "File[bytes]":
        """A file that is named by its SHA-256 is held against it, so nobody is ever handed a damaged one."""
        source = Path(self.path(name))
        if mode != "rb" or not SHA256.fullmatch(source.stem):
            return File(source.open(mode))
        try:
            content = source.read_bytes()
        except FileNotFoundError:
            raise DamagedFile(name) from None
        if hashlib.sha256(content).hexdigest() != source.stem:
            raise DamagedFile(name)
        return ContentFile(content, source.name)

    def _save(self, name: str, content: "File[bytes]") -> str:
        target = Path(self.path(name))
        target.parent.mkdir(parents=True, exist_ok=True)
        descriptor, draft = tempfile.mkstemp(".part", dir=target.parent)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.writelines(content.chunks())
                file.flush()
                if self.file_permissions_mode is not None:
                    os.fchmod(descriptor, self.file_permissions_mode)
                os.fsync(descriptor)
            Path(draft).replace(target)
        except BaseException:
            Path(draft).unlink(missing_ok=True)
            raise
        # The name is kept in its folder, and any folder up to the data folder may be as new as the file.
        for folder in target.parents[: len(Path(name).parts) + 1]:
            _sync(folder)
        return name


def _sync(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
