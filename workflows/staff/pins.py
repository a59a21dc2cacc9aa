"""Signing PINs. Six digits are easy to guess offline, so the hash also needs a key kept outside the database."""

import hmac
import re
from typing import TypeGuard

from argon2 import PasswordHasher
from argon2.exceptions import VerifyMismatchError
from django.conf import settings
from django.db import transaction

from workflows import keyring, sql
from workflows.staff.hashing import in_turn
from workflows.staff.models import User
from workflows.wording import say

MISSES_ALLOWED = 5
LOCKED = say("This PIN is locked after five wrong tries. Choose a new one under Account, with your password.")


class WrongPin(Exception):
    pass


def is_pin(pin: object) -> TypeGuard[str]:
    return isinstance(pin, str) and re.fullmatch("[0-9]{6}", pin) is not None


def choose(user: User, pin: str) -> None:
    key = keyring.fingerprint(keyring.PIN)
    user.pin_hash = f"{key}:{in_turn(_hasher().hash, _peppered(user, pin, key))}"
    user.pin_misses = 0
    user.save(update_fields=["pin_hash", "pin_misses"])


def check(username: str, pin: object) -> None:
    """Raise WrongPin unless this is the user's PIN. Call it outside a transaction, so that a miss is kept."""
    (user,) = sql.select(User, "WHERE username = %s", [username])
    if not user.pin_hash:
        raise WrongPin(say("{name} has no PIN yet. Choose one under Account.", name=user.name))
    if user.pin_misses >= MISSES_ALLOWED:
        raise WrongPin(LOCKED)
    if not is_pin(pin):
        # What cannot be a PIN is no guess, and costs no try.
        raise WrongPin(say("Enter your PIN of six digits to sign."))
    # Other guesses may lock it while this one is hashed. So right and wrong alike wait their turn at the row, and
    # one that comes too late is told only that it is locked.
    unlocked = "WHERE id = %s AND pin_misses < %s"
    try:
        key, _, hashed = user.pin_hash.partition(":")
        in_turn(_hasher().verify, hashed, _peppered(user, pin, key))
    except VerifyMismatchError:
        with transaction.atomic():
            sql.update(f"UPDATE workflows_user SET pin_misses = pin_misses + 1 {unlocked}", [user.pk, MISSES_ALLOWED])
            left = MISSES_ALLOWED - User.objects.get(pk=user.pk).pin_misses
        raise WrongPin(
            say("That is not the PIN. Tries left before it locks: {left}.", left=left) if left else LOCKED
        ) from None
    if not sql.update(f"UPDATE workflows_user SET pin_misses = 0 {unlocked}", [user.pk, MISSES_ALLOWED]):
        raise WrongPin(LOCKED)


def _hasher() -> PasswordHasher:
    return PasswordHasher(**settings.ARGON2_COST)


def _peppered(user: User, pin: str, key: str) -> bytes:
    # With the user's name in it, a hash copied to another user's row is worthless.
    return hmac.digest(keyring.secret_named(keyring.PIN, key), f"{user.username}:{pin}".encode(), "sha256")
