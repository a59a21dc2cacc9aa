"""Who may see a page, and what every page shows of them."""

from collections.abc import Callable, Collection
from functools import wraps
from typing import Any, Concatenate, ParamSpec
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.contrib.sessions.backends.base import SessionBase
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.utils.crypto import salted_hmac

from workflows import clock
from workflows.engine.actor import Actor
from workflows.engine.archive import StoredSituation, actor_and_yard, stored_situation
from workflows.engine.procedure import Procedure
from workflows.staff.models import Role, User

Arguments = ParamSpec("Arguments")


class Visit(HttpRequest):
    """A request from someone who has signed in."""

    user: User
    actor: Actor
    situation: StoredSituation
    # The form, if it has been sent to be signed with a passkey.
    to_sign: QueryDict


def signed_in(
    view: Callable[Concatenate[Visit, Arguments], HttpResponseBase],
) -> Callable[Concatenate[HttpRequest, Arguments], HttpResponseBase]:
    @wraps(view)
    def guarded(request: Any, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> HttpResponseBase:
        user = request.user
        is_poll = "HX-Request" in request.headers
        if not user.is_authenticated:
            return (
                HttpResponse(headers={"HX-Refresh": "true"}) if is_poll else redirect_to_login(request.get_full_path())
            )
        actor, yard = actor_and_yard(user.username)
        request.actor, request.situation = actor or Actor(user.username, user.name), stored_situation(yard)
        first = first_owed(user, request.actor.roles, request.session)
        if first and request.resolver_match.url_name != first:
            if not is_poll:
                return redirect(first)
            # The page that they must visit first also polls. Redirecting that poll would reload it for ever.
            is_there = urlsplit(request.headers.get("HX-Current-URL", "")).path == reverse(first)
            return HttpResponse(status=204, headers={} if is_there else {"HX-Redirect": reverse(first)})
        # Saving the session, once an hour, starts its sixteen hours afresh.
        if request.session.get("hour") != (hour := f"{clock.now():%j %H}"):
            request.session["hour"] = hour
        response = view(request, *args, **kwargs)
        # On a shared PC, Back must not show one person's desk to the next.
        add_never_cache_headers(response)
        response["X-Reader"] = _reader(request.actor)
        return response

    return guarded


def first_owed(user: User, roles: Collection[str], session: SessionBase | dict[str, Any]) -> str:
    """The page that this person must finish before any other."""
    needs_totp = settings.REQUIRE_TOTP and (user.is_administrator or Role.OFFICER in roles)
    if needs_totp and not session.get("totp"):
        return "totp"
    return "account" if user.password_is_one_time or not user.pin_hash else ""


def find(request: Visit, number: str) -> Procedure:
    record = next(filter(request.actor.sees, request.situation.of_any_kind([number])), None)
    if record is None:
        raise Http404
    return record


def _reader(actor: Actor) -> str:
    """Tells a browser whose pages and drafts it holds, so that the next person at the PC is not shown them."""
    return salted_hmac("drafts", actor.user).hexdigest()[:16]


def site(request: HttpRequest) -> dict[str, Any]:
    actor = getattr(request, "actor", None)
    owner = _reader(actor) if actor else ""
    # A live page that asks for itself again takes only a few parts of the answer, so the rest is not drawn.
    is_redraw = "HTTP_HX_REQUEST" in request.META and "beat" in request.GET
    return {"actor": actor, "draft_owner": owner, "frame": "shell/redraw.html" if is_redraw else "base.html"}
