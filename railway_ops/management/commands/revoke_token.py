from argparse import ArgumentParser
from typing import Any

from railway_ops.accounts.actions import revoke_token
from railway_ops.operations.installation import PreparedCommand, active_users


class Command(PreparedCommand):
    help = "End each user's API token at once."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("users", nargs="+", metavar="USER")

    def handle(self, *args: Any, users: list[str], **options: Any) -> None:
        for user in active_users(users):
            revoke_token(user)
            self.stdout.write(f"{user.username} has no token now.")
