"""The certificate that seals forms. An operator may put their own two files in place of these."""

from datetime import datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, load_pem_private_key
from django.conf import settings

from workflows import clock, keyring


def key_path() -> Path:
    return settings.KEYS_DIR / "seal.key"


def certificate_path() -> Path:
    return settings.KEYS_DIR / "seal.crt"


def expires_at() -> datetime | None:
    try:
        return x509.load_pem_x509_certificate(certificate_path().read_bytes()).not_valid_after_utc
    except (OSError, ValueError):
        return None


def is_a_pair(key: bytes, certificate: bytes) -> bool:
    """The two files are replaced one after the other, and a seal made in between would never verify."""
    return load_pem_private_key(key, None).public_key() == x509.load_pem_x509_certificate(certificate).public_key()


def prepare() -> None:
    if not certificate_path().exists():
        make()


def make() -> str:
    """A new key and its self-signed certificate, whose SHA-256 is given back."""
    key = ec.generate_private_key(ec.SECP256R1())
    title = f"Railway Ops installation {keyring.fingerprint(keyring.LEDGER)[:8]}"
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
