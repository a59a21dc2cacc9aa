"""An officer sets the division's own times and limits, and what it keeps on paper."""

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from railway_ops.web.access import Visit, signed_in
from workflows.engine.actor import Actor
from workflows.engine.groups import Group
from workflows.engine.models import Held, Hold
from workflows.engine.procedure import KINDS
from workflows.ledger.writing import division_chain, station_chain, writing
from workflows.network.models import Division
from workflows.staff.models import Role
from workflows.wording import labels, listed, say, some_of

ESCALATIONS = [each for kind in KINDS.values() for each in kind.ESCALATIONS]
# Each with its least and its most.
LIMITS = {
    "morning_hour": (say("The hour at which the morning meeting’s 24 hours end, and the position is emailed"), 0, 23),
    "review_days": (say("Days after which a register’s review is overdue"), 1, 366),
    "repeat_hours": (say("Gear is a repeater if it fails again within this many hours"), 1, 2000),
    "repeat_count": (say("Or if it fails this many times"), 2, 50),
    "repeat_days": (say("Within this many days"), 1, 366),
    "long_detention": (say("Minutes of detention under one memo, in all, that open an investigation"), 1, 10_000),
}


class SettingsForm(forms.Form):
    def __init__(self, division: Division, request: Visit) -> None:
        super().__init__(request.POST or None)
        self.division = division
        self.fields["on_paper"] = forms.MultipleChoiceField(
            label=say("Kept on paper, and switched off here"),
            help_text=say("Nobody can then begin one. Earlier records stay readable."),
            choices=list(labels(Group).items()),
            widget=forms.CheckboxSelectMultiple,
            required=False,
            initial=division.on_paper,
        )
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

    def clean_on_paper(self) -> list[str]:
        groups: list[str] = self.cleaned_data["on_paper"]
        kinds = [name for name, kind in KINDS.items() if kind.GROUP in set(groups) - set(self.division.on_paper)]
        held = Hold.objects.filter(
            what=Held.OPEN, station__in=self.division.stations.values("code"), record__kind__in=kinds
        )
        if still_open := sorted(set(held.values_list("record__number", flat=True))):
            message = say("Still open: {numbers}. Switch it off when they have ended.", numbers=some_of(still_open, 10))
            raise forms.ValidationError(str(message))
        return groups


def _save(form: SettingsForm, actor: Actor) -> bool:
    division = form.division
    # With its stations locked, no record can be opened between the look for open ones and the switch.
    with writing(*map(station_chain, division.stations.values_list("code", flat=True))) as pen:
        if not form.is_valid():
            return False
        given = form.cleaned_data
        pen.minute(division_chain(division.code), "settings", "set", given, actor.user, actor.name)
        minutes = {each.name: given[each.name] for each in ESCALATIONS}
        columns = {name: given[name] for name in (*LIMITS, "on_paper")}
        Division.objects.filter(pk=division.pk).update(escalation=minutes, **columns)
    return True


@signed_in
def division_settings(request: Visit) -> HttpResponse:
    # An officer of a few stations does not set the times of all.
    postings = request.user.postings.filter(role=Role.OFFICER, stations=[]).select_related("division")
    divisions = {posting.division_id: posting.division for posting in postings}
    division = divisions.get(request.GET.get("division") or next(iter(divisions), ""))
    if division is None:
        raise Http404
    form = SettingsForm(division, request)
    if form.is_bound and _save(form, request.actor):
        messages.success(request, say("Saved. The new times apply to waits that begin from now."))
        return redirect(request.get_full_path())
    return render(request, "office/division.html", {"form": form, "division": division, "divisions": divisions})
