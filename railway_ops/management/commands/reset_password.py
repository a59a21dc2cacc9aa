from argparse import ArgumentParser
from typing import Any

from railway_ops.administration.accounts import reset_password
from railway_ops.installation import PreparedCommand, active_users


class Command(PreparedCommand):
    help = "Give a user a new one-time password. They then choose their own password and PIN again."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("user", metavar="USER")

    def handle(self, *args: Any, user: str, **options: Any) -> None:
        (person,) = active_users([user])
        self.stdout.write(f"One-time password for {person.username}: {reset_password(person)}")
