from argparse import ArgumentParser
from typing import Any

from axes.utils import reset
from django.db import transaction

from railway_ops.installation import PreparedCommand, active_users
from workflows.staff.models import Token


class Command(PreparedCommand):
    help = "Give a user a new one-time password. They then choose their own password and PIN again."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("user", metavar="USER")

    def handle(self, *args: Any, user: str, **options: Any) -> None:
        (person,) = active_users([user])
        with transaction.atomic():
            password = person.issue_one_time_password()
            person.save()
            Token.objects.filter(user=person).delete()
            reset(username=person.username)
        self.stdout.write(f"One-time password for {person.username}: {password}")
