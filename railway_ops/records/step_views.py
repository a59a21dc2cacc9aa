"""The addresses of the pages that open a record or take a step."""

from collections.abc import Callable
from typing import Any
from django.db.models import Exists, OuterRef, Q
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from railway_ops.web.access import Visit
from railway_ops.web.access import signed_in
from railway_ops.web.links import address_of
from railway_ops.records.opening_page import OpeningPage
from workflows.engine import gateway
from workflows.engine.inputs import Code, Moment
from workflows.engine.procedure import KINDS
from workflows.engine.refusals import Lead, Refused
from workflows.network.models import SIGNALS, Gear, GearKind, Station
from workflows.procedures.failure import Failure, Symptom
from workflows.procedures.obstruction import Obstruction
from workflows.procedures.report import Report
from workflows.staff.models import Role
from workflows.wording import say
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple
from django.http import Http404, HttpResponse
from django.shortcuts import render
from railway_ops.records import controls
from railway_ops.records import guests
from railway_ops.web.access import Visit
from railway_ops.web.access import find
from railway_ops.web.access import signed_in
from railway_ops.records.foresight import prompt
from railway_ops.records.step_page import StepPage
from workflows.engine.history import Line
from workflows.engine.history import entries_of
from workflows.engine.history import history
from workflows import clock
from workflows.engine.actor import OFFICER, is_outsider
from workflows.engine.corrections import author_of, correctable
from workflows.engine.inputs import Input
from workflows.wording import say
from railway_ops.records.correction_page import CorrectionPage
from railway_ops.web.kinds import SITES


@signed_in
def new_record(request: Visit, kind: str) -> HttpResponse:
    if kind not in SITES:
        raise Http404
    own: Callable[[Visit], OpeningPage] | None = SITES[kind].opening_page  # type: ignore[assignment]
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
    return (CorrectionPage if step == "correct" else StepPage)(request, record, declared, situation).respond()


