"""The morning meeting's page."""

from datetime import date

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from railway_ops.office.meeting import Meeting, latest_morning
from railway_ops.office.morning import RECONCILERS
from railway_ops.office.scope import Scope
from railway_ops.office.usual import DAY
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.forms import DayField
from workflows.staff.models import HEADQUARTERS
from workflows.wording import say


class MorningForm(forms.Form):
    day = DayField(label=say("Morning of"))

    def __init__(self, typed: str | None, latest: date) -> None:
        super().__init__({"day": typed or latest})
        # The next morning's 24 hours have begun, and can be read so far.
        self.last = latest + DAY

    def clean_day(self) -> date:
        day: date = self.cleaned_data["day"]
        if day > self.last:
            raise forms.ValidationError(str(say("{time} is in the future.", time=f"{day:%d-%m-%Y}")))
        return day


@signed_in
def meeting(request: Visit) -> HttpResponse:
    scope = Scope.of(request.actor, HEADQUARTERS, request.GET.get("division"), one=True)
    latest = latest_morning(scope.divisions[0])
    chosen = MorningForm(request.GET.get("day"), latest)
    found = Meeting(scope, chosen.cleaned_data["day"] if chosen.is_valid() else latest)
    standing = found.position.standing(scope.code)
    context = {
        "scope": scope,
        "one_division": True,
        "meeting": found,
        "chosen": chosen,
        "before": found.day - DAY,
        "after": found.day <= latest and found.day + DAY,
        "sides": {role.label: any(each.role == role for each in standing) for role in RECONCILERS},
    }
    return render(request, "office/meeting.html", context)
