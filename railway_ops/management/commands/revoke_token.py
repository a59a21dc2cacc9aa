from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from railway_ops.accounts.actions import revoke_read_token, revoke_token
from railway_ops.operations.installation import PreparedCommand, active_users


class Command(PreparedCommand):
    help = "End each user's API token at once, and their read-only tokens."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("users", nargs="+", metavar="USER")
        parser.add_argument("--read-only", metavar="NAME", help="end only the read-only token of this name")

    def handle(self, *args: Any, users: list[str], **options: Any) -> None:
        for user in active_users(users):
            if (name := options.get("read_only")) is None:
                revoke_token(user)
                self.stdout.write(f"{user.username} has no token now.")
            elif revoke_read_token(user, name):
                self.stdout.write(f"The token {name} of {user.username} is ended.")
            else:
                raise CommandError(f"{user.username} has no read-only token named “{name}”.")
