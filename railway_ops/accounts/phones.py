"""Whose phone a browser is, and wiping it when it is theirs no longer.

A browser that keeps anything of a person's is marked with a cookie. The mark outlasts their session, so that a call
still wakes a phone which has lain in a pocket through a rest day.
"""

import re
import secrets
from collections.abc import Callable
from datetime import timedelta
from functools import wraps

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase

from railway_ops.accounts.models import Subscription

View = Callable[[HttpRequest], HttpResponseBase]

COOKIE = f"{settings.SESSION_COOKIE_NAME}_phone"
# The owner's id, then a secret.
MARK = re.compile(r"[0-9]{1,19}\.[0-9a-f]{32}")
# The longest that browsers keep a cookie.
KEPT_FOR = timedelta(days=400)


def mark_of(request: HttpRequest) -> str:
    found = MARK.fullmatch(request.COOKIES.get(COOKIE, ""))
    return found[0] if found else ""


def claim(request: HttpRequest, response: HttpResponseBase) -> str:
    """Mark this browser as the signed-in person's, and give the mark."""
    mark = mark_of(request) if _is_theirs(request) else f"{request.user.pk}.{secrets.token_hex(16)}"
    response.set_cookie(COOKIE, mark, KEPT_FOR, secure=settings.SESSION_COOKIE_SECURE, httponly=True, samesite="Lax")
    return mark


def may_change_hands(view: View) -> View:
    """For a view that signs in or out, and redirects when it has."""

    @wraps(view)
    def watched(request: HttpRequest) -> HttpResponseBase:
        response = view(request)
        if response.status_code == 302 and (mark := mark_of(request)) and not _is_theirs(request):
            Subscription.objects.filter(phone=mark).delete()
            response.delete_cookie(COOKIE, samesite="Lax")
            # The browser drops the service worker, its subscription, the kept copy and the unsent facts.
            response["Clear-Site-Data"] = '"storage"'
        return response

    return watched


def _is_theirs(request: HttpRequest) -> bool:
    return mark_of(request).startswith(f"{request.user.pk}.")
