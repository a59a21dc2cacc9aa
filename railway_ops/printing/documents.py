"""Finding, asking for and serving sealed forms."""

import hashlib
from collections.abc import Iterator

from django.core.files.storage import default_storage
from django.http import FileResponse

from railway_ops.printing.models import Document
from workflows import clock
from workflows.engine.models import Record
from workflows.outbox import queue
from workflows.outbox.models import Job


def current(record: Record) -> Document | None:
    return Document.objects.filter(record=record.pk, version=record.version).first()


def ask_for(record: Record) -> str:
    """Put this record's form at the head of the queue, and say what has gone wrong with it so far."""
    job = queue.job(queue.SEAL, record.number, clock.now(), version=record.version)
    if not Job.objects.filter(key=job.key, awaited=True).exists():
        queue.add(job)
        Job.objects.filter(key=job.key).update(awaited=True)
    return sealing_fault(record)


def sealing_fault(record: Record) -> str:
    failed = Job.objects.filter(name=queue.SEAL, subject=record.number).exclude(error="")
    return failed.values_list("error", flat=True).first() or ""


def response(document: Document) -> FileResponse:
    name = f"{document.record.number.replace('/', '-')}-v{document.version}.pdf"
    return FileResponse(default_storage.open(document.path), filename=name, content_type="application/pdf")


def faults() -> Iterator[str]:
    for document in Document.objects.select_related("record").iterator():
        try:
            with default_storage.open(document.path) as file:
                if hashlib.sha256(file.read()).hexdigest() != document.sha256:
                    yield f"The stored form of {document} is altered."
        except FileNotFoundError:
            yield f"The stored form of {document} is missing."
