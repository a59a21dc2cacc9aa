from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from railway_ops.alerts import trying_out
from railway_ops.alerts.channels import CHANNELS
from railway_ops.operations.installation import PreparedCommand, active_users


class Command(PreparedCommand):
    help = "Send a user a test alert by email, SMS and push, and say what came of each."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("user", metavar="USER")
        parser.add_argument("--channel", choices=[each.value for each in CHANNELS], help="only this one")

    def handle(self, *args: Any, user: str, channel: str | None, **options: Any) -> None:
        (person,), taken = active_users([user]), set()
        for each in (each for each in CHANNELS if channel in (None, each.value)):
            for outcome in trying_out.send(person, each):
                self.stdout.write(f"{each.label}: {outcome.words}")
                taken.add(outcome.was_taken)
        if False in taken:
            raise CommandError("Not every alert was taken.")
        if True not in taken:
            raise CommandError("No alert was sent.")
        self.stdout.write(f"Ask {person.name} whether it arrived.")
