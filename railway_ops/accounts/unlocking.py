"""The way back in at night, when no administrator is awake and the control office is.

The Controller may help an SM, and Fault Control a Maintainer, so that nobody can take over both sides of a memo.
For the same reason, someone who holds two of those four roles may help nobody.
"""

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from railway_ops.accounts import actions as accounts
from railway_ops.accounts.signing import SigningForm
from railway_ops.web.access import Visit, signed_in
from workflows.engine.actor import Actor
from workflows.staff.models import Role, User
from workflows.wording import say

HELPS = {Role.SECTION_CONTROLLER: Role.STATION_MASTER, Role.FAULT_CONTROL: Role.MAINTAINER}


def _in_their_care(actor: Actor, role: Role) -> dict[str, User]:
    """Only those who have no other role, and no station beyond the helper's own."""
    users = User.objects.filter(is_active=True, is_administrator=False, postings__role=HELPS[role])
    return {
        user.username: user
        for user in users.prefetch_related("postings").order_by("name")
        if all(each.role == HELPS[role] and actor.stations(role) >= set(each.stations) for each in user.postings.all())
    }


class UnlockForm(SigningForm):
    takes_passkey = False
    trouble = forms.ChoiceField(
        label=say("What is wrong"),
        choices=[
            ("locked", say("They know their password, and sign-in is locked")),
            ("forgotten", say("They have forgotten their password")),
        ],
    )

    def __init__(self, request: Visit, people: dict[str, User]) -> None:
        # With the passwords in what was shown, a reload cannot replace the one that has just been read out.
        super().__init__(request, [user.password for user in people.values()])
        choices = [("", "–"), *((name, f"{user.name} ({name})") for name, user in people.items())]
        self.fields["user"] = forms.ChoiceField(label=say("Who is locked out"), choices=choices)
        self.fields["remarks"].label, self.fields["remarks"].required = say("How you know that it is them"), True
        self.order_fields(["user", "trouble"])


@signed_in
def unlock(request: Visit) -> HttpResponse:
    if (role := next((role for role in request.actor.roles if role in HELPS), None)) is None:
        raise Http404
    if set(request.actor.roles) & {*HELPS.values()} or set(request.actor.roles) >= set(HELPS):
        raise Http404
    people, password = _in_their_care(request.actor, role), ""
    form = UnlockForm(request, people)
    if form.signer(role):
        user, because = people[form.cleaned_data["user"]], form.cleaned_data["remarks"]
        if form.cleaned_data["trouble"] == "locked":
            accounts.unlock(user, request.user, because=because)
            messages.success(request, say("{name} can sign in again.", name=user.name))
            return redirect("desk")
        password = accounts.reset_password(user, request.user, because=because)
    return render(request, "account/unlock.html", {"form": form, "password": password})
