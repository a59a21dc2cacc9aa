"""Blank numbered forms, printed ahead for when the link is down."""

from django import forms
from django.db.models import Max
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import translation

from railway_ops.printing.models import Blanks
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.kinds import SITES
from workflows import clock
from workflows.engine.models import Record
from workflows.engine.procedure import KINDS
from workflows.ledger.writing import division_chain, writing
from workflows.network.models import Station
from workflows.wording import say


def _with_blanks() -> list[tuple[str, str]]:
    return [(name, site.kind.TITLE) for name, site in SITES.items() if site.blank]


class BlanksForm(forms.Form):
    kind = forms.ChoiceField(label=say("Form"), choices=_with_blanks)
    count = forms.IntegerField(label=say("How many"), min_value=1, max_value=50, initial=10)


@signed_in
def paper(request: Visit) -> HttpResponse:
    if not (code := request.actor.on_duty_at):
        raise Http404
    runs = Blanks.objects.filter(station=code)
    form = BlanksForm(request.POST or None)
    if form.is_valid():
        chain = division_chain(Station.objects.get(code=code).division_id)
        with writing(chain) as pen:
            last = runs.aggregate(last=Max("last"))["last"] or 0
            kind, count = form.cleaned_data["kind"], form.cleaned_data["count"]
            run = Blanks.objects.create(
                station=code, kind=kind, first=last + 1, last=last + count, printed_at=clock.now()
            )
            pen.minute(chain, f"blanks {code}", "print", {kind: run.numbers}, request.actor.user, request.actor.name)
        return redirect("blanks", run.pk)
    latest = list(runs.order_by("-pk")[:10])
    used = Record.objects.filter(station=code, paper_number__in=[number for run in latest for number in run.numbers])
    entered = set(used.values_list("paper_number", flat=True))
    rows = [(run, KINDS[run.kind], len(entered.intersection(run.numbers))) for run in latest]
    kinds = [site.kind for site in SITES.values() if "from_paper" in site.kind.steps]
    return render(request, "desks/paper.html", {"form": form, "runs": rows, "kinds": kinds})


@signed_in
def blanks(request: Visit, pk: int) -> HttpResponse:
    run = get_object_or_404(Blanks, pk=pk, station=request.actor.on_duty_at)
    site = SITES[run.kind]
    context = {"run": run, "blank": site.blank, "station": Station.objects.get(code=run.station)}
    context |= site.blank_context(run.station, request.situation.yard)
    with translation.override(None):
        return render(request, "printing/blanks.html", context)
