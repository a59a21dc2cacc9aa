from datetime import timedelta

from django.http import HttpResponse
from django.shortcuts import render

from railway_ops.errands.views import send
from railway_ops.evidence.span import SpanForm
from railway_ops.evidence.timeline import Timeline, records_of
from railway_ops.office.scope import Scope
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.forms import MomentField
from workflows import clock
from workflows.ledger import trust
from workflows.staff.models import Role
from workflows.wording import say

LONGEST_SPAN = timedelta(days=93)
MOST_RECORDS = 3000


class EvidenceForm(SpanForm):
    longest = LONGEST_SPAN
    too_long = say("The span must run forwards, for at most three months.")

    moment = MomentField(label=say("Show what was out of use at"), required=False)

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        start, end, moment = (self.cleaned_data[name] for name in ("start", "end", "moment"))
        if moment and not start <= moment < end:
            self.add_error("moment", say("This is outside the span."))


@signed_in
def evidence(request: Visit) -> HttpResponse:
    scope = Scope.of(request.actor, [Role.OFFICER], request.GET.get("division"))
    form = EvidenceForm(scope, request.GET if "start" in request.GET else None)
    context = {"scope": scope, "form": form, "fingerprint": trust.first_fingerprint()}
    if form.is_valid():
        stations, start, end, moment = (form.cleaned_data[name] for name in ("stations", "start", "end", "moment"))
        records = records_of(stations, start, end)
        if len(records) > MOST_RECORDS:
            form.add_error(
                "end", say("That is more than {most} rows. Choose a shorter span of days.", most=MOST_RECORDS)
            )
        elif request.method == "POST":
            span = {"start": clock.iso(start), "end": clock.iso(end), "moment": moment and clock.iso(moment)}
            return send(request, "evidence", say("Evidence"), stations=stations, **span)
        else:
            table = Timeline(stations, start, end, records).out_of_use(moment)
            context |= {"table": table, "records": len(records)}
    return render(request, "office/evidence.html", context)
