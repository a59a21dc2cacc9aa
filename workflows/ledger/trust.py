"""Which keys an outsider may trust, starting from one fingerprint that they were given. It needs no database.

A voucher is a ledger key's signature on another key, on the certificate that seals forms, or on an archive's manifest.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from django.conf import settings

from workflows import keyring

Voucher = Mapping[str, str]
KEY, RETIRED = "key ", "retired key "


def is_signed(text: str, signature: str, keys: Iterable[bytes]) -> bool:
    for key in keys:
        try:
            Ed25519PublicKey.from_public_bytes(key).verify(bytes.fromhex(signature), text.encode())
        except (InvalidSignature, ValueError):
            continue
        return True
    return False


def about_key(public: bytes) -> str:
    return f"{KEY}{public.hex()}"


def about_certificate(der: bytes) -> str:
    return f"certificate {hashlib.sha256(der).hexdigest()}"


def about_manifest(manifest: bytes) -> str:
    return f"manifest {hashlib.sha256(manifest).hexdigest()}"


def vouch(claim: str) -> dict[str, str]:
    key = keyring.signing_key()
    return {"by": key.public_key().public_bytes_raw().hex(), "for": claim, "signature": key.sign(claim.encode()).hex()}


def succession_path() -> Path:
    return Path(settings.KEYS_DIR) / "succession.json"


def succession() -> list[Voucher]:
    """Each replaced key's word for the one that followed it."""
    return list(json.loads(succession_path().read_text())) if succession_path().exists() else []


def first_fingerprint() -> str:
    """The one to hand out: everything that the installation ever seals can be traced to its first key."""
    first = next(iter(succession()), None)
    return keyring.fingerprint_of(bytes.fromhex(first["by"])) if first else keyring.fingerprint(keyring.LEDGER)


def vouchers(*claims: str) -> list[Voucher]:
    """With these, the present fingerprint or any earlier one leads to these claims, and to every entry's key."""
    retired = keyring.public_keys()[1:]
    return [*succession(), *map(vouch, [*(f"{RETIRED}{key.hex()}" for key in retired), *claims])]


class Trust:
    """Trust passes forwards, from each key to the next. An earlier key is trusted for its entries and nothing more,
    so whoever is given the new fingerprint is safe from a key that has leaked."""

    def __init__(self, fingerprint: str, given: list[Voucher], vouching: Iterable[bytes] = ()) -> None:
        sound = [each for each in given if is_signed(each["for"], each["signature"], [bytes.fromhex(each["by"])])]
        signers = (bytes.fromhex(each["by"]) for each in sound)
        keys = {*vouching, *(key for key in signers if keyring.fingerprint_of(key) == fingerprint)}
        self.claims: set[str] = set()
        while more := {each["for"] for each in sound if bytes.fromhex(each["by"]) in keys} - self.claims:
            self.claims |= more
            keys |= self._named(KEY)
        self.keys = keys | self._named(RETIRED)

    def _named(self, as_a: str) -> set[bytes]:
        return {bytes.fromhex(claim.removeprefix(as_a)) for claim in self.claims if claim.startswith(as_a)}
