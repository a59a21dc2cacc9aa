"""English or Hindi. A user's choice follows them to any PC, and into their alerts."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import translation
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from workflows.staff.models import User

View = Callable[[HttpRequest], HttpResponse]


def _known(language: str | None) -> str:
    return language if language and language in dict(settings.LANGUAGES) else settings.LANGUAGE_CODE


def in_the_readers_language(view: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        user = request.user
        with translation.override(_known(user.language if isinstance(user, User) else request.COOKIES.get("language"))):
            return view(request)

    return middleware


def back_to(request: HttpRequest) -> HttpResponse:
    """Go to the page of ours that a form names as `next`, or else to the desk."""
    wanted = request.POST.get("next", "")
    return redirect(wanted if wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None) else "desk")


@require_POST
def choose(request: HttpRequest) -> HttpResponse:
    language, response = _known(request.POST.get("language")), back_to(request)
    User.objects.filter(pk=request.user.pk or 0).update(language=language)
    response.set_cookie("language", language, max_age=365 * 24 * 3600, samesite="Lax")
    return response
