"""What `check --deploy` says of the keys that backups are encrypted to."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyrage
from django.conf import settings
from django.core import checks

from railway_ops.backups import encryption


@checks.register("backups", deploy=True)
def check_backup_keys(**options: Any) -> list[checks.CheckMessage]:
    return [*_trial(), *_plain_copies(), *_private_keys()] if settings.BACKUP_KEYS else []


def _trial() -> Iterator[checks.CheckMessage]:
    try:
        with encryption.encrypting(io.BytesIO(), settings.BACKUP_KEYS) as stream:
            stream.write(b"A trial")
    except (pyrage.EncryptError, pyrage.RecipientError) as error:
        yield checks.Error(
            f"Nothing can be encrypted to RAILWAY_OPS_BACKUP_KEY, so no backup can be made: {error}.",
            hint="Make another key with `make_backup_key`.",
            id="railway_ops.backups.E001",
        )


def _plain_copies() -> Iterator[checks.CheckMessage]:
    if plain := [each.name for each in _files_in("backups") if _is_a_zip(each)]:
        yield checks.Warning(
            f"{settings.DATA_DIR / 'backups'} has backups that are not encrypted: {', '.join(plain)}.",
            hint="They hold the keys. Delete them once you have restored an encrypted one as a trial.",
            id="railway_ops.backups.W001",
        )


def _private_keys() -> Iterator[checks.CheckMessage]:
    for file in _files_in("", "keys", "backups"):
        if file.stat().st_size < 4096 and b"AGE-SECRET-KEY-" in file.read_bytes():
            yield checks.Warning(
                f"{file} holds a private key for backups, so whoever takes this server may open them.",
                hint="Move it off the server, which needs only the public key.",
                id="railway_ops.backups.W002",
            )


def _files_in(*folders: str) -> list[Path]:
    """Without the database's own files: closing one of those would drop the locks that SQLite holds on it."""
    found = (each for folder in folders for each in (settings.DATA_DIR / folder).glob("*"))
    return sorted(each for each in found if each.is_file() and ".sqlite3" not in each.name and each.suffix != ".lock")


def _is_a_zip(path: Path) -> bool:
    """By its opening, so that a draft which a crash left behind is found too."""
    with path.open("rb") as file:
        return file.read(2) == b"PK"
