"""The VAPID key, by which a push service knows that a message is from the site that a phone subscribed to."""

from base64 import urlsafe_b64encode

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from workflows import keyring


def prepare() -> None:
    """Make one where there is none, as in the first release's data folder or backup."""
    if not keyring.path(keyring.PUSH).exists():
        make()


def make() -> None:
    number = ec.generate_private_key(ec.SECP256R1()).private_numbers().private_value
    keyring.write_private(keyring.path(keyring.PUSH), f"{number:064x}".encode())


def private() -> ec.EllipticCurvePrivateKey:
    return ec.derive_private_key(int.from_bytes(keyring.secret(keyring.PUSH)), ec.SECP256R1())


def public() -> str:
    """As a browser's `applicationServerKey` takes it."""
    point = private().public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
    return urlsafe_b64encode(point).decode().rstrip("=")
