import json
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.db import transaction

from railway_ops.accounts.log import log
from railway_ops.backups.making import keys_lock
from railway_ops.management import scopes
from railway_ops.operations.environment import BadSetting, Environment
from railway_ops.operations.installation import PreparedCommand
from railway_ops.webhooks import events, signing
from railway_ops.webhooks.models import Endpoint
from workflows import clock
from workflows.ledger.following import Cursor
from workflows.ledger.models import Chain

LONGEST_URL = 2000


class Command(PreparedCommand):
    help = "Add a webhook and print its secret, or change one. What is not given stays as it is."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", type=scopes.slug, metavar="NAME")
        parser.add_argument("url", nargs="?", metavar="URL")
        parser.add_argument("--events", choices=Endpoint.Events.values, help="what it is sent (default: all)")
        scopes.add_flags(parser)
        parser.add_argument("--new-secret", action="store_true", help="the old one signs as well for 24 hours")

    def handle(self, *args: Any, name: str, url: str | None, new_secret: bool, **options: Any) -> None:
        if settings.DEMO:
            raise CommandError("The demo sends nothing to other systems.")
        given: dict[str, Any] = {**scopes.given_in(options), "events": options["events"], "url": url and _checked(url)}
        with keys_lock(), transaction.atomic():
            endpoint = Endpoint.objects.select_for_update().filter(name=name).first() or Endpoint(name=name)
            is_new, took_steps = not endpoint.pk, endpoint.events != Endpoint.Events.ALERTS
            if is_new and not url:
                raise CommandError(f"There is no webhook “{name}”. To add it, give its URL.")
            followed = set() if is_new or not took_steps else events.feed_of(endpoint).chains
            vars(endpoint).update({field: value for field, value in given.items() if value not in (None, "")})
            endpoint.cursor = str(_from_now(endpoint, followed))
            if new_secret and not is_new:
                endpoint.secret_replaced_at = clock.now()
            endpoint.save()
            shown = {"name": name, "to": endpoint.origin, "events": str(endpoint.events)}
            shown |= {flag: values for flag in scopes.FLAGS if (values := getattr(endpoint, flag))}
            log(None, "webhooks", "add" if is_new else "replace_secret" if new_secret else "change", shown)
            if is_new or new_secret:
                shown["secret"] = signing.make_secret(endpoint, keeping_old=not is_new)
        self.stdout.write(json.dumps(shown))


def _checked(url: str) -> str:
    try:
        url = Environment({"URL": url}).url("URL", "https", "http")
    except BadSetting as error:
        raise CommandError(str(error)) from None
    if not url.isascii() or " " in url or len(url) > LONGEST_URL:
        raise CommandError(f"URL must be at most {LONGEST_URL} ASCII characters, with no space.")
    if "@" in Endpoint(url=url).origin:
        raise CommandError("URL must hold no user name or password. The signature says who is calling.")
    return url


def _from_now(endpoint: Endpoint, followed: set[str]) -> Cursor:
    """It keeps its place in the chains that it followed, and is not sent the past of any other."""
    old = Cursor.parse(endpoint.cursor).places if followed else {}
    heads = dict(Chain.objects.values_list("name", "seq"))
    return Cursor(heads | {chain: old.get(chain, 0) for chain in followed})
