from typing import Any

from django.conf import settings
from django.core.management import CommandError

from railway_ops.operations.installation import PreparedCommand
from railway_ops.witness import authority, stamping, status
from workflows import clock


class Command(PreparedCommand):
    help = "Have the ledger time-stamped now, as the worker does every five minutes."

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.TSA_URL:
            raise CommandError("Set RAILWAY_OPS_TSA_URL to the address of an RFC 3161 authority.")
        try:
            stamping.stamp()
        except authority.Unavailable as error:
            raise CommandError(str(error)) from None
        if latest := status.latest_stamp():
            self.stdout.write(f"{latest}: witnessed up to {clock.show(latest.at)} IST.")
