"""The morning position's page, and the day's reconciliation (Railway Board letter of 16.06.2023, para 2.5)."""

from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from railway_ops.accounts.signing import SigningForm
from railway_ops.errands.views import send
from railway_ops.office.morning import RECONCILERS, Position
from railway_ops.office.scope import Scope
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.forms import DayField
from workflows import clock
from workflows.engine.actor import Actor
from workflows.ledger.writing import division_chain, writing
from workflows.oversight.endorsements import Endorsement, Signer
from workflows.staff.models import HEADQUARTERS, Role
from workflows.wording import listed, say


class DayForm(forms.Form):
    day = DayField(label=say("Day"))

    def clean(self) -> None:
        if (day := self.cleaned_data.get("day")) and day > clock.today():
            self.add_error("day", say("{time} is in the future.", time=f"{day:%d-%m-%Y}"))


def _side_of(actor: Actor, position: Position) -> Role | None:
    """The side for which this person signs, once the day has ended. Nobody signs for both."""
    if not position.has_ended:
        return None
    standing = position.standing(position.scope.code)
    if own := next((each for each in standing if each.user == actor.user), None):
        theirs = [Role(own.role)]
    else:
        theirs = sorted(RECONCILERS, key=lambda role: any(each.role == role for each in standing))
    return next((role for role in theirs if position.scope.is_whole_for(actor.stations(role))), None)


def _sign(request: Visit, form: SigningForm, signer: Signer, position: Position) -> None:
    """A side needs one signature. A second is kept too, since its remarks may tell of a disagreement."""
    code = position.scope.code
    with writing(division_chain(code)) as pen:
        earlier = [each for each in Position(position.scope, position.day).standing(code) if each.role == signer.role]
        if not any(map(form.repeats, earlier)):
            signed = {"details": position.to_reconcile(), "remarks": form.cleaned_data["remarks"]}
            signer.endorse(pen, code, Endorsement.What.RECONCILIATION, code, position.day, **signed)
    messages.success(request, say("The reconciliation is signed."))
    if others := [each.name for each in earlier if each.user != signer.actor.user]:
        words = say("{names} had signed for your side already. Your signature and remarks stand too.")
        messages.warning(request, words.given(names=listed(others)))


@signed_in
def morning(request: Visit) -> HttpResponse:
    actor, yesterday = request.actor, clock.today() - timedelta(days=1)
    scope = Scope.of(actor, HEADQUARTERS, request.GET.get("division"))
    chosen = DayForm({"day": request.GET.get("day") or yesterday})
    position = Position(scope, chosen.cleaned_data["day"] if chosen.is_valid() else yesterday)
    if "print" in request.POST:
        return send(request, "morning", say("Morning position"), division=scope.code, day=str(position.day))
    form, role = SigningForm(request, position.to_reconcile()), _side_of(actor, position)
    if role and (signer := form.signer(role)):
        _sign(request, form, signer, position)
        return redirect(request.get_full_path())
    sides: list[dict[str, Any]] = []
    for division in scope.divisions:
        standing = position.standing(division.code)
        wanting = [role for role in RECONCILERS if all(each.role != role for each in standing)]
        outdated = any(each.place == division.code and each.role in wanting for each in position.signatures)
        sides.append({"division": division, "signatures": standing, "wanting": wanting, "outdated": outdated})
    to_sign = role and (form.is_bound or any(role in side["wanting"] for side in sides))
    context = {"scope": scope, "position": position, "chosen": chosen, "sides": sides, "form": to_sign and form}
    return render(request, "office/morning.html", context)
