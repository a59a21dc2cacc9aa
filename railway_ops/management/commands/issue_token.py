import json
from argparse import ArgumentParser
from typing import Any

from django.db import transaction

from railway_ops.accounts.log import log
from railway_ops.operations.installation import PreparedCommand, active_users
from workflows.staff.models import Token


class Command(PreparedCommand):
    help = "Print one JSON object with a new API token for each user. Their earlier token stops working."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("users", nargs="+", metavar="USER")

    def handle(self, *args: Any, users: list[str], **options: Any) -> None:
        with transaction.atomic():
            tokens = {user.username: Token.issue(user) for user in active_users(users)}
            log(None, "staff", "issue_token", {"users": list(tokens)})
        self.stdout.write(json.dumps(tokens))
