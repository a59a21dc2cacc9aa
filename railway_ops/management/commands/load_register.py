from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from railway_ops.operations.installation import PreparedCommand
from railway_ops.spreadsheets.old_register import load
from railway_ops.spreadsheets.reading import BadFiles


class Command(PreparedCommand):
    help = "Load past failures from a CSV file or a workbook. One bad row loads nothing, and it is safe to repeat."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, metavar="FILE")
        parser.add_argument(
            "--column",
            action="append",
            default=[],
            metavar="OURS=THEIRS",
            help='the file\'s heading for one of ours; "Failed at=Date+Time" joins two',
        )
        parser.add_argument("--dry-run", action="store_true", help="check and report, but change nothing")

    def handle(self, *args: Any, path: Path, column: list[str], dry_run: bool, **options: Any) -> None:
        try:
            report = load(path, {ours: theirs for ours, _, theirs in (c.partition("=") for c in column)}, dry_run)
        except BadFiles as error:
            raise CommandError("\n".join(["Nothing was loaded.", *error.problems])) from None
        for warning in report.warnings:
            self.stderr.write(warning)
        self.stdout.write(f"failures: {report.new} new, {report.already} here already")
        if report.new:
            self.stdout.write(
                f"with gear not on the list: {report.unknown_gear}; with no duration: {report.unknown_duration}"
            )
        if dry_run:
            self.stdout.write("This was a dry run, and nothing was changed.")
