"""Enrolling and revoking one's own passkeys, and signing in with one."""

import secrets

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import urlsafe_base64_decode
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from railway_ops.accounts import actions, ceremonies, phones
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.forms import TextField, whole_number
from railway_ops.web.language import back_to
from workflows import clock
from workflows.ledger import passkeys
from workflows.ledger.personal import Passkey, is_in_time
from workflows.staff import pins
from workflows.staff.models import User
from workflows.wording import say

# Set in a browser that someone with a passkey has used. No other's sign-in page mentions passkeys.
COOKIE = "has_passkey"
ENROLLING, SIGNING_IN = "enrolling a passkey", "signing in by passkey"


def remember(response: HttpResponse) -> HttpResponse:
    secure = settings.SESSION_COOKIE_SECURE
    response.set_cookie(COOKIE, "1", phones.KEPT_FOR, path="/sign-in", secure=secure, httponly=True, samesite="Lax")
    return response


def _challenge(request: HttpRequest, purpose: str) -> bytes:
    challenge = secrets.token_bytes(32)
    request.session[purpose] = {"challenge": challenge.hex(), "asked": clock.iso(clock.now())}
    return challenge


def _spend_challenge(request: HttpRequest, purpose: str) -> bytes | None:
    """It is good once, and for five minutes."""
    asking = request.session.pop(purpose, None)
    return bytes.fromhex(asking["challenge"]) if asking and is_in_time(asking, clock.now()) else None


class EnrolForm(forms.Form):
    name = TextField(say("Which phone or key it is on"), max_length=60, initial=say("My phone"))
    pin = forms.CharField(
        label=say("Your own PIN"),
        widget=forms.PasswordInput({"class": "pin", "inputmode": "numeric", "autocomplete": "one-time-code"}),
    )

    def __init__(self, request: Visit) -> None:
        super().__init__(request.POST if "name" in request.POST else None, label_suffix="")
        self.user = request.user

    def clean_pin(self) -> None:
        try:
            pins.check(self.user.username, self.cleaned_data["pin"])
        except pins.WrongPin as error:
            raise forms.ValidationError(error.args[0]) from None


@sensitive_post_parameters()
@signed_in
def own_passkeys(request: Visit) -> HttpResponse:
    user = request.user
    if "revoke" in request.POST:
        actions.revoke_passkey(user, request.POST["revoke"], user, sparing=request.session.session_key)
        messages.success(request, say("The passkey is revoked. What it has signed still stands."))
        return redirect("passkeys")
    if "passkey_credential" in request.POST:
        return _enrol(request)
    form, work_here = EnrolForm(request), ceremonies.work_here(request)
    if work_here and form.is_valid():
        # Only a right PIN gets a challenge, so a wrong one leaves no useless passkey on the phone.
        options = ceremonies.to_create(request, user, _challenge(request, ENROLLING))
        request.session[f"{ENROLLING} named"] = form.cleaned_data["name"]
        return render(request, "account/passkey_enrolling.html", {"options": options})
    context = {"form": work_here and form, "passkeys": passkeys.ever_held(user.username)[::-1]}
    return render(request, "account/passkeys.html", context)


def _enrol(request: Visit) -> HttpResponse:
    user, challenge = request.user, _spend_challenge(request, ENROLLING)
    name = request.session.pop(f"{ENROLLING} named", "")
    if key := challenge and ceremonies.created(request, user, name, challenge):
        passkeys.enrol(user, key)
    # A second press finds the challenge spent, and the passkey enrolled.
    if any(each.credential == request.POST["passkey_credential"] for each in passkeys.held(user.username)):
        messages.success(request, say("Your passkey is ready. You can sign with it, and sign in."))
        return remember(redirect("passkeys"))
    messages.error(request, say("The passkey was not added: it took too long, or could not be checked. Try again."))
    return redirect("passkeys")


@never_cache
def sign_in(request: HttpRequest) -> HttpResponse:
    if request.method == "POST" and (found := _recognised(request)):
        user, key = found
        login(request, user, "railway_ops.accounts.backends.PasswordBackend")
        request.session[actions.SIGNED_IN_WITH] = key.fingerprint
        return remember(back_to(request))
    context = {
        "options": ceremonies.work_here(request) and ceremonies.to_get(request, _challenge(request, SIGNING_IN)),
        "next": request.POST.get("next") or request.GET.get("next", ""),
        "failed": request.method == "POST",
    }
    return render(request, "account/passkey_sign_in.html", context)


def _recognised(request: HttpRequest) -> tuple[User, Passkey] | None:
    challenge, sent = _spend_challenge(request, SIGNING_IN), ceremonies.assertion_in(request)
    try:
        pk = whole_number(urlsafe_base64_decode(request.POST.get("passkey_user", "")).decode())
    except ValueError:
        return None
    if challenge and (user := User.objects.filter(pk=pk or 0, is_active=True).first()):
        for key in passkeys.held(user.username):
            if key.credential == sent["credential"] and key.made(sent, challenge):
                return user, key
    return None
