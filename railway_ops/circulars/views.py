"""Stations against circulars, and one station's list."""

import io
from collections import Counter
from typing import Any

from django.contrib import messages
from django.http import FileResponse, Http404, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import translation
from django.utils.text import slugify

from railway_ops.accounts.signing import SigningForm
from railway_ops.circulars import papers
from railway_ops.circulars.compliance import SETTLED, Item, Standing, Work, survey
from railway_ops.circulars.sweeping import sweep_soon
from railway_ops.errands.views import send
from railway_ops.office.scope import Scope
from railway_ops.spreadsheets.writing import WRITERS
from railway_ops.web.access import Visit, signed_in
from workflows import clock
from workflows.engine import gateway
from workflows.engine.refusals import Refused
from workflows.ledger.writing import division_chain, writing
from workflows.network.circulars import Adoption
from workflows.oversight.endorsements import Endorsement
from workflows.procedures.inspection import Inspection
from workflows.staff.models import Role
from workflows.wording import say

READERS = (Role.OFFICER, Role.MAINTAINER)


@signed_in
def overview(request: Visit) -> HttpResponseBase:
    scope = Scope.of(request.actor, READERS, request.GET.get("division"))
    works = survey(scope)
    if write := WRITERS.get(form := request.GET.get("as", "")):
        with translation.override(None):
            write(papers.sheet(works), file := io.BytesIO())
        file.seek(0)
        return FileResponse(file, as_attachment=True, filename=f"circulars-{clock.today()}.{form}")
    adoptions = Adoption.objects.filter(division__in=scope.divisions).select_related("circular").order_by("pk")
    circulars = {each.circular_id: each for each in reversed(adoptions)}
    columns = []
    for code, adoption in sorted(circulars.items(), key=lambda each: each[1].pk):
        counts = Counter(work.standing for work in works if work.adoption.circular_id == code)
        columns.append((adoption, [(each, counts[each]) for each in Standing if counts[each]]))
    found = {(work.station.code, work.adoption.circular_id): work for work in works}
    rows = [
        (station, [(column, found.get((code, column.circular_id))) for column, _ in columns])
        for code, station in scope.stations.items()
    ]
    # A Maintainer's every station is listed, since a tie tamper may come to any.
    rows = [
        row for row in rows if any(work for _, work in row[1]) or row[0].code in request.actor.stations(Role.MAINTAINER)
    ]
    return render(request, "circulars/overview.html", {"scope": scope, "columns": columns, "rows": rows})


def _verify(request: Visit, form: SigningForm, items: list[Item]) -> bool:
    if other := next((item for item in items if item.standing != Standing.TO_VERIFY), None):
        words = say("“{check}” cannot be verified. It stands as: {standing}.")
        form.add_error(None, words.given(check=other.words, standing=other.standing.label))
        return False
    waiting = [item.latest for item in items]
    steps = [gateway.Request(Inspection.KIND, "verify", {"version": each.version}, each.number) for each in waiting]
    if remarks := form.cleaned_data["remarks"]:
        steps += [gateway.Request(Inspection.KIND, "remark", {"text": remarks}, each.number) for each in waiting]
    try:
        gateway.submit(request.actor.user, *steps, pin=request.POST.get("pin"), passkey=form.passkey())
    except Refused as refusal:
        form.add_error(None, refusal.message)
    return not form.errors


def _exempt(form: SigningForm, items: list[Item], work: Work, exempt: bool) -> bool:
    if not (reason := form.cleaned_data["remarks"]):
        form.add_error("remarks", say("Give the reason."))
    elif signer := form.signer(Role.OFFICER):
        division, details = work.station.division_id, {"subjects": [each.subject for each in items], "exempt": exempt}
        with writing(division_chain(division)) as pen:
            what = Endorsement.What.EXEMPTION
            signer.endorse(pen, division, what, work.station.code, clock.today(), remarks=reason, details=details)
    return not form.errors


def at_station(theirs: Scope, code: str) -> Scope:
    if code not in theirs.stations:
        raise Http404
    return Scope({code: theirs.stations[code]}, [])


@signed_in
def station(request: Visit, code: str) -> HttpResponse:
    actor = request.actor
    scope = at_station(Scope.of(actor, READERS, None), code)
    works, is_officer, action = survey(scope), code in actor.stations(Role.OFFICER), request.POST.get("action")
    if circular := request.POST.get("certificate"):
        return send(request, "certificate", say("Compliance certificate"), station=code, circular=slugify(circular))
    items = [item for work in works for item in work.items]
    form = SigningForm(request, [[item.subject, item.standing, item.latest and item.latest.number] for item in items])
    ticked = [item for item in items if item.subject in request.POST.getlist("ticked")]
    if is_officer and form.is_current():
        if not ticked:
            form.add_error(None, say("Tick those that you have reviewed."))
        elif (
            _verify(request, form, ticked)
            if action == "verify"
            else _exempt(form, ticked, works[0], action == "exempt")
        ):
            sweep_soon()
            messages.success(request, say("Saved."))
            return redirect(request.path)
    context: dict[str, Any] = {"station": scope.stations[code], "works": works, "ticked": ticked, "settled": SETTLED}
    context |= {"form": is_officer and form, "may_check": code in actor.stations(Role.MAINTAINER)}
    return render(request, "circulars/station.html", context)
