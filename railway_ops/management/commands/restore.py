import zipfile
import zlib
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, call_command

from railway_ops.backups.encryption import CannotOpen
from railway_ops.backups.restoring import CannotRestore, restore
from railway_ops.operations.installation import alone, check_encoding


class Command(BaseCommand):
    help = "Put a backup into an empty installation, on SQLite or PostgreSQL, and verify it. Stop the server first."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--key", type=Path, metavar="KEY_FILE", help="the private key, if it is encrypted")

    def handle(self, *args: Any, file: Path, key: Path | None = None, **options: Any) -> None:
        with alone():
            check_encoding()
            try:
                restore(file, key)
            except (CannotOpen, CannotRestore) as error:
                raise CommandError(f"{file} was not restored. {error}") from None
            except OSError as error:
                raise CommandError(f"{file} was not restored: {error.strerror or error}.") from None
            except (zipfile.BadZipFile, zlib.error, KeyError, ValueError):
                raise CommandError(f"{file} is not a backup of ours, or is damaged.") from None
        call_command("verify", stdout=self.stdout)
