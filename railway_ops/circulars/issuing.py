"""A circular's own page, where an officer sets its terms; and issuing a new one with a plain checklist."""

from dataclasses import asdict
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import get_object_or_404, redirect, render

from railway_ops.accounts.signing import SigningForm
from railway_ops.circulars.sweeping import sweep_soon
from railway_ops.circulars.terms import terms_of
from railway_ops.circulars.views import READERS
from railway_ops.files import attachments
from railway_ops.files.attachments import attached_file
from railway_ops.office.scope import Scope
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.forms import DayField, TextField
from workflows import clock
from workflows.ledger.writing import Pen, division_chain, writing
from workflows.network.circulars import Adoption, Circular
from workflows.oversight.endorsements import Endorsement, Signer
from workflows.procedures.inspection import CHECKS, CheckName
from workflows.staff.models import Role
from workflows.wording import say

MOST_QUESTIONS = 30


class TermsForm(SigningForm):
    due = DayField(label=say("Due by"))
    document = forms.FileField(label=say("The order itself: a PDF or a photograph"), required=False)
    field_order = ["due", "document"]
    kept = ""

    def clean_document(self) -> dict[str, Any]:
        upload, user = self.cleaned_data["document"], self.request.actor.user
        file = attachments.store(upload, pdf_too=True) if upload else attachments.noted(self.data.get("kept", ""), user)
        self.kept = attachments.note_of(file, user) if file else ""
        return asdict(file) if file else {}

    def carried(self) -> QueryDict:
        typed = super().carried()
        typed["kept"] = self.kept
        return typed


class CircularForm(TermsForm):
    reference = TextField(say("Reference"))
    title = TextField(say("Title"))
    words = TextField(say("What it orders"), long=True)
    in_force = DayField(label=say("In force from"), initial=clock.today)
    yes = TextField(
        say("Questions to which the answer must be yes"),
        long=True,
        required=False,
        help_text=say("One on each line. Ask what can be seen, and not whether it passes."),
    )
    no = TextField(say("Questions to which the answer must be no"), long=True, required=False)
    field_order = ["reference", "title", "words", "in_force", "due", "yes", "no", "document"]

    def clean(self) -> None:
        if self.errors:
            return
        given = self.cleaned_data
        lines = ((line.strip(), answer == "yes") for answer in ("yes", "no") for line in given[answer].splitlines())
        given["checklist"] = [[question, answer] for question, answer in lines if question]
        if not 0 < len(given["checklist"]) <= MOST_QUESTIONS:
            self.add_error("yes", say("Give from one to {most} questions.", most=MOST_QUESTIONS))
        if given["due"] < given["in_force"]:
            self.add_error("due", say("This is before it comes into force."))


def _sign(signer: Signer, pen: Pen, adoption: Adoption, remarks: str) -> None:
    signed = {"topic": adoption.circular_id, "remarks": remarks, "details": terms_of(adoption)}
    signer.endorse(pen, adoption.division_id, Endorsement.What.CIRCULAR, adoption.division_id, adoption.due, **signed)
    sweep_soon()


@signed_in
def new_circular(request: Visit) -> HttpResponse:
    scope = Scope.of(request.actor, [Role.OFFICER], request.GET.get("division"), one=True)
    if not scope.is_whole_for(scope.stations):
        raise Http404
    issued = Circular.objects.filter(code__startswith=f"{scope.code.lower()}-", checks=[CheckName.CHECKLIST])
    form = CircularForm(request, files=request.FILES or None)
    if signer := form.signer(Role.OFFICER):
        given = form.cleaned_data
        with writing(division_chain(scope.code)) as pen:
            if issued.filter(reference=given["reference"]).exists():
                form.add_error("reference", say("A circular with this reference has been issued already."))
            else:
                circular = Circular.objects.create(
                    code=f"{scope.code.lower()}-{issued.count() + 1}",
                    checks=[CheckName.CHECKLIST.value],
                    **{name: given[name] for name in ("reference", "title", "words", "in_force", "checklist")},
                )
                terms = {"division_id": scope.code, "due": given["due"], "document": given["document"]}
                _sign(signer, pen, Adoption.objects.create(circular=circular, **terms), given["remarks"])
                messages.success(request, say("The circular is issued."))
                return redirect("circulars")
    return render(request, "circulars/new.html", {"scope": scope, "form": form, "one_division": True})


def _adoption(request: Visit, pk: int) -> tuple[Adoption, Scope]:
    adoption = get_object_or_404(Adoption.objects.select_related("circular"), pk=pk)
    return adoption, Scope.of(request.actor, READERS, adoption.division_id)


@signed_in
def circular_page(request: Visit, pk: int) -> HttpResponse:
    adoption, scope = _adoption(request, pk)
    may_set = scope.is_whole_for(request.actor.stations(Role.OFFICER))
    form = TermsForm(request, str(adoption.due), files=request.FILES or None, initial={"due": adoption.due})
    if may_set and (signer := form.signer(Role.OFFICER)):
        given = form.cleaned_data
        with writing(division_chain(scope.code)) as pen:
            adoption.due, adoption.document = given["due"], given["document"] or adoption.document
            adoption.escalated_on = None
            adoption.save()
            _sign(signer, pen, adoption, given["remarks"])
        messages.success(request, say("Saved."))
        return redirect(request.path)
    signed = Endorsement.objects.filter(what=Endorsement.What.CIRCULAR, place=scope.code, topic=adoption.circular_id)
    context: dict[str, Any] = {"adoption": adoption, "circular": adoption.circular, "form": may_set and form}
    context |= {"checks": [CHECKS[name] for name in adoption.circular.checks], "signatures": signed.order_by("pk")}
    return render(request, "circulars/circular.html", context)


@signed_in
def document(request: Visit, pk: int) -> HttpResponseBase:
    adoption, _ = _adoption(request, pk)
    if not adoption.document:
        raise Http404
    return attached_file(adoption.document, adoption.circular_id)
