"""An officer sets the division's times for escalation."""

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from railway_ops.desks.access import Visit, signed_in
from workflows.engine.procedure import KINDS
from workflows.ledger.writing import Pen, division_chain
from workflows.network.models import Division
from workflows.staff.models import Role
from workflows.wording import listed, say

ESCALATIONS = [each for kind in KINDS.values() for each in kind.ESCALATIONS]


class MinutesForm(forms.Form):
    def __init__(self, division: Division, request: Visit) -> None:
        super().__init__(request.POST or None)
        for each in ESCALATIONS:
            who = listed(role.label for role in each.to)
            hint = (
                say("Minutes before the end. Goes to: {who}.", who=who)
                if each.before
                else say("Minutes of waiting. Goes to: {who}.", who=who)
            )
            initial = division.escalation.get(each.name, each.minutes)
            self.fields[each.name] = forms.IntegerField(
                label=each.words, help_text=hint, min_value=1, max_value=1440, initial=initial
            )


@signed_in
def escalation(request: Visit) -> HttpResponse:
    # An officer of a few stations does not set the times of all.
    postings = request.user.postings.filter(role=Role.OFFICER, stations=[]).select_related("division")
    divisions = {posting.division_id: posting.division for posting in postings}
    division = divisions.get(request.GET.get("division") or next(iter(divisions), ""))
    if division is None:
        raise Http404
    form = MinutesForm(division, request)
    if form.is_valid():
        with transaction.atomic():
            pen, actor = Pen(), request.actor
            pen.minute(division_chain(division.code), "escalation", "set", form.cleaned_data, actor.user, actor.name)
            Division.objects.filter(pk=division.pk).update(escalation=form.cleaned_data)
            pen.save()
        messages.success(request, say("Saved. The new times apply to waits that begin from now."))
        return redirect(request.get_full_path())
    return render(request, "desks/escalation.html", {"form": form, "division": division, "divisions": divisions})
