from django.http import Http404, HttpResponse
from django.shortcuts import render

from railway_ops.rulebook.diagrams import diagram, is_drawn, numbered_steps
from railway_ops.rulebook.entries import is_another_zones, rulebook
from railway_ops.web.access import Visit, signed_in
from workflows.engine.deciding import rules_of
from workflows.engine.models import NEW
from workflows.engine.procedure import KINDS
from workflows.wording import listed, say


@signed_in
def rules(request: Visit) -> HttpResponse:
    text = request.GET.get("q", "")[:100]
    found = [entry for entry in rulebook().values() if entry.mentions(text)]
    return render(request, "rulebook/rules.html", {"entries": found, "text": text, "kinds": KINDS.values()})


@signed_in
def rule(request: Visit, id: str) -> HttpResponse:
    if id not in rulebook():
        raise Http404
    return render(request, "rulebook/rule.html", {"entry": rulebook()[id]})


@signed_in
def procedure(request: Visit, kind: str) -> HttpResponse:
    if kind not in KINDS:
        raise Http404
    states = {NEW: say("Not yet opened"), **KINDS[kind].STATES}
    steps = [
        {
            "number": number,
            "step": step,
            "by": listed((party.name for party in step.by), "or") or say("It follows from another step."),
            "sources": listed((states[each] for each in step.sources), "or"),
            "targets": listed((states[each] for _, each in step.moves), "or"),
            "is_another_zones": is_another_zones(step.cites),
            "is_drawn": is_drawn(step),
            "rules": rules_of(step) if step.by else [],
        }
        for number, step in numbered_steps(KINDS[kind])
    ]
    return render(
        request, "rulebook/procedure.html", {"kind": KINDS[kind], "steps": steps, "diagram": diagram(KINDS[kind])}
    )
