import os
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from pyrage.x25519 import Identity


class Command(BaseCommand):
    help = "Make a key pair for backups, as `age-keygen` does. Run it away from the server: it needs no data folder."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="a new file, for the private key")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        key = Identity.generate()
        try:
            # Never over another key, which may be the only one that opens the backups so far.
            with os.fdopen(os.open(file, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as kept:
                kept.write(f"# public key: {key.to_public()}\n{key}\n")
        except OSError as error:
            raise CommandError(f"Cannot write {file}: {error.strerror}.") from None
        self.stdout.write(f"The private key is in {file}. Keep it off the server, and keep a copy: nothing else opens")
        self.stdout.write(f"the backups. On the server, set:\nRAILWAY_OPS_BACKUP_KEY={key.to_public()}")
