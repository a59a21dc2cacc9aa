"""What an administrator, or the command line, may do to an account."""

from axes.utils import reset
from django.db import transaction
from django_otp.plugins.otp_totp.models import TOTPDevice

from railway_ops.accounts import sessions
from railway_ops.accounts.leaving import seeing_off
from railway_ops.accounts.log import log
from workflows.ledger import passkeys
from workflows.staff.models import Token, User

# In a session, the fingerprint of the passkey that opened it.
SIGNED_IN_WITH = "passkey"


@transaction.atomic
def reset_password(user: User, by: User | None = None, **noted: str) -> str:
    password = user.issue_one_time_password()
    user.save(update_fields=["password", "password_is_one_time"])
    Token.objects.filter(user=user).delete()
    user.subscriptions.all().delete()
    # Whoever knew the old password may have added one, and it would let them choose the new password.
    passkeys.revoke(user, by)
    reset(username=user.username)
    log(by, "staff", "reset_password", {"user": user.username, **noted})
    return password


@transaction.atomic
def reset_pin(user: User, by: User | None = None) -> None:
    """They choose another with their password. Their token goes, since it could set a first PIN without that."""
    User.objects.filter(pk=user.pk).update(pin_hash="", pin_misses=0)
    Token.objects.filter(user=user).delete()
    log(by, "staff", "reset_pin", {"user": user.username})


@transaction.atomic
def reset_totp(user: User, by: User | None = None) -> None:
    TOTPDevice.objects.filter(user=user).delete()
    log(by, "staff", "reset_totp", {"user": user.username})


@transaction.atomic
def unlock(user: User, by: User, **noted: str) -> None:
    reset(username=user.username)
    log(by, "staff", "unlock", {"user": user.username, **noted})


@transaction.atomic
def revoke_token(user: User, by: User | None = None) -> None:
    Token.objects.filter(user=user).delete()
    user.read_tokens.all().delete()
    log(by, "staff", "revoke_token", {"user": user.username})


@transaction.atomic
def revoke_read_token(user: User, name: str, by: User | None = None) -> bool:
    """Says whether there was one."""
    found, _ = user.read_tokens.filter(name=name).delete()
    if found:
        log(by, "staff", "revoke_read_token", {"user": user.username, "name": name})
    return bool(found)


@transaction.atomic
def revoke_passkey(user: User, fingerprint: str, by: User, sparing: str | None = None) -> None:
    """A lost phone that signed in with it is signed out too. `sparing` is the session in which its owner is asking."""
    if passkeys.revoke(user, by, fingerprint):
        sessions.end_those_with(SIGNED_IN_WITH, [fingerprint], sparing)


@transaction.atomic
def set_active(user: User, is_active: bool, by: User | None = None) -> None:
    with seeing_off([user.username], by):
        User.objects.filter(pk=user.pk).update(is_active=is_active)
    Token.objects.filter(user=user).delete()
    if not is_active:
        user.read_tokens.all().delete()
    log(by, "staff", "activate" if is_active else "deactivate", {"user": user.username})
