from typing import Any

from django.core.files.storage import default_storage
from django.http import FileResponse, Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from railway_ops.errands.models import Errand
from railway_ops.web.access import Visit, signed_in
from workflows.outbox.models import Job


def send(request: Visit, name: str, title: str, **given: Any) -> HttpResponse:
    return redirect("errand", Errand.send(request.actor.user, name, title, **given).token)


@signed_in
def progress(request: Visit, token: str) -> HttpResponse:
    errand = get_object_or_404(Errand, token=token, user=request.actor.user)
    fault = Job.objects.filter(subject=token).values_list("error", flat=True).first()
    response = render(request, "office/errand.html", {"errand": errand, "fault": fault})
    if not errand.finished_at:
        response["Refresh"] = "1"
    return response


@signed_in
def download(request: Visit, token: str) -> HttpResponseBase:
    errand = get_object_or_404(Errand, token=token, user=request.actor.user)
    # A transfer ends their sight of an export too.
    if not (
        default_storage.exists(errand.path) and errand.filename and request.actor.sight >= set(errand.outcome["sight"])
    ):
        raise Http404
    is_pdf = errand.filename.endswith(".pdf")
    return FileResponse(default_storage.open(errand.path), as_attachment=not is_pdf, filename=errand.filename)
