from datetime import date, datetime, time
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import render

from railway_ops.desks.access import Visit, signed_in
from railway_ops.registers.columns import COLUMNS
from workflows import clock
from workflows.engine.archive import visible
from workflows.engine.flags import Flag
from workflows.engine.models import Refusal
from workflows.engine.procedure import KINDS
from workflows.staff.models import Role
from workflows.wording import say

PAGE = 50


class Day(django_filters.DateFilter):
    """One end of a span of IST days."""

    def __init__(self, label: str, lookup: str) -> None:
        super().__init__("began_at", lookup, label=label, widget=forms.DateInput({"type": "date"}))

    def filter(self, records: QuerySet[Any], value: date | None) -> QuerySet[Any]:
        if not value:
            return records
        edge = datetime.combine(
            max(value, date(2000, 1, 1)), time.min if self.lookup_expr == "gte" else time.max, clock.IST
        )
        return records.filter(**{f"began_at__{self.lookup_expr}": edge})


class RegisterFilter(django_filters.FilterSet):
    q = django_filters.CharFilter(label=say("Number or gear"), method="search", max_length=100)
    station = django_filters.ChoiceFilter("station_id", label=say("Station"), empty_label=say("All"))
    state = django_filters.ChoiceFilter(label=say("State"), empty_label=say("All"))
    flag = django_filters.ChoiceFilter(
        "flags", "icontains", label=say("Flag"), empty_label=say("Any"), choices=Flag.choices, method="flagged"
    )
    since = Day(say("From"), "gte")
    until = Day(say("To"), "lte")

    def search(self, records: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        return records.filter(Q(number__icontains=text) | Q(about__icontains=text))

    def flagged(self, records: QuerySet[Any], name: str, flag: str) -> QuerySet[Any]:
        # With its quotes, out-of-order does not also find time-out-of-order.
        return records.filter(flags__icontains=f'"{flag}"')


def _page(request: Visit, rows: QuerySet[Any]) -> tuple[list[Any], int | None]:
    """Newest first. Paging by key keeps its place while records are being added."""
    before = request.GET.get("before", "")
    if before.isascii() and before.isdigit() and len(before) < 18:
        rows = rows.filter(pk__lt=int(before))
    found = list(rows.order_by("-pk")[: PAGE + 1])
    return found[:PAGE], found[PAGE - 1].pk if len(found) > PAGE else None


def tabs(request: Visit) -> dict[str, Any]:
    return {"kinds": [KINDS[name] for name in COLUMNS], "reviews": Role.OFFICER in request.actor.roles}


@signed_in
def register(request: Visit, kind: str) -> HttpResponse:
    if kind not in COLUMNS or not request.actor.sight:
        raise Http404
    filters = RegisterFilter(request.GET, visible(KINDS[kind], request.actor))
    filters.filters["station"].extra["choices"] = [(code, code) for code in sorted(request.actor.sight)]
    filters.filters["state"].extra["choices"] = list(KINDS[kind].STATES.items())
    records, older = _page(request, filters.qs) if filters.is_valid() else ([], None)
    context = {
        "kind": KINDS[kind],
        "form": filters.form,
        "headings": [heading for heading, _ in COLUMNS[kind]],
        "rows": [(record, [(heading, cell(record)) for heading, cell in COLUMNS[kind]]) for record in records],
        "older": older,
    }
    return render(request, "registers/register.html", context | tabs(request))


@signed_in
def refusals(request: Visit) -> HttpResponse:
    if Role.OFFICER not in request.actor.roles:
        raise Http404
    # A slip in typing is kept too, but would bury those that matter.
    kept = Refusal.objects.filter(station__in=request.actor.stations(Role.OFFICER)).exclude(code="invalid")
    rows, older = _page(request, kept)
    steps = [(row, KINDS[row.kind].steps[row.step].label) for row in rows]
    return render(request, "registers/refusals.html", {"rows": steps, "older": older} | tabs(request))
