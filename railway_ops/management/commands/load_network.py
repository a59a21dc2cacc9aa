from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from railway_ops.operations.installation import PreparedCommand
from railway_ops.spreadsheets.network import load
from railway_ops.spreadsheets.reading import BadFiles


class Command(PreparedCommand):
    help = "Load stations, sections, gear, routes, yards and staff from a folder, workbook or file: all or nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path)
        parser.add_argument("--dry-run", action="store_true", help="check and report, but change nothing")

    def handle(self, *args: Any, path: Path, dry_run: bool, **options: Any) -> None:
        try:
            report = load(path, dry_run=dry_run)
        except BadFiles as error:
            raise CommandError("\n".join(["Nothing was loaded.", *error.problems])) from None
        for warning in report.warnings:
            self.stderr.write(warning)
        for table, tally in report.tallies.items():
            self.stdout.write(f"{table}: {tally['new']} new, {tally['changed']} changed, {tally['same']} unchanged")
        for loss in report.losses:
            self.stdout.write(f"CHECK: {loss}", self.style.WARNING)
        if dry_run:
            self.stdout.write("This was a dry run, and nothing was changed.")
        elif report.passwords:
            self.stdout.write("\nOne-time passwords, shown only now. Give each to its owner alone:")
            for user, password in report.passwords.items():
                self.stdout.write(f"  {user:<24} {password}")
