"""Issuing one version of a record's form, with its entries attached."""

import hashlib
import secrets
from itertools import chain

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from railway_ops.printing.composing import compose
from railway_ops.printing.documents import extent_now
from railway_ops.printing.models import Document
from railway_ops.printing.sealing import proof, seal, typeset, verify_address
from railway_ops.web.kinds import site_of
from railway_ops.web.qr import qr_code
from workflows import clock
from workflows.engine.history import entries_of
from workflows.engine.models import Record
from workflows.ledger import trust
from workflows.ledger.models import Entry


def issue(number: str, version: int, for_outsider: bool = False) -> None:
    """Seal the form of a record as it stood at this version, unless that is done already."""
    record = Record.objects.get(number=number)
    family = site_of(record).family(record)
    edition = {"record": record, "version": version, "extent": extent_now(record, family), "for_outsider": for_outsider}
    if Document.objects.filter(**edition).exists():
        return
    entries = _entries_up_to(number, version)
    related = [_entries_up_to(each.number, each.version) for each in family]
    attached = proof(list(chain(entries, *related)))
    if for_outsider:
        # The entries tell the status of gear, so a Loco Pilot's copy goes without them.
        del attached["entries.json"]
    token = secrets.token_urlsafe(16)
    address = verify_address(token)
    sealed = seal(typeset(compose(entries, related, for_outsider, address=address, qr=qr_code(address)), attached))
    document = Document(token=token, sha256=hashlib.sha256(sealed).hexdigest(), issued_at=clock.now(), **edition)
    document.signature = trust.vouch(document.claim)["signature"]
    default_storage.save(document.path, ContentFile(sealed))
    # Two workers may seal the same form at once, and the first one's stands.
    Document.objects.bulk_create([document], update_conflicts=True, unique_fields=edition, update_fields=["version"])


def _entries_up_to(number: str, version: int) -> list[Entry]:
    entries = entries_of(number)
    versions = [entry.content["changes"].get("version") for entry in entries]
    return entries[: versions.index(version) + 1]
