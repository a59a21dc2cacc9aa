"""Where a QR code leads. It needs no sign-in, so it tells nothing but whether the copy is genuine and the latest."""

import hashlib
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from railway_ops.errands.models import Errand
from railway_ops.printing import documents
from railway_ops.printing.models import Document
from railway_ops.web.kinds import site_of


def verify_copy(request: HttpRequest, token: str) -> HttpResponse:
    context: dict[str, Any]
    if document := Document.objects.select_related("record").filter(token=token).first():
        record, sha256 = document.record, document.sha256
        later = (record.version, documents.extent_now(record, site_of(record).family(record))) != (
            document.version,
            document.extent,
        )
        context = {"document": document, "sealed_at": document.issued_at, "later": later}
    elif paper := Errand.objects.filter(token=token).exclude(sha256="").first():
        sha256, context = paper.sha256, {"sealed_at": paper.finished_at}
    else:
        return render(request, "records/verify.html", status=404)
    upload = request.FILES.get("copy")
    matches = upload and hashlib.sha256(upload.read()).hexdigest() == sha256
    return render(request, "records/verify.html", context | {"upload": upload, "upload_matches": matches})
