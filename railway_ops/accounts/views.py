"""Signing in, and choosing one's own password and PIN."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import authenticate, password_validation, update_session_auth_hash
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView
from django.db import transaction
from django.http import HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect, render
from django.views.decorators.debug import sensitive_post_parameters

from railway_ops.accounts import passkey_views, phones, vouching
from railway_ops.accounts.log import log
from railway_ops.web.access import Visit, signed_in
from workflows.staff import pins
from workflows.wording import say


def _provider() -> str:
    """What staff call the single sign-on, or nothing if there is none."""
    return settings.OIDC_ISSUER and (settings.OIDC_NAME or say("single sign-on"))


class SignIn(LoginView):
    template_name = "account/sign_in.html"

    def get_context_data(self, **more: Any) -> dict[str, Any]:
        return super().get_context_data(provider=_provider(), **more)

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        response = super().form_valid(form)
        if wanted := self.get_redirect_url():
            # They may have to choose a password or a PIN first, and should still come to the page that they asked for.
            self.request.session["wanted"] = wanted
        return passkey_views.remember(response) if getattr(form.get_user(), "has_passkey", False) else response


def _secret(label: str, **attributes: str) -> forms.CharField:
    return forms.CharField(label=label, strip=False, max_length=200, widget=forms.PasswordInput(attributes))


class SecretsForm(forms.Form):
    """A newcomer must choose both. Later, the password is what proves who is changing either.

    With single sign-on, the provider's word will do in its place, and a password is theirs to choose or not.
    """

    password = _secret(say("Your password"), autocomplete="current-password")
    new_password = _secret(say("New password"), autocomplete="new-password")
    new_password_again = _secret(say("New password again"), autocomplete="new-password")
    pin = _secret(say("New PIN, six digits"), inputmode="numeric", autocomplete="off")
    pin_again = _secret(say("New PIN again"), inputmode="numeric", autocomplete="off")

    def __init__(self, request: Visit) -> None:
        super().__init__(request.POST if request.method == "POST" else None, label_suffix="")
        self.request, self.user, user = request, request.user, request.user
        self.is_vouched = vouching.is_vouched(request.session)
        # Someone who signed on has not shown that they hold the one-time password.
        gave_one_time = user.password_is_one_time and vouching.SUBJECT not in request.session
        if gave_one_time or self.is_vouched:
            del self.fields["password"]
        for name in ("new_password", "new_password_again"):
            self.fields[name].required = user.password_is_one_time and not self.is_vouched
        for name in ("pin", "pin_again"):
            self.fields[name].required = user.password_is_one_time or not user.pin_hash

    def clean_password(self) -> None:
        # As at sign-in, so that guesses made at an unattended desk are counted too.
        if not authenticate(self.request, username=self.user.username, password=self.cleaned_data["password"]):
            raise forms.ValidationError(say("That is not your password."))

    def clean_new_password(self) -> str:
        password: str = self.cleaned_data["new_password"]
        if password:
            password_validation.validate_password(password, self.user)
            if self.user.password_is_one_time and self.user.check_password(password):
                raise forms.ValidationError(say("Choose a password of your own, not the one that you were given."))
        return password

    def clean_pin(self) -> str:
        pin: str = self.cleaned_data["pin"]
        if pin and not pins.is_pin(pin):
            raise forms.ValidationError(say("A PIN is exactly six digits."))
        return pin

    def clean(self) -> None:
        given = self.cleaned_data
        for name in ("new_password", "pin"):
            if name in given and given[name] != given.get(f"{name}_again", given[name]):
                self.add_error(f"{name}_again", say("The two do not match."))
        if not self.errors and not (given["new_password"] or given["pin"]):
            raise forms.ValidationError(say("Give a new password, a new PIN, or both."))

    def save(self) -> None:
        if self.is_vouched:
            self._use_the_providers_word()
        if self.cleaned_data["pin"]:
            pins.choose(self.user, self.cleaned_data["pin"])
        if self.cleaned_data["new_password"]:
            self.user.set_password(self.cleaned_data["new_password"])
            self.user.password_is_one_time = False
            self.user.save(update_fields=["password", "password_is_one_time"])
            # A new password signs out their other phones, one of which may have been lost.
            self.user.subscriptions.exclude(phone=phones.mark_of(self.request)).delete()

    @transaction.atomic
    def _use_the_providers_word(self) -> None:
        chosen = [name for name in ("pin", "new_password") if self.cleaned_data[name]]
        subject = self.request.session[vouching.SUBJECT]
        log(self.user, "staff", "choose_by_sign_on", {"user": self.user.username, "chose": chosen, "subject": subject})
        vouching.spend(self.request.session)
        if self.user.password_is_one_time:
            # Whoever handed it out could otherwise still sign in with it.
            self.user.set_unusable_password()
            self.user.password_is_one_time = False
            self.user.save(update_fields=["password", "password_is_one_time"])


@sensitive_post_parameters()
@signed_in
def account(request: Visit) -> HttpResponse:
    form = SecretsForm(request)
    is_newcomer = request.user.password_is_one_time or not request.user.pin_hash
    if form.is_valid():
        form.save()
        update_session_auth_hash(request, request.user)
        messages.success(request, say("Saved. Your PIN is your signature: tell it to nobody."))
        wanted = request.session.pop("wanted", "")
        return HttpResponseRedirect(wanted) if wanted and is_newcomer else redirect("desk")
    context = {"form": form, "postings": request.user.postings.all(), "provider": _provider()}
    return render(request, "account/account.html", context)
