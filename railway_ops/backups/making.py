"""Making a backup while steps are being taken."""

import errno
import json
import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import nullcontext, suppress
from datetime import datetime
from itertools import chain
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from filelock import BaseFileLock, FileLock

from railway_ops.backups import encryption, tables
from railway_ops.files.attachments import is_intact, path_of
from railway_ops.printing.models import Document
from workflows import clock
from workflows.engine.models import Record
from workflows.network.circulars import Adoption

FORMAT = 1
DAILY_KEPT = 7
SPARE = 500 * 1024 * 1024
INCOMPLETE = "-incomplete"


class Incomplete(Exception):
    """The backup is saved, but the data folder lacked files that belong in it."""

    def __init__(self, saved: Path, lacking: list[str]) -> None:
        super().__init__("\n".join([f"{saved} is INCOMPLETE. These are altered or missing:", *lacking]))


def keys_lock() -> BaseFileLock:
    """A key replaced in the middle of a backup would not match the tables in it."""
    return FileLock(settings.DATA_DIR / "keys.lock")


def make(target: Path, public_keys: Sequence[str] = ()) -> int:
    """Write it whole or not at all, for its owner's eyes alone. Gives the number of ledger entries in it.

    It is encrypted to these keys, or else to those in the settings, if there are any.
    Raises Incomplete. Such a backup replaces no file, which may hold the last copy of what it lacks.
    """
    public_keys = public_keys or settings.BACKUP_KEYS
    with tempfile.NamedTemporaryFile(dir=target.parent, prefix=f".{target.name}.", delete=False) as draft:
        try:
            with (
                keys_lock(),
                encryption.encrypting(draft, public_keys) if public_keys else nullcontext(draft) as file,
                zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive,
            ):
                entries, lacking = _fill(archive)
            draft.flush()
            os.fsync(draft.fileno())
            # We cannot look into an encrypted one again, so its name must say what it is.
            if lacking and (public_keys or target.exists()):
                target = _as_incomplete(target)
            Path(draft.name).replace(target)
        finally:
            Path(draft.name).unlink(missing_ok=True)
    if lacking:
        raise Incomplete(target, lacking)
    return entries


def _as_incomplete(target: Path) -> Path:
    endings = "".join(target.suffixes[-2:]) if target.suffix == encryption.SUFFIX else target.suffix
    return target.with_name(target.name.removesuffix(endings) + INCOMPLETE + endings)


def _fill(archive: zipfile.ZipFile) -> tuple[int, list[str]]:
    # A checkpoint is written after its entry and a document before its row. So the first are copied before the
    # tables and the second after them, and neither is out of step with what the tables hold.
    _add_folder(archive, "checkpoints")
    about = {}
    with tables.one_moment():
        migrations = sorted(MigrationRecorder(connection).applied_migrations())
        for table in tables.tables_at(migrations):
            count, name = 0, table._meta.db_table
            with archive.open(f"tables/{name}.jsonl", "w", force_zip64=True) as file:
                for line in tables.lines_of(table):
                    file.write(line)
                    count += 1
            about[name] = {"columns": [each.name for each in table._meta.local_concrete_fields], "rows": count}
        named = dict(_files_named())
    _add_folder(archive, "keys")
    _add_folder(archive, "documents")
    lacking = [f"documents/{path}" for path, sha256 in sorted(named.items()) if not is_intact(path, sha256)]
    lacking += [name for name in ("keys/seal.key", "keys/seal.crt") if name not in archive.namelist()]
    made = {"v": FORMAT, "made": clock.iso(clock.now()), "migrations": migrations, "tables": about}
    archive.writestr("backup.json", json.dumps(made | {"lacking": lacking}, indent=1))
    return int(str(about["workflows_entry"]["rows"])), lacking


def _files_named() -> Iterator[tuple[str, str]]:
    """Each file that a row names, with its SHA-256. It reads only columns that every release has."""
    for sha256 in Document.objects.values_list("sha256", flat=True):
        yield Document(sha256=sha256).path, sha256
    attached = Record.objects.exclude(attachments=[]).values_list("attachments", flat=True)
    for file in chain(*attached, filter(None, Adoption.objects.values_list("document", flat=True))):
        yield path_of(file["sha256"]), file["sha256"]


def _add_folder(archive: zipfile.ZipFile, name: str) -> None:
    for file in sorted((settings.DATA_DIR / name).rglob("*")):
        # A draft may be renamed, or an old export cleared away, since the folder was listed.
        with suppress(FileNotFoundError):
            # Exports can be made again.
            if file.is_file() and file.parent.name != "errands":
                archive.write(file, file.relative_to(settings.DATA_DIR))


def own_folder() -> Path:
    (folder := settings.DATA_DIR / "backups").mkdir(mode=0o700, exist_ok=True)
    return folder


def own_path(name: str) -> Path:
    return own_folder() / f"{name}.zip{encryption.SUFFIX if settings.BACKUP_KEYS else ''}"


def todays_path() -> Path:
    return own_path(f"daily-{clock.today()}")


def has_todays() -> bool:
    return todays_path().exists() or _as_incomplete(todays_path()).exists()


def make_todays() -> None:
    for draft in own_folder().glob(".daily-*"):
        draft.unlink(missing_ok=True)
    # Memos matter more than their backup, so it never takes the last of the disk.
    needed = sum(
        each.stat().st_size for each in [*settings.DATA_DIR.glob("*.sqlite3"), *settings.MEDIA_ROOT.rglob("*")]
    )
    if shutil.disk_usage(own_folder()).free < needed + SPARE:
        raise OSError(errno.ENOSPC, "it would leave too little room on the disk")
    try:
        make(todays_path())
    finally:
        _clear_old_dailies()


def _clear_old_dailies() -> None:
    """The latest whole one stays, however old it is."""
    dailies = sorted(_dailies(), reverse=True)
    whole = next(filter(_is_whole, dailies), None)
    for old in dailies[DAILY_KEPT:]:
        if old != whole:
            old.unlink()


def _dailies() -> list[Path]:
    folder = settings.DATA_DIR / "backups"
    return [*folder.glob("daily-*.zip"), *folder.glob(f"daily-*.zip{encryption.SUFFIX}")]


def _is_whole(backup: Path) -> bool:
    if backup.suffix == encryption.SUFFIX:
        return INCOMPLETE not in backup.name
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(backup) as archive:
        return not json.loads(archive.read("backup.json")).get("lacking")
    return False


def is_latest_daily_encrypted() -> bool:
    latest = max(_dailies(), key=lambda each: each.stat().st_mtime, default=None)
    return latest is not None and latest.suffix == encryption.SUFFIX


def latest_daily() -> datetime | None:
    times = (each.stat().st_mtime for each in _dailies())
    return datetime.fromtimestamp(latest, clock.IST) if (latest := max(times, default=0)) else None
