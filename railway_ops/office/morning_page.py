"""The morning position's page, and the day's reconciliation (Railway Board letter of 16.06.2023, para 2.5)."""

from datetime import timedelta

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from railway_ops.desks.access import Visit, signed_in
from railway_ops.errands.views import send
from railway_ops.fields import DayField
from railway_ops.office.morning import RECONCILERS, Position
from railway_ops.office.scope import Scope
from railway_ops.office.signing import SigningForm
from workflows import clock
from workflows.engine.actor import Actor
from workflows.engine.endorsements import Endorsement
from workflows.ledger.writing import division_chain, writing
from workflows.staff.models import HEADQUARTERS, Role
from workflows.wording import say


class DayForm(forms.Form):
    day = DayField(label=say("Day"))

    def clean(self) -> None:
        if (day := self.cleaned_data.get("day")) and day > clock.today():
            self.add_error("day", say("{time} is in the future.", time=f"{day:%d-%m-%Y}"))


def _role_to_sign_in(actor: Actor, position: Position) -> Role | None:
    """Each side signs once, after the day has ended, and nobody signs for both."""
    standing = position.standing(position.scope.code)
    if position.day >= clock.today() or any(each.user == actor.user for each in standing):
        return None
    unsigned = (role for role in RECONCILERS if all(each.role != role for each in standing))
    return next((role for role in unsigned if position.scope.is_whole_for(actor.stations(role))), None)


@signed_in
def morning(request: Visit) -> HttpResponse:
    actor, yesterday = request.actor, clock.today() - timedelta(days=1)
    scope = Scope.of(actor, HEADQUARTERS, request.GET.get("division"))
    chosen = DayForm({"day": request.GET.get("day") or yesterday})
    position = Position(scope, chosen.cleaned_data["day"] if chosen.is_valid() else yesterday)
    if "print" in request.POST:
        return send(request, "morning", say("Morning position"), division=scope.code, day=str(position.day))
    form, role = SigningForm(request, position.to_reconcile()), _role_to_sign_in(actor, position)
    if role and (signer := form.signer(role)):
        with writing(division_chain(scope.code)) as pen:
            # A second click finds the first one's signature.
            if _role_to_sign_in(actor, Position(scope, position.day)) == role:
                signed = {"details": position.to_reconcile(), "remarks": form.cleaned_data["remarks"]}
                signer.endorse(pen, scope.code, Endorsement.What.RECONCILIATION, scope.code, position.day, **signed)
        messages.success(request, say("The reconciliation is signed."))
        return redirect(request.get_full_path())
    sides = []
    for division in scope.divisions:
        standing = position.standing(division.code)
        wanting = [role for role in RECONCILERS if all(each.role != role for each in standing)]
        outdated = any(each.place == division.code and each.role in wanting for each in position.signatures)
        sides.append({"division": division, "signatures": standing, "wanting": wanting, "outdated": outdated})
    context = {"scope": scope, "position": position, "chosen": chosen, "sides": sides, "form": role and form}
    return render(request, "office/morning.html", context)
