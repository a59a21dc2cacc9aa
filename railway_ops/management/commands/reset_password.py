from argparse import ArgumentParser
from typing import Any

from railway_ops.accounts.actions import reset_password, reset_totp
from railway_ops.operations.installation import PreparedCommand, active_users


class Command(PreparedCommand):
    help = "Give a user a new one-time password. They then choose their own password and PIN again."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("user", metavar="USER")
        parser.add_argument("--totp", action="store_true", help="forget their authenticator too")

    def handle(self, *args: Any, user: str, totp: bool, **options: Any) -> None:
        (person,) = active_users([user])
        if totp:
            reset_totp(person)
        self.stdout.write(f"One-time password for {person.username}: {reset_password(person)}")
