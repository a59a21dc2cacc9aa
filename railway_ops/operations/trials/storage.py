"""The database, the data folder and its disk, the keys and the seal."""

import shutil
import tempfile
from datetime import timedelta

from django.conf import settings
from django.core.checks import Error, Warning
from django.db import DatabaseError, connection, transaction

from railway_ops.operations.monitoring import RENEW_WITHIN
from railway_ops.operations.trials.registry import Findings, trial
from railway_ops.printing import certificate
from workflows import clock
from workflows.outbox.models import Heartbeat

LEAST_ROOM = 1024**3
CLOCKS_MAY_DIFFER_BY = timedelta(minutes=1)
FOLDERS = ("", "keys", "checkpoints", "documents", "backups", "uploads")


@trial("Database", "db")
def database() -> Findings:
    try:
        with transaction.atomic():
            Heartbeat.objects.create(machine="check --deploy", at=clock.now())
            transaction.set_rollback(True)
    except DatabaseError as error:
        yield Error(f"It can be read but not written to: {error}.", "No step can be recorded.", id="E001")
    if connection.vendor != "postgresql":
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT current_setting('fsync'), current_setting('synchronous_commit'), clock_timestamp()")
        fsync, synchronous_commit, its_time = cursor.fetchone()
    if "off" in (fsync, synchronous_commit):
        words = "A power cut can lose steps that have been signed."
        yield Warning(words, "Turn on PostgreSQL's fsync and synchronous_commit.", id="W001")
    if (apart := abs(its_time - clock.now())) > CLOCKS_MAY_DIFFER_BY:
        words = f"Its clock and this machine's are {apart.total_seconds():.0f} seconds apart."
        yield Warning(words, "Entries carry this machine's time. Set both clocks by NTP.", id="W002")


@trial("Data folder", "data")
def data_folder() -> Findings:
    for folder in (settings.DATA_DIR / name for name in FOLDERS):
        try:
            if folder.exists():
                with tempfile.TemporaryFile(dir=folder, buffering=0) as file:
                    file.write(b"A trial")
        except OSError as error:
            words = f"Nothing can be written in {folder}: {error.strerror}."
            yield Error(words, "The service's user must own the whole data folder, and it needs room.", id="E001")
    # The next daily backup is written before the oldest is cleared away.
    backup = max((each.stat().st_size for each in settings.DATA_DIR.glob("backups/daily-*")), default=0)
    if (free := shutil.disk_usage(settings.DATA_DIR).free) < LEAST_ROOM + backup:
        words = f"Its disk has only {free >> 20:,} MB free."
        hint = f"On a full disk no step is recorded. Keep {(LEAST_ROOM + backup) >> 20:,} MB free."
        yield Warning(words, hint, id="W001")


@trial("Keys", "keys")
def keys() -> Findings:
    """That they are the database's own is checked as every command starts."""
    is_shut = any(not folder.stat().st_mode & 0o011 for folder in (settings.DATA_DIR, settings.KEYS_DIR))
    exposed = [each.name for each in sorted(settings.KEYS_DIR.glob("*.key")) if each.stat().st_mode & 0o044]
    if exposed and not is_shut:
        words = f"Other users of this machine can read {', '.join(exposed)}, and so could forge a record."
        yield Warning(words, f"Run `chmod -R go= {settings.KEYS_DIR}`.", id="W001")


@trial("Seal", "seal")
def seal() -> Findings:
    hint = "Put the railway's own pair in keys/, or make a self-signed one with `replace_key seal`."
    try:
        own = certificate.read()[1][0]
    except certificate.Unusable as error:
        yield Error(f"No form can be sealed. {error}", hint, id="E001")
        return
    begins, ends = own.not_valid_before_utc, own.not_valid_after_utc
    if begins > clock.now():
        yield Warning(f"Its certificate begins on {clock.day(begins)}. Until then PDF readers doubt it.", id="W001")
    elif ends - clock.now() < RENEW_WITHIN:
        words = f"Its certificate {'expired' if ends < clock.now() else 'expires'} on {clock.day(ends)}."
        yield Warning(f"{words} PDF readers doubt a seal that is made after that.", hint, id="W002")
