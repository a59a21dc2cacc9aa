import csv
from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from railway_ops.operations.installation import PreparedCommand
from workflows.network.diagrams.models import plan_of
from workflows.network.diagrams.routes import COLUMNS, drafts
from workflows.network.yard import StoredYard
from workflows.wording import quoted


class Command(PreparedCommand):
    help = "Print each path of a station's diagram as a row of the routes table, to check against its table of control."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("station", metavar="STATION", help="its code")

    def handle(self, *args: Any, station: str, **options: Any) -> None:
        code, yard = station.upper(), StoredYard()
        if yard.ends_of(code) != [code]:
            raise CommandError(f"There is no station {quoted(station)}.")
        if (plan := plan_of(code)) is None:
            raise CommandError(f"{code} has no diagram. Load its rows of the yards table first.")
        table = csv.DictWriter(self.stdout, COLUMNS, lineterminator="\n")
        table.writeheader()
        table.writerows(draft.row(code) for draft in drafts(plan, code, yard))
