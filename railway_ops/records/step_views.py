"""The addresses of the pages that open a record or take a step."""

from collections.abc import Callable

from django.http import Http404, HttpResponse

from railway_ops.records.correction_page import CorrectionPage
from railway_ops.records.opening_page import OpeningPage
from railway_ops.records.step_page import StepPage
from railway_ops.web.access import Visit, find, signed_in
from railway_ops.web.kinds import SITES, site_of
from workflows.engine.procedure import KINDS


@signed_in
def new_record(request: Visit, kind: str) -> HttpResponse:
    if kind not in SITES:
        raise Http404
    own: Callable[[Visit], OpeningPage] | None = SITES[kind].opening_page
    return (own(request) if own else OpeningPage(request, KINDS[kind])).respond()


@signed_in
def from_paper(request: Visit, kind: str) -> HttpResponse:
    if kind not in KINDS or "from_paper" not in KINDS[kind].steps:
        raise Http404
    return OpeningPage(request, KINDS[kind], "from_paper").respond()


@signed_in
def take_step(request: Visit, number: str, step: str) -> HttpResponse:
    situation = request.situation
    record = find(request, number)
    declared = record.steps.get(step)
    if declared is None or declared.opens or not declared.by:
        raise Http404
    page = site_of(record).step_pages.get(step, CorrectionPage if step == "correct" else StepPage)
    return page(request, record, declared, situation).respond()
