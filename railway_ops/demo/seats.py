"""Several people at once in one browser, for the drills.

A browser has one session for a site. So `/as/sm.bbu7/diary` is the page `/diary` as that user has it, with a session
of its own, and with every address in it put under the same prefix. The pages themselves know nothing of this.
"""

import re
from collections.abc import Callable

from csp.decorators import csp_replace
from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.views.decorators.clickjacking import xframe_options_sameorigin

from railway_ops.accounts.sessions import SessionStore
from workflows.staff.models import User

# Each drill's division is this and a number. Only their staff have seats.
DIVISION = "DRILL"
COOKIE = "railway_ops_demo_seat"
SEATED = re.compile(r"(/as/([a-z0-9.]+))(/.*)", re.DOTALL)
# What people type is escaped, quotation marks too, so it cannot match.
ADDRESS = re.compile(rb'(\s(?:href|src|action|hx-get|hx-post)=")(?=/(?!/|static/))')
# These would act on the browser's own sign-in, or put a drill inside a drill.
NOT_FROM_A_SEAT = ("/sign-in", "/sign-out", "/drills")


def seat_address(user: str, path: str = "/") -> str:
    return f"/as/{user}{path}"


def is_seated(request: HttpRequest) -> bool:
    return "railway_ops.seat" in request.META


class Seats:
    """Goes after the choice of language, so that every seat speaks the visitor's, and before the messages."""

    def __init__(self, view: Callable[[HttpRequest], HttpResponseBase]) -> None:
        if not settings.DEMO:
            raise MiddlewareNotUsed
        self.view = view
        self.framed_view = csp_replace({"frame-ancestors": ["'self'"]})(xframe_options_sameorigin(view))

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if not (found := SEATED.fullmatch(request.path_info)):
            return self.view(request)
        prefix, name, path = found.groups()
        user = User.objects.filter(username=name, is_active=True, postings__division__code__startswith=DIVISION).first()
        if user is None:
            raise Http404
        if path.startswith(NOT_FROM_A_SEAT):
            return redirect(seat_address(name))
        request.user, request.path, request.path_info = user, path, path
        request.META["railway_ops.seat"] = name
        response = self._in_its_own_session(request, prefix)
        _keep_under(prefix, response)
        return response

    def _in_its_own_session(self, request: HttpRequest, prefix: str) -> HttpResponseBase:
        visitors, request.session = request.session, (own := SessionStore(request.COOKIES.get(COOKIE)))
        response: HttpResponseBase = self.framed_view(request)
        request.session = visitors
        if own.modified:
            own.save()
            secure = settings.SESSION_COOKIE_SECURE
            response.set_cookie(
                COOKIE, own.session_key or "", path=f"{prefix}/", secure=secure, httponly=True, samesite="Lax"
            )
        return response


def _keep_under(prefix: str, response: HttpResponseBase) -> None:
    for header in ("Location", "HX-Redirect"):
        if response.get(header, "").startswith("/"):
            response[header] = prefix + response[header]
    if isinstance(response, HttpResponse) and response.get("Content-Type", "").startswith("text/html"):
        response.content = ADDRESS.sub(rb"\1" + prefix.encode(), response.content)
