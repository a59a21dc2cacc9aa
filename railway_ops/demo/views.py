"""What the demo adds to the site. None of it is there in a real installation."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

from django.conf import settings
from django.contrib.auth import login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from railway_ops.demo import ADMINISTRATOR, CAST, PIN
from railway_ops.demo.seats import is_seated
from railway_ops.web.language import back_to
from workflows.staff.models import User

Arguments = ParamSpec("Arguments")


def only_in_the_demo(view: Callable[Arguments, HttpResponse]) -> Callable[Arguments, HttpResponse]:
    @wraps(view)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> HttpResponse:
        if not settings.DEMO:
            raise Http404
        return view(*args, **kwargs)

    return guarded


@only_in_the_demo
@require_POST
def enter_demo(request: HttpRequest) -> HttpResponse:
    if (name := request.POST.get("user")) not in CAST:
        raise Http404
    login(request, get_object_or_404(User, username=name), settings.AUTHENTICATION_BACKENDS[-1])
    # The administrator has no posting, and so no desk.
    return redirect("network") if name == ADMINISTRATOR else back_to(request)


def _cast() -> dict[str, Any]:
    """A demo that an earlier release filled lacks the parts that were added since."""
    there = set(User.objects.filter(username__in=CAST).values_list("username", flat=True))
    return {user: part for user, part in CAST.items() if user in there}


def demo(request: HttpRequest) -> dict[str, Any]:
    """A context processor. It goes after the phone app's, which it overrules."""
    if not settings.DEMO:
        return {}
    if is_seated(request):
        # A browser has one service worker for the site, and that belongs to whoever is signed in.
        return {"demo_pin": PIN, "in_a_seat": True, "in_the_app": False}
    return {"demo_pin": PIN, "in_a_seat": False, "cast": _cast}
