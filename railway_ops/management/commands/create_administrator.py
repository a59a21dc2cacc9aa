import re
from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError
from django.db import transaction

from railway_ops.accounts.log import log
from railway_ops.operations.installation import PreparedCommand
from railway_ops.spreadsheets.staff import USER_NAME
from workflows.staff.models import User


class Command(PreparedCommand):
    help = "Make an administrator and print their one-time password. They do the rest in the browser."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("user", metavar="USER")
        parser.add_argument("--name", default="Administrator")

    def handle(self, *args: Any, user: str, name: str, **options: Any) -> None:
        if not re.fullmatch(USER_NAME, user):
            raise CommandError("A user name is up to 60 letters, digits, dots and dashes.")
        if not (0 < len(name.strip()) <= 100 and name.isprintable()):
            raise CommandError("--name is up to 100 characters that can be printed.")
        if User.objects.filter(username=user.lower()).exists():
            raise CommandError(f"There is a user {user.lower()} already. For a new password, use reset_password.")
        person = User(username=user.lower(), name=name.strip(), is_administrator=True)
        password = person.issue_one_time_password()
        with transaction.atomic():
            person.save()
            log(None, "staff", "create_administrator", {"user": person.username})
        self.stdout.write(f"One-time password for {person.username}: {password}")
