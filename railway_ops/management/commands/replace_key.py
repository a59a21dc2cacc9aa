import json
import secrets
from argparse import ArgumentParser
from typing import Any

from railway_ops.accounts.log import log
from railway_ops.accounts.models import Subscription
from railway_ops.alerts import push_key
from railway_ops.backups.making import keys_lock
from railway_ops.operations.installation import PreparedCommand
from railway_ops.printing import certificate
from workflows import keyring
from workflows.keyring import LEDGER, PUSH, SESSION
from workflows.ledger import trust

SEAL = "seal"


class Command(PreparedCommand):
    help = "Make a new key. Old signatures, seals and PINs still verify; a new session key signs everyone out."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("purpose", choices=[*keyring.PURPOSES, SEAL, PUSH])

    def handle(self, *args: Any, purpose: str, **options: Any) -> None:
        with keys_lock():
            changes = {"certificate": certificate.make()} if purpose == SEAL else _replace(purpose)
        if purpose in (PUSH, SESSION) and (phones := Subscription.objects.all().delete()[0]):
            self.stdout.write(f"Push alerts are now off on every phone ({phones}). Each owner must turn them on again.")
        log(None, "keys", f"replace_{purpose}", changes)
        self.stdout.write(f"The {purpose} key is replaced. Take a new backup.")


def _replace(purpose: str) -> dict[str, str]:
    """In an order that leaves the installation able to start, wherever it is cut short."""
    old, new = keyring.fingerprint(purpose), secrets.token_bytes(32)
    if purpose == PUSH:
        push_key.make()
        return {"was": old, "now": keyring.fingerprint(purpose)}
    shown = keyring.shown_of(purpose, new)
    if purpose != SESSION:
        kept = keyring.shown_of(purpose, keyring.secret(purpose))
        keyring.write_private(keyring.retired_path(purpose, old), kept.hex().encode())
    if purpose == LEDGER:
        vouchers = [*trust.succession(), trust.vouch(trust.about_key(shown))]
        keyring.write_private(trust.succession_path(), json.dumps(vouchers, indent=1).encode())
    keyring.Key.objects.create(purpose=purpose, fingerprint=keyring.fingerprint_of(shown))
    keyring.write_private(keyring.path(purpose), new.hex().encode())
    return {"was": old, "now": keyring.fingerprint(purpose)}
