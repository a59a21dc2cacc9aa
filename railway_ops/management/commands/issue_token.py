import json
from argparse import ArgumentParser
from datetime import timedelta
from typing import Any

from django.core.management import CommandError
from django.db import transaction

from railway_ops.accounts.log import log
from railway_ops.accounts.scopes import GEAR, METRICS, ReadToken
from railway_ops.management import scopes
from railway_ops.operations.installation import PreparedCommand, active_users
from workflows import clock
from workflows.engine.archive import load_actor
from workflows.staff.models import Token, User

MOST_DAYS = 3660


class Command(PreparedCommand):
    help = (
        "Print one JSON object with a new API token for each user. Their earlier token stops working. "
        "A read-only token replaces only one of the same name."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("users", nargs="+", metavar="USER")
        parser.add_argument("--read-only", type=scopes.slug, metavar="NAME", help="a token that changes nothing")
        scopes.add_flags(parser, GEAR, METRICS)
        parser.add_argument("--days", type=int, help="after which a read-only token ends (default: never)")

    def handle(self, *args: Any, users: list[str], **options: Any) -> None:
        name, days, scope = options.get("read_only"), options.get("days"), scopes.given_in(options)
        if not name and (scope or days is not None):
            raise CommandError("Only a read-only token has a scope or an end. Add --read-only NAME.")
        if days is not None and not 1 <= days <= MOST_DAYS:
            raise CommandError(f"--days must be from 1 to {MOST_DAYS}.")
        if empty := [flag for flag, values in scope.items() if not values]:
            raise CommandError(f"--{empty[0]} names nothing. Leave it out to set no limit.")
        with transaction.atomic():
            if name:
                tokens = {user.username: _read_only(user, name, days, scope) for user in active_users(users)}
                noted = {"name": name, **scope, **({"days": days} if days else {})}
                log(None, "staff", "issue_read_token", {"users": list(tokens), **noted})
            else:
                tokens = {user.username: Token.issue(user) for user in active_users(users)}
                log(None, "staff", "issue_token", {"users": list(tokens)})
        self.stdout.write(json.dumps(tokens))


def _read_only(user: User, name: str, days: int | None, scope: dict[str, list[str]]) -> str:
    actor = load_actor(user.username)
    for flag in ("divisions", "stations"):
        for code in scope.get(flag, ()):
            if not actor or actor.sight.isdisjoint(ReadToken(**{flag: [code]}).station_codes()):
                raise CommandError(f"--{flag}: {user.username} does not see {code}, so nor could their token.")
    if METRICS in scope.get("only", ()) and not user.is_administrator:
        raise CommandError(f"--only: {METRICS} are for an administrator, and {user.username} is not one.")
    return ReadToken.issue(user, name, clock.now() + timedelta(days=days) if days else None, **scope)
