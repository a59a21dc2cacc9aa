from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from railway_ops.backups import making
from railway_ops.operations.environment import public_keys
from railway_ops.operations.installation import NOTHING_HERE, alone, has_a_ledger, is_empty, prepare
from workflows import keyring


class Command(BaseCommand):
    help = "Save the records, documents and keys to one file. The server may be running."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        where = parser.add_mutually_exclusive_group(required=True)
        where.add_argument("file", nargs="?", type=Path, metavar="FILE")
        where.add_argument("--daily", action="store_true", help="into backups/ in the data folder, keeping seven")
        parser.add_argument(
            "--encrypt-to", metavar="PUBLIC_KEY", help="for FILE, in place of those in RAILWAY_OPS_BACKUP_KEY"
        )

    def handle(self, *args: Any, file: Path | None, encrypt_to: str | None = None, **options: Any) -> None:
        keys = settings.BACKUP_KEYS if encrypt_to is None else public_keys("--encrypt-to", encrypt_to)
        if encrypt_to is not None and not (file and keys):
            raise CommandError("--encrypt-to needs a key and a FILE. For daily backups, set RAILWAY_OPS_BACKUP_KEY.")
        # The database is saved as it stands and is not migrated, since an older server may still be running on it.
        with alone():
            if is_installed := has_a_ledger():
                keyring.prepare()
        if not is_installed:
            prepare()
        if file and file.exists() and is_empty():
            raise CommandError(f"{NOTHING_HERE} {file} is left as it was.")
        try:
            if file is None:
                making.make_todays()
                return
            entries = making.make(file, keys)
        except making.Incomplete as error:
            raise CommandError(str(error)) from None
        except OSError as error:
            raise CommandError(f"Cannot write {file or making.todays_path()}: {error.strerror}.") from None
        if is_empty():
            self.stderr.write(NOTHING_HERE)
        guard = "It holds the keys: whoever has it can forge a record."
        if keys:
            guard = f"It is encrypted, and opens only with the private key of {' or '.join(keys)}."
        self.stdout.write(f"Saved {entries} entries to {file}. {guard}")
