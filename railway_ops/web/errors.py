"""Forms that cannot be taken at all. What was typed is shown, so that it is not lost."""

from collections.abc import Iterable
from urllib.parse import parse_qsl

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views import defaults

from workflows.wording import say

SECRETS = ("pin", "passkey", "password", "csrf", "once", "version")


def _worth_keeping(fields: Iterable[tuple[str, object]]) -> list[object]:
    return [value for name, value in fields if value and not any(word in name for word in SECRETS)]


def expired_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """A form from before the last sign-in."""
    return render(request, "expired.html", {"typed": _worth_keeping(request.POST.items())}, status=403)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """A form past one of Django's limits is told which."""
    most = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    match exception:
        case RequestDataTooBig():
            why = say("The form holds more than {count} KB of text.", count=most // 1024)
        case TooManyFieldsSent():
            why = say("The form holds more than {count} answers.", count=settings.DATA_UPLOAD_MAX_NUMBER_FIELDS)
        case TooManyFilesSent():
            why = say("The form holds more than {count} files.", count=settings.DATA_UPLOAD_MAX_NUMBER_FILES)
        case _:
            return defaults.bad_request(request, exception)
    # Django has consumed a multipart body by now, so only a plain form's text can be shown back.
    sent = request.read(most) if request.content_type == "application/x-www-form-urlencoded" else b""
    typed = _worth_keeping(parse_qsl(sent.decode(errors="replace")))
    return render(request, "oversized.html", {"why": why, "typed": typed, "cut_short": len(sent) == most}, status=400)
