"""The certificate that seals forms. An operator may put their own two files in place of these."""

import logging
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, load_pem_private_key
from django.conf import settings

from workflows import clock, keyring

logger = logging.getLogger(__name__)

TITLE = "Railway Ops installation"


def key_path() -> Path:
    return settings.KEYS_DIR / "seal.key"


def certificate_path() -> Path:
    return settings.KEYS_DIR / "seal.crt"


class Unusable(Exception):
    pass


def read() -> tuple[bytes, list[x509.Certificate]]:
    """The key, and the certificates in seal.crt: first the key's own, and then its issuers."""
    try:
        key, certificates = key_path().read_bytes(), certificate_path().read_bytes()
    except OSError as error:
        raise Unusable(f"{Path(error.filename).name} cannot be read: {error.strerror}.") from None
    return key, _chain(key, certificates)


@cache
def _chain(key: bytes, certificates: bytes) -> list[x509.Certificate]:
    try:
        public = load_pem_private_key(key, None).public_key()
    except (ValueError, TypeError):
        raise Unusable("seal.key cannot be read: it must be a PEM key with no passphrase.") from None
    try:
        found = x509.load_pem_x509_certificates(certificates)
    except ValueError:
        raise Unusable("seal.crt cannot be read: it must hold PEM certificates.") from None
    # Of two for the same key, the later is its renewal.
    found.sort(key=lambda each: (each.public_key() == public, each.not_valid_after_utc), reverse=True)
    if found[0].public_key() != public:
        raise Unusable("seal.key and seal.crt are not a pair: no certificate there is for this key.")
    return found


def expires_at() -> datetime | None:
    try:
        return read()[1][0].not_valid_after_utc
    except Unusable:
        return None


def warn_if_unfit() -> None:
    """Forms are sealed under an expired certificate all the same: a train may be waiting, and `verify` accepts them."""
    try:
        own = read()[1][0]
    except Unusable as error:
        logger.warning("No form can be sealed. %s", error)
        return
    if own.not_valid_after_utc < clock.now():
        logger.warning("seal.crt expired on %s. PDF readers will doubt new seals.", clock.day(own.not_valid_after_utc))
    elif own.not_valid_before_utc > clock.now():
        logger.warning("seal.crt begins on %s. PDF readers will doubt new seals.", clock.day(own.not_valid_before_utc))


def is_self_made() -> bool:
    try:
        return read()[1][0].issuer.rfc4514_string().startswith(f"CN={TITLE}")
    except Unusable:
        return False


def is_a_pair(key: bytes, certificate: bytes) -> bool:
    """The two files are replaced one after the other, and a seal made in between would never verify."""
    try:
        return bool(_chain(key, certificate))
    except Unusable:
        return False


def prepare() -> None:
    if not certificate_path().exists():
        make()
    warn_if_unfit()


def make() -> str:
    """A new key and its self-signed certificate, whose SHA-256 is given back."""
    key = ec.generate_private_key(ec.SECP256R1())
    title = f"{TITLE} {keyring.fingerprint(keyring.LEDGER)[:8]}"
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, title)])
    signing_only = x509.KeyUsage(True, True, *[False] * 7)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
        .not_valid_before(clock.now() - timedelta(days=1))
        .not_valid_after(clock.now() + timedelta(days=3650))
        .add_extension(signing_only, critical=True)
        .sign(key, hashes.SHA256())
    )
    keyring.write_private(key_path(), key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
    keyring.write_private(certificate_path(), certificate.public_bytes(Encoding.PEM))
    return certificate.fingerprint(hashes.SHA256()).hex()
