"""What proves a form, and its seal: PAdES, by pyHanko."""

import io
from functools import cache
from typing import Any

from cryptography.hazmat.primitives.serialization import Encoding
from django.conf import settings
from django.urls import reverse
from pyhanko.keys import load_certs_from_pemder_data, load_private_key_from_pemder_data
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign.fields import SigSeedSubFilter
from pyhanko.sign.signers.functions import sign_pdf
from pyhanko.sign.signers.pdf_cms import SimpleSigner
from pyhanko.sign.signers.pdf_signer import PdfSignatureMetadata
from pyhanko.sign.timestamps.api import TimeStamper
from pyhanko_certvalidator.registry import SimpleCertificateStore

from railway_ops.printing import certificate
from railway_ops.printing.typesetting import CannotSeal, typeset
from railway_ops.witness.seals import stamped_if_prompt
from workflows.ledger import passkeys, trust
from workflows.ledger.checking import is_genuine
from workflows.ledger.models import Entry

__all__ = ["CannotSeal", "proof", "seal", "typeset", "verify_address"]

# Ample for all of a signature but its certificates, even with a key of 8,192 bits and a long name for its issuer.
SIGNATURE_BYTES = 4096


def verify_address(token: str) -> str:
    return (settings.PUBLIC_URL or "http://127.0.0.1:8000") + reverse("verify", args=[token])


def proof(entries: list[Entry]) -> dict[str, Any]:
    """What lets `verify` check the PDF on another machine."""
    # A seal over altered words would launder them.
    if altered := next((entry for entry in entries if not is_genuine(entry)), None):
        raise CannotSeal(f"{altered} does not match its signature. Run verify.")
    if fault := next(passkeys.faults_of(entries), None):
        raise CannotSeal(f"{fault} Run verify.")
    entries = [*entries, *passkeys.needed_for(entries)]
    keys = {"keys.json": trust.vouchers(trust.about_certificate(_signer().signing_cert.dump()))}
    signed = [{"body": entry.body, "signature": entry.signature} for entry in entries]
    return {"entries.json": signed} | keys if signed else keys


def _signer() -> Any:
    try:
        key, chain = certificate.read()
    except certificate.Unusable as error:
        raise CannotSeal(str(error)) from None
    return _loaded(key, b"".join(each.public_bytes(Encoding.PEM) for each in chain))


@cache
def _loaded(key: bytes, chain: bytes) -> Any:
    """Keyed by the two files' content, so that a new certificate is taken up without a restart."""
    own, *issuers = load_certs_from_pemder_data(chain)
    return SimpleSigner(own, load_private_key_from_pemder_data(key, None), SimpleCertificateStore.from_certs(issuers))


def seal(pdf: bytes) -> bytes:
    about = PdfSignatureMetadata("Seal", subfilter=SigSeedSubFilter.PADES, reason="Issued from the ledger")
    signer = _signer()
    # Left to find the room that it needs, pyHanko signs twice, which is a tenth of a form's time. It writes in hex.
    room = 2 * (SIGNATURE_BYTES + sum(len(each.dump()) for each in (signer.signing_cert, *signer.cert_registry)))

    def sign(stamper: TimeStamper | None, stamp_bytes: int) -> bytes:
        writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
        sealed: io.BytesIO = sign_pdf(writer, about, signer, stamper, bytes_reserved=room + 2 * stamp_bytes)
        return sealed.getvalue()

    certificate.warn_if_unfit()
    return stamped_if_prompt(sign)
