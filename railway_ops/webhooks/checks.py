"""For `check --deploy`: each endpoint is sent a signed ping."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from urllib.parse import urlsplit

from django.core import checks

from railway_ops.webhooks import sending, signing
from railway_ops.webhooks.models import Endpoint, Message

THIS_MACHINE = ("localhost", "127.0.0.1", "::1")
ON_THE_PAGE = "under Administration, Other systems"


@checks.register("webhooks", deploy=True)
def check_webhooks(**options: Any) -> list[checks.CheckMessage]:
    endpoints = list(Endpoint.objects.order_by("name"))
    with ThreadPoolExecutor() as pool:
        errors = list(pool.map(lambda each: "" if each.is_paused else sending.ping(each), endpoints))
    return [fault for endpoint, error in zip(endpoints, errors, strict=True) for fault in _faults(endpoint, error)]


def _faults(endpoint: Endpoint, error: str) -> Iterator[checks.CheckMessage]:
    it = f"The webhook “{endpoint}” at {endpoint.origin}"
    if not signing.path(endpoint).exists():
        hint = f"Put back {signing.path(endpoint)}, or run `set_webhook {endpoint} --new-secret`."
        yield checks.Error(f"{it} has lost its secret.", hint, id="webhooks.E001")
    elif error:
        hint = "It must be reachable from this machine, have its secret, and answer 2xx to a message of type `ping`."
        yield checks.Error(f"{it} did not take a test message: {error}.", hint, id="webhooks.E002")
    if endpoint.is_paused:
        yield checks.Warning(f"{it} is paused.", f"Resume it {ON_THE_PAGE}.", id="webhooks.W001")
    if (url := urlsplit(endpoint.url)).scheme == "http" and url.hostname not in THIS_MACHINE:
        yield checks.Warning(f"{it} is sent records unencrypted.", "Give it an https address.", id="webhooks.W002")
    if count := endpoint.messages.filter(state=Message.State.GIVEN_UP).count():
        hint = f"Send them again {ON_THE_PAGE}."
        yield checks.Warning(f"{it} has messages that were given up: {count}.", hint, id="webhooks.W003")
