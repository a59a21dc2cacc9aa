"""An officer sets the division's own times and limits."""

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from railway_ops.web.access import Visit, signed_in
from workflows.engine.procedure import KINDS
from workflows.ledger.writing import division_chain, writing
from workflows.network.models import Division
from workflows.staff.models import Role
from workflows.wording import listed, say

ESCALATIONS = [each for kind in KINDS.values() for each in kind.ESCALATIONS]
# Each with its least and its most.
LIMITS = {
    "morning_hour": (say("The hour at which the morning position is emailed"), 0, 23),
    "review_days": (say("Days after which a register’s review is overdue"), 1, 366),
    "repeat_hours": (say("Gear is a repeater if it fails again within this many hours"), 1, 2000),
    "repeat_count": (say("Or if it fails this many times"), 2, 50),
    "repeat_days": (say("Within this many days"), 1, 366),
}


class SettingsForm(forms.Form):
    def __init__(self, division: Division, request: Visit) -> None:
        super().__init__(request.POST or None)
        for name, (label, least, most) in LIMITS.items():
            initial = getattr(division, name)
            self.fields[name] = forms.IntegerField(label=label, min_value=least, max_value=most, initial=initial)
        for each in ESCALATIONS:
            pattern = (
                say("Minutes before the end. Goes to: {who}.")
                if each.before
                else say("Minutes of waiting. Goes to: {who}.")
            )
            self.fields[each.name] = forms.IntegerField(
                label=each.words,
                help_text=pattern.given(who=listed(role.label for role in each.to)),
                min_value=1,
                max_value=1440,
                initial=division.escalation.get(each.name, each.minutes),
            )


@signed_in
def division_settings(request: Visit) -> HttpResponse:
    # An officer of a few stations does not set the times of all.
    postings = request.user.postings.filter(role=Role.OFFICER, stations=[]).select_related("division")
    divisions = {posting.division_id: posting.division for posting in postings}
    division = divisions.get(request.GET.get("division") or next(iter(divisions), ""))
    if division is None:
        raise Http404
    form = SettingsForm(division, request)
    if form.is_valid():
        given, actor = form.cleaned_data, request.actor
        with writing() as pen:
            pen.minute(division_chain(division.code), "settings", "set", given, actor.user, actor.name)
            minutes = {each.name: given[each.name] for each in ESCALATIONS}
            Division.objects.filter(pk=division.pk).update(escalation=minutes, **{name: given[name] for name in LIMITS})
        messages.success(request, say("Saved. The new times apply to waits that begin from now."))
        return redirect(request.get_full_path())
    return render(request, "office/division.html", {"form": form, "division": division, "divisions": divisions})
