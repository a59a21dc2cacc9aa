"""A code from an authenticator, where the operator requires one of officers and administrators."""

from base64 import b32encode
from math import ceil

from django.conf import settings
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from railway_ops.accounts.log import log
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.qr import qr_code
from workflows.staff.models import User


@signed_in
def totp(request: Visit) -> HttpResponse:
    if not settings.REQUIRE_TOTP:
        raise Http404
    # Under a lock, so that a code is good once and guesses sent together are each counted.
    with transaction.atomic():
        user = User.objects.select_for_update(no_key=True).get(pk=request.user.pk)
        device, _ = TOTPDevice.objects.get_or_create(user=user, defaults={"name": "Authenticator", "confirmed": False})
        # After a wrong code, django-otp looks at no other for a while, and that is not to call it wrong.
        is_read = request.method == "POST" and not _wait(device)
        is_right = is_read and device.verify_token("".join(request.POST.get("code", "").split())[:10])
        if is_right and not device.confirmed:
            TOTPDevice.objects.filter(pk=device.pk).update(confirmed=True)
            log(user, "staff", "enrol_totp", {"user": user.username})
    if is_right:
        request.session.cycle_key()
        request.session["totp"] = True
        return redirect("desk")
    enrolling = not device.confirmed and {"qr": qr_code(device.config_url), "key": b32encode(device.bin_key).decode()}
    return render(request, "account/totp.html", {"enrolling": enrolling, "wrong": is_read, "wait": _wait(device)})


def _wait(device: TOTPDevice) -> int:
    """The seconds until a code will be looked at."""
    is_allowed, why = device.verify_is_allowed()
    return 0 if is_allowed else max(1, ceil((why["locked_until"] - timezone.now()).total_seconds()))
