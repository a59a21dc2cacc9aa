from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from railway_ops.operations.installation import PreparedCommand
from railway_ops.registers.register import Register
from railway_ops.spreadsheets.writing import BYTE_ORDER_MARK, csv_lines
from railway_ops.web.kinds import SITES
from workflows.network.models import Station

FILTERS = ("division", "station", "since", "until")


class Command(PreparedCommand):
    help = "Print a register as CSV, oldest first. The failure register loads back with load_register."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=SITES, metavar="KIND", help=", ".join(SITES))
        for name in FILTERS:
            parser.add_argument(f"--{name}", metavar="CODE" if name in FILTERS[:2] else "YYYY-MM-DD")
        parser.add_argument("--excel", action="store_true", help="begin with the mark that Excel needs to read Hindi")

    def handle(self, *args: Any, kind: str, excel: bool, **options: Any) -> None:
        given = {name: options[name].upper() for name in FILTERS if options[name]}
        register = Register(kind, set(Station.objects.values_list("code", flat=True)), given)
        if errors := register.filters.errors:
            raise CommandError("\n".join(f"--{name}: {' '.join(causes)}" for name, causes in errors.items()))
        self.stdout.write(BYTE_ORDER_MARK if excel else "", ending="")
        for line in csv_lines(register.whole(in_sheet=True)):
            self.stdout.write(line, ending="")
