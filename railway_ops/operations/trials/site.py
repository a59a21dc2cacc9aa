"""The address that staff use, and the provider that signs them on."""

import urllib.request
from collections import Counter
from http.client import HTTPException
from urllib.parse import urlsplit

from django.conf import settings
from django.core.checks import Error, Warning
from django.urls import reverse

from railway_ops.accounts import provider
from railway_ops.alerts.channels import NoRedirects
from railway_ops.operations.environment import LOOPBACK
from railway_ops.operations.trials.background import has_been_started
from railway_ops.operations.trials.registry import TIMEOUT, Findings, cause, trial
from workflows.staff.models import User
from workflows.wording import some_of


def crosses_in_the_clear(url: str) -> bool:
    return urlsplit(url).scheme == "http" and urlsplit(url).hostname not in LOOPBACK


@trial("Address", "address", is_standalone=True)
def address() -> Findings:
    """This stands for Django's four warnings about TLS, which name settings that follow from RAILWAY_OPS_URL."""
    if settings.DEMO:
        yield Warning("This is the demo, which lets anyone in.", "Unset RAILWAY_OPS_DEMO.", id="W001")
    elif not settings.PUBLIC_URL:
        words = "RAILWAY_OPS_URL is not set, so only this machine is served, and forms' QR codes work nowhere else."
        yield Warning(words, "Set it to the https address that staff will use.", id="W002")
    elif crosses_in_the_clear(settings.PUBLIC_URL):
        words = "RAILWAY_OPS_URL is not https, so PINs and passwords cross the network in the clear."
        yield Warning(words, "Put a proxy with TLS in front. Phones need it too, for the app and for push.", id="W003")


@trial("Site", "site", when=lambda: settings.PUBLIC_URL and has_been_started())
def site() -> Findings:
    url = settings.PUBLIC_URL + reverse("health")
    hint = "Are `serve` and the proxy running, and is RAILWAY_OPS_URL right? It was tried from this machine."
    try:
        with urllib.request.build_opener(NoRedirects).open(url, timeout=TIMEOUT) as reply:
            if reply.read(100) != b'{"status": "ok"}':
                yield Warning(f"What answers at {url} is not Railway Ops.", hint, id="W001")
    except (OSError, HTTPException, ValueError) as error:
        yield Warning(f"{url} cannot be opened: {cause(error)}.", hint, id="W002")


@trial("Single sign-on", "sign_on", when=lambda: settings.OIDC_ISSUER, is_standalone=True)
def sign_on() -> Findings:
    try:
        provider.try_out()
    except provider.Fault as fault:
        hint = f"Passwords still work. The provider must know the redirect address {provider.return_address()}"
        yield Error(f"The provider at {settings.OIDC_ISSUER} cannot be used: {fault}.", hint, id="E001")


@trial("Single sign-on", "sign_on", when=lambda: settings.OIDC_ISSUER and settings.OIDC_CLAIM == "email")
def staff_addresses() -> Findings:
    holders = Counter(each.lower() for each in User.objects.exclude(email="").values_list("email", flat=True))
    if shared := sorted(address for address, count in holders.items() if count > 1):
        words = f"Nobody can sign on with an address that several users have: {some_of(shared, 5)}."
        yield Warning(words, "Give each their own, and clear it from those who are deactivated.", id="W001")
