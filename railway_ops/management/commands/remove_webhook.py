from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError
from django.db import transaction

from railway_ops.accounts.log import log
from railway_ops.backups.making import keys_lock
from railway_ops.operations.installation import PreparedCommand
from railway_ops.webhooks import signing
from railway_ops.webhooks.models import Endpoint


class Command(PreparedCommand):
    help = "Remove a webhook, with its secret and its messages, sent or not."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME")

    def handle(self, *args: Any, name: str, **options: Any) -> None:
        with keys_lock():
            with transaction.atomic():
                if not (endpoint := Endpoint.objects.select_for_update().filter(name=name).first()):
                    raise CommandError(f"There is no webhook “{name}”.")
                endpoint.delete()
                log(None, "webhooks", "remove", {"name": name})
            signing.path(endpoint).unlink(missing_ok=True)
        self.stdout.write(f"The webhook {name} is removed.")
