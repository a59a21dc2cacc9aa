"""An officer signs a station's registers as reviewed up to a day, and sees which are overdue."""

from datetime import date, timedelta

from django import forms
from django.contrib import messages
from django.db.models import Max
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from railway_ops.accounts.signing import SigningForm
from railway_ops.office.scope import Scope
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.forms import DayField
from railway_ops.web.kinds import SITES
from railway_ops.web.tables import Link, Row, Table, Tags
from workflows import clock
from workflows.engine.procedure import KINDS
from workflows.ledger.writing import division_chain, writing
from workflows.network.models import Interlocking, Station
from workflows.oversight.endorsements import Endorsement
from workflows.staff.models import Role
from workflows.wording import say

REVIEWS = Endorsement.objects.filter(what=Endorsement.What.REVIEW)


def reviewed() -> list[str]:
    return [name for name, site in SITES.items() if site.reviewed]


def overdue(station: Station, day: date | None) -> bool:
    return day is None or clock.today() - day > timedelta(days=station.division.review_days)


@signed_in
def reviews(request: Visit) -> HttpResponse:
    scope = Scope.of(request.actor, [Role.OFFICER], request.GET.get("division"))
    latest = REVIEWS.filter(place__in=scope.stations).values_list("place", "topic").annotate(Max("day"))
    up_to = {(code, kind): day for code, kind, day in latest}
    late: list[Row] = []
    done: list[Row] = []
    # A halt with no interlocking keeps none of these registers.
    for code, station in (each for each in scope.stations.items() if each[1].interlocking != Interlocking.NONE):
        days = [up_to.get((code, kind)) for kind in reviewed()]
        cells = [
            Tags([say("Overdue: {day}", day=f"{day:%d-%m-%Y}") if day else say("Never reviewed")])
            if overdue(station, day)
            else day
            for day in days
        ]
        is_late = any(overdue(station, day) for day in days)
        (late if is_late else done).append([Link(station, reverse("review", args=[code])), *cells])
    headings = [say("Station"), *(KINDS[kind].REGISTER for kind in reviewed())]
    note = say("A register is overdue when it has not been reviewed up to a day within the division’s limit.")
    tables = [
        Table(say("Overdue"), headings, late, note, when_empty=say("Every register has been reviewed in time.")),
        Table(say("Up to date"), headings, done, when_empty=say("Press a station above to review its registers.")),
    ]
    return render(request, "office/reviews.html", {"scope": scope, "tables": tables})


class ReviewForm(SigningForm):
    registers = forms.MultipleChoiceField(
        label=say("Registers"),
        choices=lambda: [(kind, KINDS[kind].REGISTER) for kind in reviewed()],
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": say("Tick those that you have reviewed.")},
    )
    day = DayField(label=say("Reviewed up to"), initial=lambda: clock.today() - timedelta(days=1))
    field_order = ["registers", "day"]

    def clean_day(self) -> date:
        day: date = self.cleaned_data["day"]
        if day > clock.today():
            raise forms.ValidationError(say("{time} is in the future.", time=f"{day:%d-%m-%Y}"))
        return day


@signed_in
def review(request: Visit, code: str) -> HttpResponse:
    scope = Scope.of(request.actor, [Role.OFFICER], None)
    if (station := scope.stations.get(code)) is None:
        raise Http404
    earlier = REVIEWS.filter(place=code).order_by("-pk")
    form = ReviewForm(request, earlier.values_list("pk", flat=True).first())
    up_to = dict(earlier.order_by().values_list("topic").annotate(Max("day")))
    for kind in form.cleaned_data["registers"] if form.is_valid() else ():
        if form.is_valid() and up_to.get(kind, date.min) > form.cleaned_data["day"]:
            words = say("{register}: it is reviewed up to {day} already.")
            form.add_error("day", words.given(register=KINDS[kind].REGISTER, day=f"{up_to[kind]:%d-%m-%Y}"))
    if signer := form.signer(Role.OFFICER):
        day, remarks = form.cleaned_data["day"], form.cleaned_data["remarks"]
        with writing(division_chain(station.division_id)) as pen:
            for kind in form.cleaned_data["registers"]:
                signer.endorse(
                    pen, station.division_id, Endorsement.What.REVIEW, code, day, topic=kind, remarks=remarks
                )
        messages.success(request, say("The review is signed."))
        return redirect("reviews")
    to_read = [
        Link(KINDS[kind].REGISTER, scope.register(KINDS[kind], station=code, since=up_to.get(kind)))
        for kind in reviewed()
    ]
    headings = [say("Register"), say("Reviewed up to"), say("By"), say("When"), say("Remarks")]
    rows = [[KINDS[each.topic].REGISTER, each.day, each.name, each.at, each.remarks] for each in earlier[:50]]
    context = {
        "station": station,
        "form": form,
        "to_read": to_read,
        "table": Table(
            say("Reviews"), headings, rows, when_empty=say("None yet. Read a register, and sign for it here.")
        ),
    }
    return render(request, "office/review.html", context)
