"""The installation's secrets. They live in files; the database holds only their fingerprints."""

import hashlib
import os
import secrets
from functools import cache
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.conf import settings
from django.db import models, transaction

LEDGER, PIN, SESSION = PURPOSES = ("ledger", "pin", "session")
# The key for push alerts signs no record, so it is not checked against the database as the others are.
PUSH = "push"


class KeyMismatch(Exception):
    """The keys on disk are not those that this database was made with."""


class Key(models.Model):
    purpose = models.CharField(max_length=20)
    fingerprint = models.CharField(max_length=32, unique=True)

    def __str__(self) -> str:
        return f"{self.purpose} key {self.fingerprint}"


def path(purpose: str) -> Path:
    return Path(settings.KEYS_DIR) / f"{purpose}.key"


def secret(purpose: str) -> bytes:
    file = f"{settings.KEYS_DIR}/{purpose}.key"
    # Read again when the file is replaced, so that a running server takes up a new key.
    status = os.stat(file)  # noqa: PTH116 (a Path would cost more than the signature)
    return _read(file, status.st_ino, status.st_mtime_ns)


@cache
def _read(file: str, *version: int) -> bytes:
    return bytes.fromhex(Path(file).read_text())


_private_key = cache(Ed25519PrivateKey.from_private_bytes)


def signing_key() -> Ed25519PrivateKey:
    return _private_key(secret(LEDGER))


def shown_of(purpose: str, material: bytes) -> bytes:
    """What a fingerprint is taken of. For the ledger that is the public key, so that an outsider can check it."""
    return _private_key(material).public_key().public_bytes_raw() if purpose == LEDGER else material


def fingerprint(purpose: str) -> str:
    return fingerprint_of(shown_of(purpose, secret(purpose)))


def fingerprint_of(material: bytes) -> str:
    return hashlib.sha256(material).hexdigest()[:32]


def retired_path(purpose: str, its_fingerprint: str) -> Path:
    return Path(settings.KEYS_DIR) / "retired" / f"{purpose}-{its_fingerprint}.key"


def secret_named(purpose: str, its_fingerprint: str) -> bytes:
    """The present key, or one that it has replaced."""
    if its_fingerprint == fingerprint(purpose):
        return secret(purpose)
    return bytes.fromhex(retired_path(purpose, its_fingerprint).read_text())


def public_keys() -> list[bytes]:
    """The ledger's key, and each that it has replaced. Of those, only the public half is kept."""
    retired = sorted(retired_path(LEDGER, "").parent.glob(f"{LEDGER}-*.key"))
    return [signing_key().public_key().public_bytes_raw(), *(bytes.fromhex(each.read_text()) for each in retired)]


def write_private(target: Path, content: bytes) -> None:
    """Write a file that only its owner can read: whole, or not at all."""
    target.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    draft = target.with_suffix(".new")
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
        if os.fstat(file.fileno()).st_uid == 0 and (owner := Path(settings.DATA_DIR).stat()).st_uid != 0:
            # The service may be running as the folder's owner, and reads a new key at once.
            os.fchown(file.fileno(), owner.st_uid, owner.st_gid)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(target)


def prepare() -> None:
    """Make keys for a new database. For any other, insist on the keys that it knows."""
    known = set(Key.objects.values_list("purpose", "fingerprint"))
    if not known:
        with transaction.atomic():
            for purpose in PURPOSES:
                if not path(purpose).exists():
                    write_private(path(purpose), secrets.token_hex(32).encode())
                Key.objects.create(purpose=purpose, fingerprint=fingerprint(purpose))
        return
    for purpose in PURPOSES:
        try:
            matches = (purpose, fingerprint(purpose)) in known
        except PermissionError:
            raise
        except (OSError, ValueError):
            matches = False
        if not matches:
            raise KeyMismatch(
                f"{path(purpose)} is missing, or is not the key that this database was made with. "
                "Put back the keys folder that belongs to the database."
            )
