"""Making a form: PDF/A with its entries attached, sealed with PAdES."""

import hashlib
import io
import json
import secrets
from functools import cache
from itertools import chain
from typing import Any

from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.urls import reverse
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign.fields import SigSeedSubFilter
from pyhanko.sign.signers.functions import sign_pdf
from pyhanko.sign.signers.pdf_cms import SimpleSigner
from pyhanko.sign.signers.pdf_signer import PdfSignatureMetadata
from weasyprint import CSS, HTML, Attachment
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher

from railway_ops.fourteen import family_of
from railway_ops.history import entries_of
from railway_ops.printing import certificate
from railway_ops.printing.composing import compose, qr_code
from railway_ops.printing.documents import extent_of
from railway_ops.printing.models import Document
from workflows import clock
from workflows.engine.models import Record
from workflows.ledger.checking import is_genuine
from workflows.ledger.models import Entry


class CannotSeal(Exception):
    pass


def issue(number: str, version: int, for_outsider: bool = False) -> None:
    """Seal the form of a record as it stood at this version, unless that is done already."""
    record = Record.objects.get(number=number)
    family = family_of(record)
    edition = {"record": record, "version": version, "extent": extent_of(family), "for_outsider": for_outsider}
    if Document.objects.filter(**edition).exists():
        return
    entries = _entries_up_to(number, version)
    related = [_entries_up_to(each.number, each.version) for each in family]
    evidence = list(chain(entries, *related))
    # A seal over altered words would launder them.
    if altered := next((entry for entry in evidence if not is_genuine(entry)), None):
        raise CannotSeal(f"{altered} does not match its signature. Run verify.")
    token = secrets.token_urlsafe(16)
    address = (settings.PUBLIC_URL or "http://127.0.0.1:8000") + reverse("verify", args=[token])
    html = compose(entries, related, for_outsider, address=address, qr=qr_code(address))
    # The entries tell the status of gear, so a Loco Pilot's copy goes without them.
    sealed = _seal(_typeset(html, [] if for_outsider else evidence))
    document = Document(token=token, sha256=hashlib.sha256(sealed).hexdigest(), issued_at=clock.now(), **edition)
    default_storage.save(document.path, ContentFile(sealed))
    Document.objects.bulk_create([document], ignore_conflicts=True)


def _entries_up_to(number: str, version: int) -> list[Entry]:
    entries = entries_of(number)
    versions = [entry.content["changes"].get("version") for entry in entries]
    return entries[: versions.index(version) + 1]


@cache
def _house_style() -> tuple[Any, Any]:
    """Loaded once. WeasyPrint's objects must stay in one thread, and a worker has only one."""
    fonts, folder = FontConfiguration(), settings.PACKAGE_DIR / "static"
    return fonts, [CSS(filename=folder / name, font_config=fonts) for name in ("fonts.css", "print.css")]


def _typeset(html: str, entries: list[Entry]) -> bytes:
    fonts, stylesheets = _house_style()
    evidence = json.dumps([{"body": entry.body, "signature": entry.signature} for entry in entries], indent=1)
    attachment = Attachment(string=evidence, name="entries.json", description="Ledger entries", relationship="Source")
    # The page itself may fetch nothing: not a file, and not an address.
    page = HTML(string=html, url_fetcher=URLFetcher(allowed_protocols=()))
    pdf: bytes = page.write_pdf(
        stylesheets=stylesheets, font_config=fonts, pdf_variant="pdf/a-3b", attachments=[attachment] if entries else []
    )
    return pdf


def _seal(pdf: bytes) -> bytes:
    signer = SimpleSigner.load(str(certificate.key_path()), str(certificate.certificate_path()))
    if signer is None:
        raise CannotSeal("The sealing key or its certificate cannot be read.")
    about = PdfSignatureMetadata("Seal", subfilter=SigSeedSubFilter.PADES, reason="Issued from the ledger")
    sealed: io.BytesIO = sign_pdf(IncrementalPdfFileWriter(io.BytesIO(pdf)), about, signer)
    return sealed.getvalue()
