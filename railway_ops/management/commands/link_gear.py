from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from railway_ops.operations.installation import PreparedCommand
from workflows.engine import gateway
from workflows.engine.refusals import WRONG_STATE, Refused


class Command(PreparedCommand):
    help = "Count an ended record's unlisted gear as gear that is now on the list."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("number", help="a failure memo or a disconnection, such as BBU/FM/2026/0001")
        parser.add_argument("gear", help="PLACE/NAME")

    def handle(self, *args: Any, number: str, gear: str, **options: Any) -> None:
        try:
            gateway.cause(number, "link_gear", listed_as=gear)
        except Refused as refusal:
            reason = " It must have ended, and have unlisted gear." if refusal.code == WRONG_STATE else ""
            raise CommandError(refusal.message + reason) from None
        self.stdout.write(f"{number} now counts under {gear}.")
