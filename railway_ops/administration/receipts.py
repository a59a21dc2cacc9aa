"""One-time passwords are shown in one reply, and after a double click the browser shows only the second.

So the first request leaves a receipt, and the very same form sent again from the same browser is answered from it.
The receipt is encrypted with a key that needs the browser's CSRF cookie, which the server does not store.
"""

import json
from base64 import urlsafe_b64encode
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Concatenate

from cryptography.fernet import Fernet, InvalidToken
from django.conf import settings
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.crypto import salted_hmac
from filelock import FileLock

from railway_ops.administration.common import uploads_folder
from railway_ops.spreadsheets.network import Report
from railway_ops.web.access import Arguments, Visit
from workflows.staff.models import User

GOOD_FOR_SECONDS = 600
PAGE = "administration/loaded.html"


def safe_to_repeat(
    view: Callable[Concatenate[Visit, Arguments], HttpResponseBase],
) -> Callable[Concatenate[Visit, Arguments], HttpResponseBase]:
    """For a view that ends in `show_saved`."""

    @wraps(view)
    def repeatable(request: Visit, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> HttpResponseBase:
        if request.method != "POST" or request.FILES:
            return view(request, *args, **kwargs)
        # The second click arrives while the first is still being saved, and must wait for its receipt.
        with FileLock(settings.DATA_DIR / f"administrator-{request.user.pk}.lock"):
            if report := _receipt(request):
                return render(request, PAGE, {"report": report})
            return view(request, *args, **kwargs)

    return repeatable


def show_saved(request: Visit, report: Report) -> HttpResponse:
    if report.passwords:
        users = User.objects.filter(username__in=report.passwords)
        kept = {"passwords": report.passwords, "hashes": dict(users.values_list("username", "password"))}
        file, cipher = _place(request)
        file.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        file.write_bytes(cipher.encrypt(json.dumps(kept | {"warnings": report.warnings}).encode()))
    return render(request, PAGE, {"report": report})


def _receipt(request: Visit) -> Report | None:
    file, cipher = _place(request)
    try:
        kept = json.loads(cipher.decrypt(file.read_bytes(), GOOD_FOR_SECONDS))
    except (FileNotFoundError, InvalidToken):
        return None
    stored = User.objects.filter(username__in=kept["passwords"]).values_list("username", "password")
    unchanged = {name for name, hashed in stored if hashed == kept["hashes"][name]}
    passwords = {name: password for name, password in kept["passwords"].items() if name in unchanged}
    return Report(warnings=kept["warnings"], passwords=passwords) if passwords else None


def _place(request: Visit) -> tuple[Path, Fernet]:
    """This form's receipt file, and its key. It lies among the uploads, so housekeeping deletes it with them."""
    sent = [request.user.username, request.path, request.POST.urlencode(), request.META.get("CSRF_COOKIE")]
    name, key = (salted_hmac(f"receipt {use}", json.dumps(sent), algorithm="sha256") for use in ("name", "key"))
    return uploads_folder() / name.hexdigest() / "receipt", Fernet(urlsafe_b64encode(key.digest()))
