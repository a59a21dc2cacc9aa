"""Single sign-on, for staff who are listed already. It makes no user, and changes nothing about one."""

import logging
import time
from functools import partial
from typing import Any
from urllib.parse import urlencode

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache

from railway_ops.accounts import vouching
from railway_ops.accounts.phones import may_change_hands
from workflows.staff.models import User
from workflows.wording import say

logger = logging.getLogger(__name__)

BEGUN = "sign_on"
# Seconds by which the provider's clock may be behind ours.
LEEWAY = 120
DOWN = say("Single sign-on is not working just now. Use your password.")
SPENT = say("That sign-on was not finished, or has been used already. Start again.")


class TurnedAway(Exception):
    def __init__(self, words: str, for_the_log: str) -> None:
        super().__init__(for_the_log)
        self.words = words


@never_cache
def begin(request: HttpRequest) -> HttpResponse:
    """A link leads here, and not a form: the CSP's `form-action` would stop a form's redirect to the provider."""
    if not settings.OIDC_ISSUER:
        raise Http404
    # Here, so that a site with no provider does not hold Authlib in memory.
    from railway_ops.accounts import provider  # noqa: PLC0415

    wanted = request.GET.get("next", "")
    is_ours = wanted.startswith("/") and wanted.isprintable() and url_has_allowed_host_and_scheme(wanted, None)
    request.session[BEGUN] = {
        "at": time.time(),
        "next": wanted if is_ours and len(wanted) < 1000 else "",
        "confirms": request.user.pk if "confirm" in request.GET else None,
    }
    try:
        return provider.send_away(request)
    except provider.Fault as fault:
        return _back(request, TurnedAway(DOWN, f"the provider cannot be used: {fault}"))


@never_cache
def finish(request: HttpRequest) -> HttpResponseBase:
    if not settings.OIDC_ISSUER:
        raise Http404
    try:
        claims = _claims(request)
        user = _listed(claims)
        if request.session[BEGUN]["confirms"] not in (None, user.pk):
            raise TurnedAway(say("That was someone else’s sign-on."), f"{user.username} answered for another")
    except TurnedAway as refusal:
        return _back(request, refusal)
    # Only now: a sign-on that fails must not wipe its owner's phone.
    return may_change_hands(partial(_let_in, user=user, subject=str(claims["sub"])))(request)


def _claims(request: HttpRequest) -> dict[str, Any]:
    from railway_ops.accounts import provider  # noqa: PLC0415

    if BEGUN not in request.session:
        raise TurnedAway(SPENT, "this browser began none")
    if request.GET.get("error") == "access_denied":
        raise TurnedAway(say("The sign-on was cancelled or refused."), "the provider answered access_denied")
    try:
        claims = provider.claims_of(request)
    except provider.Spent:
        raise TurnedAway(SPENT, "its state is old or unknown") from None
    except provider.Fault as fault:
        raise TurnedAway(DOWN, f"the provider cannot be used: {fault}") from None
    # Some providers give no time, and Glewlwyd gives 0 for none.
    if (checked_at := claims.get("auth_time")) and checked_at < request.session[BEGUN]["at"] - LEEWAY:
        words = say("The sign-on did not ask who you are. Sign out of it and start again, or use your password.")
        raise TurnedAway(words, "the provider ignored prompt=login, or its clock is behind")
    return claims


def _listed(claims: dict[str, Any]) -> User:
    name = claims.get(settings.OIDC_CLAIM)
    if type(name) not in (str, int) or name == "":
        raise TurnedAway(DOWN, f"the provider gave no claim {settings.OIDC_CLAIM}")
    name, by_email = str(name)[:254], settings.OIDC_CLAIM == "email"
    if by_email and claims.get("email_verified") not in (True, "true"):
        words = say("The sign-on has not verified the address {name}. Use your password.", name=name)
        raise TurnedAway(words, f"{name!r} is not verified")
    same = User.objects.filter(email__iexact=name) if by_email else User.objects.filter(username=name.lower())
    # Outside ASCII, a change of case can turn one letter into another. The deactivated are counted too, or one who
    # shared a mailbox would come in as their colleague.
    found = list(same[:2]) if name.isascii() and name.isprintable() else []
    if len(found) > 1:
        words = say("Several of the staff have the address {name}. Use your password.", name=name)
        raise TurnedAway(words, f"{name!r} is the address of several users")
    if not (found and found[0].is_active):
        words = say(
            "{name} is not among the active staff here. Use your password, or ask the administrator.", name=name
        )
        raise TurnedAway(words, f"{name!r} is no active user")
    return found[0]


def _let_in(request: HttpRequest, user: User, subject: str) -> HttpResponse:
    begun = request.session.pop(BEGUN)
    # The backend's part from here on is only to load the user for each request, and to drop one who is deactivated.
    login(request, user, "railway_ops.accounts.backends.PasswordBackend")
    request.session[vouching.SUBJECT] = subject
    # An everyday sign-on vouches for nothing, or a passer-by could change the PIN at a desk that was just opened.
    if begun["confirms"] or user.password_is_one_time or not user.pin_hash:
        vouching.vouch(request.session)
    logger.info("%s signed on", user.username, extra={"user": user.username})
    if begun["confirms"]:
        return redirect("account")
    request.session["wanted"] = begun["next"]
    return redirect(begun["next"] or "desk")


def _back(request: HttpRequest, refusal: TurnedAway) -> HttpResponse:
    logger.warning("A sign-on failed: %s", refusal)
    messages.error(request, refusal.words)
    begun = request.session.get(BEGUN, {})
    if request.user.is_authenticated and (begun.get("confirms") or not begun):
        return redirect("account" if begun else "desk")
    return redirect(reverse("sign-in") + (f"?{urlencode({'next': begun['next']})}" if begun.get("next") else ""))
