from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

SECRETS = ("pin", "password", "csrf", "once", "version")


def expired_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """A form from before the last sign-in. What was typed is shown, so that it is not lost."""
    typed = [value for name, value in request.POST.items() if value and not any(word in name for word in SECRETS)]
    return render(request, "expired.html", {"typed": typed}, status=403)
