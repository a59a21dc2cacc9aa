"""The railway's own certificate, in place of the self-signed one."""

import io
import shutil
from datetime import timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from django.core.management import call_command
from pyhanko.pdf_utils.reader import PdfFileReader

from railway_ops.printing import certificate, sealing
from tests.cast import fail, seal, sm
from workflows import clock
from workflows.ledger import trust

pytestmark = pytest.mark.usefixtures("railway", "own_keys")

ISSUERS_KEY, KEY = ec.generate_private_key(ec.SECP256R1()), rsa.generate_private_key(65537, 2048)


@pytest.fixture
def own_keys(settings, tmp_path):
    settings.KEYS_DIR = shutil.copytree(settings.KEYS_DIR, tmp_path / "keys")


def issued(name, key, days):
    issuer, subject = (x509.Name.from_rfc4514_string(f"CN={each}") for each in ("Zone", name))
    builder = x509.CertificateBuilder(issuer, subject, key.public_key(), x509.random_serial_number())
    builder = builder.not_valid_before(clock.now() - timedelta(days=400))
    return builder.not_valid_after(clock.now() + timedelta(days=days)).sign(ISSUERS_KEY, hashes.SHA256())


def install(*certificates):
    certificate.key_path().write_bytes(KEY.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
    certificate.certificate_path().write_bytes(b"".join(each.public_bytes(Encoding.PEM) for each in certificates))


def sealed_and_checked(folder):
    memo = fail()
    seal(memo)
    (folder / "form.pdf").write_bytes(pdf := sm.browser().get(f"{memo.page}/pdf").getvalue())
    call_command("verify", folder / "form.pdf", fingerprint=trust.first_fingerprint())
    return PdfFileReader(io.BytesIO(pdf)).embedded_signatures[0]


@pytest.mark.parametrize("order", [1, -1], ids=["issuer last", "issuer first"])
def test_a_certificate_with_its_issuer_seals_and_the_seal_carries_both(order, tmp_path, caplog):
    own = issued("Division", KEY, days=90)
    install(*[own, issued("Zone", ISSUERS_KEY, days=900)][::order])
    found = sealed_and_checked(tmp_path)
    names = [each.subject.native["common_name"] for each in (found.signer_cert, *found.other_embedded_certs)]
    assert names == ["Division", "Zone"]
    assert (certificate.expires_at(), "seal.crt" in caplog.text) == (own.not_valid_after_utc, False)


def test_an_expired_certificate_is_warned_of_at_start_up_and_at_each_seal(tmp_path, caplog):
    install(issued("Division", KEY, days=-2))
    certificate.prepare()
    assert caplog.text.count("seal.crt expired on") == 1
    sealed_and_checked(tmp_path)
    assert caplog.text.count("seal.crt expired on") > 1


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda: install(issued("Zone", ISSUERS_KEY, days=9)), "are not a pair"),
        (lambda: certificate.key_path().unlink(), "seal.key cannot be read: No such file"),
        (lambda: certificate.key_path().write_text("secret"), "PEM key with no passphrase"),
        (lambda: certificate.certificate_path().write_bytes(b"\x30\x82"), "must hold PEM certificates"),
    ],
)
def test_files_that_cannot_seal_are_told_apart(spoil, cause, caplog):
    spoil()
    certificate.prepare()
    assert cause in caplog.text
    with pytest.raises(sealing.CannotSeal, match=cause):
        sealing.proof([])
