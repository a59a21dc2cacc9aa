from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from railway_ops.backups import making
from railway_ops.installation import NOTHING_HERE, PreparedCommand, is_empty


class Command(PreparedCommand):
    help = "Save the records, documents and keys to one file. The server may be running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        where = parser.add_mutually_exclusive_group(required=True)
        where.add_argument("file", nargs="?", type=Path, metavar="FILE")
        where.add_argument("--daily", action="store_true", help="into backups/ in the data folder, keeping seven")

    def handle(self, *args: Any, file: Path | None, **options: Any) -> None:
        if file and file.exists() and is_empty():
            raise CommandError(f"{NOTHING_HERE} {file} is left as it was.")
        try:
            if file is None:
                making.make_todays()
                return
            entries = making.make(file)
        except OSError as error:
            raise CommandError(f"Cannot write {file or making.todays_path()}: {error.strerror}.") from None
        if is_empty():
            self.stderr.write(NOTHING_HERE)
        self.stdout.write(f"Saved {entries} entries to {file}. It holds the keys: whoever has it can forge a record.")
