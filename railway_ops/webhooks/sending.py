"""One message on its way: tried, tried again, given up, and sent again by hand."""

import logging
import secrets
import urllib.request
from datetime import timedelta
from http import HTTPStatus

from django.db import transaction
from django.db.models import Q, QuerySet

from railway_ops.alerts.channels import NoRedirects, trying
from railway_ops.webhooks import events, signing
from railway_ops.webhooks.models import Endpoint, Message
from workflows import clock
from workflows.outbox.queue import TryAgain

logger = logging.getLogger(__name__)

TIMEOUT_SECONDS = 15
# After each failure in turn. The last is repeated.
WAITS = [timedelta(seconds=each) for each in (5, 30, 120, 600, 1800, 3600)]
GIVE_UP_AFTER = timedelta(hours=24)
# A message that a dead worker held is taken up again after this long.
LEASE = timedelta(minutes=1)
GONE = f"HTTP {HTTPStatus.GONE.value}"
State = Message.State


def post(endpoint: Endpoint, id: str, body: str) -> str:
    """Why it did not go, or nothing. Any 2xx is success, and the reply's body is never read."""
    try:
        headers = {"Content-Type": "application/json", "User-Agent": "railway-ops"}
        headers |= signing.headers(endpoint, id, body)
        with trying():
            request = urllib.request.Request(endpoint.url, body.encode(), headers)
            urllib.request.build_opener(NoRedirects).open(request, timeout=TIMEOUT_SECONDS).close()
    except TryAgain as error:
        return str(error)
    return ""


def ping(endpoint: Endpoint) -> str:
    return post(endpoint, secrets.token_hex(32), events.body("ping", clock.iso(clock.now()), {}))


def send_next(endpoint: Endpoint) -> bool:
    """Try the message that has been due longest, and say whether there was one. One that fails holds up no other."""
    now = clock.now()
    waiting = endpoint.messages.filter(state=State.WAITING)
    # None waits longer than the longest wait, unless the clock has been put back.
    message = waiting.filter(Q(due__lte=now) | Q(due__gt=now + WAITS[-1] + LEASE)).order_by("due", "pk").first()
    if message is None:
        return False
    # Only one worker's update finds the old time.
    if waiting.filter(pk=message.pk, due=message.due).update(due=now + LEASE, attempts=message.attempts + 1):
        _note(endpoint, message, post(endpoint, message.key, message.body))
    return True


@transaction.atomic
def _note(endpoint: Endpoint, message: Message, error: str) -> None:
    """It is marked as sent only after it has gone, so a crash in between sends it twice and never not at all."""
    now, same = clock.now(), endpoint.messages.filter(pk=message.pk)
    # By the standard, 410 asks for no more.
    stopped = {"is_paused": True} if error == GONE else {}
    Endpoint.objects.filter(pk=endpoint.pk).update(last_tried_at=now, error=error, **stopped)
    if not error:
        same.update(state=State.SENT, due=now, error="")
        return
    same.update(due=now + WAITS[min(message.attempts, len(WAITS) - 1)], error=error)
    event = {"record": message.number, "webhook": endpoint.name, "error": error}
    logger.warning("%(record)s to the webhook %(webhook)s: %(error)s", event, extra=event)
    if now - message.queued_at > GIVE_UP_AFTER:
        # All that are as old, since an endpoint that hangs takes too long over each to come to the end of them.
        stale = endpoint.messages.filter(state=State.WAITING, queued_at__lt=now - GIVE_UP_AFTER)
        stale.update(state=State.GIVEN_UP, due=now, error=error)


def send_again(messages: QuerySet[Message]) -> int:
    """At once, and with a new day of tries."""
    now = clock.now()
    return messages.update(state=State.WAITING, queued_at=now, due=now, attempts=0)
