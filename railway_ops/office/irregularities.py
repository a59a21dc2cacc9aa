"""The officer's queue of flags and refused attempts."""

from collections import defaultdict
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render

from railway_ops.accounts.signing import SigningForm
from railway_ops.office.scope import Scope
from railway_ops.registers.register import FLAGS
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.forms import PAGE, whole_number
from workflows import clock
from workflows.engine import search
from workflows.engine.history import step_of
from workflows.engine.procedure import KINDS
from workflows.ledger.writing import division_chain, writing
from workflows.oversight.endorsements import Endorsement, Signer
from workflows.oversight.irregularities import Irregularity
from workflows.staff.models import Role
from workflows.wording import say

WAITING = Q(grave=True, sign_off=None)
SHOWN = {
    "": (say("To review"), WAITING),
    "signed": (say("Signed off"), Q(sign_off__isnull=False)),
    "everyday": (say("Everyday ones"), Q(grave=False)),
    "all": (say("All"), Q()),
}


class QueueFilter(forms.Form):
    q = forms.CharField(label=say("Number, name or words"), required=False, max_length=100)
    show = forms.ChoiceField(label=say("Show"), required=False, choices=[(key, each[0]) for key, each in SHOWN.items()])

    def apply(self, rows: QuerySet[Irregularity]) -> QuerySet[Irregularity]:
        if not self.is_valid():
            return rows.none()
        rows = rows.filter(SHOWN[self.cleaned_data["show"]][1])
        if text := self.cleaned_data["q"]:
            flags = [flag for flag, words in FLAGS.items() if text.casefold() in f"{words!s} {flag}".casefold()]
            wanted = Q(code__in=[text, *flags]) | Q(station=text.upper()) | Q(record__in=search.matching(text))
            for column in ("name", "refusal__number", "refusal__message", "refusal__source"):
                wanted |= Q(**{f"{column}__icontains": text})
            rows = rows.filter(wanted)
        return rows


def _described(row: Irregularity) -> dict[str, Any]:
    if row.refusal:
        tried = say("Refused: {reason}", reason=step_of(KINDS[row.refusal.kind], row.refusal.step).label)
        return {"row": row, "title": tried, "number": row.refusal.number, "words": row.refusal.message}
    assert row.record is not None
    return {"row": row, "title": FLAGS[row.code], "number": row.record.number, "words": row.record.about}


def _sign_off(signer: Signer, scope: Scope, ticked: QuerySet[Irregularity], form: SigningForm) -> int | None:
    """Sign off the ticked rows, and count them. If another signature has taken any, sign none and return None."""
    with writing(*(division_chain(each.code) for each in scope.divisions)) as pen:
        earlier = Endorsement.objects.filter(pk__in=ticked.values("sign_off")).order_by("pk")
        if others := [each for each in earlier if not form.repeats(each)]:
            form.comes_after(others)
            return None
        by_division = defaultdict(list)
        for row in ticked.filter(WAITING):
            by_division[scope.stations[row.station].division_id].append(row)
        for division, rows in by_division.items():
            items = [
                [each["row"].pk, each["row"].code, each["number"], each["words"]] for each in map(_described, rows)
            ]
            signed = {"details": {"items": items}, "remarks": form.cleaned_data["remarks"]}
            sign_off = signer.endorse(pen, division, Endorsement.What.SIGN_OFF, division, clock.today(), **signed)
            Irregularity.objects.filter(pk__in=[row.pk for row in rows]).update(sign_off=sign_off)
    return ticked.exclude(sign_off=None).count()


@signed_in
def irregularities(request: Visit) -> HttpResponse:
    scope = Scope.of(request.actor, [Role.OFFICER], request.GET.get("division"))
    theirs = Irregularity.objects.filter(station__in=scope.stations).select_related("record", "refusal", "sign_off")
    form, ticked = SigningForm(request), list(filter(None, map(whole_number, request.POST.getlist("ticked"))))
    if form.is_valid() and not ticked:
        form.add_error(None, say("Tick those that you have reviewed."))
    signer = form.signer(Role.OFFICER)
    if signer and (count := _sign_off(signer, scope, theirs.filter(pk__in=ticked), form)):
        messages.success(request, say("Signed off: {count}.", count=count))
        return redirect(request.get_full_path())
    if form.is_valid():
        form.add_error(None, say("This has changed since you opened the page. Read it again."))
    filters = QueueFilter(request.GET)
    rows = filters.apply(theirs).order_by("-pk")
    if before := whole_number(request.GET.get("before")):
        rows = rows.filter(pk__lt=before)
    found = list(rows[: PAGE + 1])
    context = {
        "scope": scope,
        "filters": filters,
        "items": list(map(_described, found[:PAGE])),
        "ticked": ticked,
        "waiting": theirs.filter(WAITING).count(),
        "older": found[PAGE - 1].pk if len(found) > PAGE else None,
        "form": any(row.grave and not row.sign_off for row in found[:PAGE]) and form,
    }
    context["forestalled"] = not context["form"] and form.errors and form
    return render(request, "office/irregularities.html", context)
