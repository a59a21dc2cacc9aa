"""Finding, asking for and serving sealed forms."""

from collections.abc import Iterable, Iterator

from django.core.files.storage import default_storage
from django.http import FileResponse

from railway_ops.files.attachments import is_intact
from railway_ops.printing.models import Document
from railway_ops.web.kinds import site_of
from workflows import clock, keyring, sql
from workflows.engine.actor import Actor, is_outsider
from workflows.engine.models import Record
from workflows.ledger.trust import is_signed
from workflows.outbox import queue
from workflows.outbox.models import Job


def extent_of(family: Iterable[Record]) -> int:
    return sum(each.version for each in family)


def extent_now(record: Record, family: Iterable[Record]) -> int:
    return site_of(record).extent(record, family)


def current(record: Record, actor: Actor) -> Document | None:
    edition = {"version": record.version, "extent": extent_now(record, site_of(record).family(record))}
    return Document.objects.filter(record=record.pk, for_outsider=is_outsider(actor, record), **edition).first()


def ask_for(record: Record, actor: Actor) -> str:
    """Put this record's form at the head of the queue, and say what has gone wrong with it so far."""
    audience = {"for_outsider": True} if is_outsider(actor, record) else {}
    job = queue.job(queue.SEAL, record.number, clock.now(), version=record.version, **audience)
    if not Job.objects.filter(key=job.key, rank=queue.AWAITED).exists():
        queue.add(job)
        Job.objects.filter(key=job.key).update(rank=queue.AWAITED)
    return sealing_fault(record)


def sealing_fault(record: Record) -> str:
    failed = "SELECT error FROM workflows_job WHERE name = %s AND subject = %s AND error <> '' ORDER BY id"
    return next((error for (error,) in sql.rows(failed, [queue.SEAL, record.number])), "")


def response(document: Document) -> FileResponse:
    name = f"{document.record.number.replace('/', '-')}-v{document.version}.pdf"
    return FileResponse(default_storage.open(document.path), filename=name, content_type="application/pdf")


def faults() -> Iterator[str]:
    keys = keyring.public_keys()
    for document in Document.objects.select_related("record").iterator():
        if not (is_signed(document.claim, document.signature, keys) and is_intact(document.path, document.sha256)):
            yield f"The stored form of {document} is altered or missing."
