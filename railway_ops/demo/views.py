"""What the demo adds to the site. None of it is there in a real installation."""

from typing import Any

from django.conf import settings
from django.contrib.auth import login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_POST

from railway_ops.demo import CAST, PIN
from railway_ops.web.language import back_to
from workflows.staff.models import User


@require_POST
def enter_demo(request: HttpRequest) -> HttpResponse:
    if not settings.DEMO or request.POST.get("user") not in CAST:
        raise Http404
    login(request, get_object_or_404(User, username=request.POST["user"]), settings.AUTHENTICATION_BACKENDS[-1])
    return back_to(request)


def _cast() -> dict[str, Any]:
    """A demo that an earlier release filled lacks the parts that were added since."""
    there = set(User.objects.filter(username__in=CAST).values_list("username", flat=True))
    return {user: part for user, part in CAST.items() if user in there}


def demo(request: HttpRequest) -> dict[str, Any]:
    """A context processor."""
    return {"demo_pin": PIN, "cast": _cast} if settings.DEMO else {}
