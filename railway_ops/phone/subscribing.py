"""Turning push alerts on and off for one phone, and testing them."""

from base64 import urlsafe_b64decode
from contextlib import suppress

from cryptography.hazmat.primitives.asymmetric import ec
from django import forms
from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import translation

from railway_ops.accounts import phones
from railway_ops.accounts.models import Subscription
from railway_ops.alerts import channels, push_key
from railway_ops.alerts.channels import push
from railway_ops.alerts.models import Delivery
from railway_ops.background import registry
from railway_ops.web.access import Visit, signed_in
from workflows import clock
from workflows.outbox import queue
from workflows.staff.models import User
from workflows.wording import say

TRIAL = "trial"
MOST_PHONES = 5


class SubscriptionForm(forms.Form):
    """What the browser gave when it subscribed."""

    endpoint = forms.CharField(max_length=2000)
    # 65 bytes and 16, in base64url.
    p256dh = forms.RegexField(r"\A[A-Za-z0-9_-]{87}=?\Z")
    auth = forms.RegexField(r"\A[A-Za-z0-9_-]{22}(==)?\Z")

    def clean_p256dh(self) -> str:
        key: str = self.cleaned_data["p256dh"]
        try:
            ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), urlsafe_b64decode(key + "="))
        except ValueError:
            raise forms.ValidationError("It is not a point on P-256.") from None
        return key


@signed_in
def phone_page(request: Visit) -> HttpResponse:
    own = request.user.subscriptions.filter(phone=phones.mark_of(request))
    if request.method != "POST":
        context = {"subscription": own.first(), "key": settings.PUSH_HOSTS and push_key.public()}
        return render(request, "phone/phone.html", context)
    response = redirect("phone")
    match request.POST.get("do"), own.first():
        case "on", _:
            _turn_on(request, response)
        case "off", _:
            own.delete()
        case "test", Subscription(pk=pk):
            own.update(last_tried_at=None, error="")
            queue.add(channels.job(TRIAL, Delivery.Channel.PUSH, request.user.username, subscription=pk))
            messages.success(request, say("A test is on its way. If none comes in a minute, reload this page."))
    return response


def _turn_on(request: Visit, response: HttpResponse) -> None:
    form = SubscriptionForm(request.POST)
    if not form.is_valid():
        messages.error(request, say("This browser did not give a subscription that can be used."))
    elif not push.accepts(form.cleaned_data["endpoint"]):
        messages.error(request, say("This browser’s push service is not one that your administrator allows."))
    else:
        _keep(request.user, phones.claim(request, response), form.cleaned_data)


@transaction.atomic
def _keep(user: User, phone: str, given: dict[str, str]) -> None:
    # The lock makes a second press wait for the first.
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    Subscription.objects.filter(Q(phone=phone) | Q(endpoint=given["endpoint"])).delete()
    Subscription.objects.create(user=user, phone=phone, **given)
    for oldest in user.subscriptions.order_by("-pk")[MOST_PHONES:]:
        oldest.delete()


@registry.job(f"{TRIAL}.{Delivery.Channel.PUSH}", queue=Delivery.Channel.PUSH.value)
def send_trial(username: str, subscription: int) -> None:
    """It goes by the same worker as a real alert. It is tried once, and the phone's page shows how it went."""
    for phone in Subscription.objects.filter(pk=subscription).select_related("user"):
        with translation.override(phone.user.language), suppress(queue.TryAgain):
            title = str(say("Test: alerts reach this phone"))
            push.send_to(
                [phone], {"id": TRIAL, "title": title, "body": clock.show(clock.now()), "path": reverse("phone")}
            )
