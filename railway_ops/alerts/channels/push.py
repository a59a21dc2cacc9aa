"""Web Push, which wakes a phone through its browser's push service. Only the phone can decrypt the message."""

import json
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from urllib.parse import urlsplit

from django.conf import settings

from railway_ops.accounts.models import Subscription
from railway_ops.alerts import push_key
from railway_ops.alerts.alert import Alert, fitted
from railway_ops.alerts.channels.faults import trying
from workflows import clock
from workflows.outbox.queue import GiveUp, TryAgain
from workflows.staff.models import Role, User
from workflows.wording import say

# Narrower than a URL may be, so that no two parsers can disagree about its host.
ENDPOINT = re.compile(r"https://(?P<host>[a-z0-9.-]+(:[0-9]{1,5})?)/[\w.~%:/?=&+-]*", re.ASCII)
# A message may be 4,096 bytes, and a character may take four.
LONGEST_TITLE, LONGEST_TEXT = 120, 400
# In seconds: how long the service holds a message for a phone that has no signal.
HELD_FOR = 12 * 3600
GONE = (404, 410)


def is_set_up() -> bool:
    return bool(settings.PUSH_HOSTS) and Subscription.objects.exists()


def can_reach(user: User) -> bool:
    return user.subscriptions.exists()


def send(user: User, alert: Alert) -> None:
    send_to(user.subscriptions.all(), _message(user, alert))


def accepts(endpoint: str) -> bool:
    """An endpoint is given by a user, and we will POST to it, so it must be at a push service."""
    found = ENDPOINT.fullmatch(endpoint)
    return found is not None and any(fnmatchcase(found["host"], pattern) for pattern in settings.PUSH_HOSTS)


def send_to(subscriptions: Iterable[Subscription], message: dict[str, str]) -> None:
    """It has gone if any of these takes it: trying again for one phone would ring the others again."""
    faults = [_attempt(each, message) for each in subscriptions]
    if all(faults):
        passing = [each for each in faults if each and not isinstance(each, GiveUp)]
        raise next(filter(None, [*passing, *faults]), GiveUp("No subscription"))


def _message(user: User, alert: Alert) -> dict[str, str]:
    title, lines = alert.headline, [f"{alert.station} {alert.time}", alert.text]
    if user.postings.filter(role=Role.LOCO_PILOT).exists():
        # It may be read on a locked screen in a moving cab, so it names no signal and says nothing of one.
        title = str(say("There is word for you on {number}", number=alert.number))
        lines = [alert.time, str(say("Open it only when your train is at a stand."))]
    body = "\n".join(fitted(line, LONGEST_TEXT) for line in lines)
    return {"id": alert.id, "title": fitted(title, LONGEST_TITLE), "body": body, "path": alert.path}


def _attempt(subscription: Subscription, message: dict[str, str]) -> TryAgain | None:
    fault = None
    try:
        with trying():
            _post(subscription, json.dumps(message, ensure_ascii=False))
    except TryAgain as error:
        fault = error
    Subscription.objects.filter(pk=subscription.pk).update(last_tried_at=clock.now(), error=str(fault or ""))
    return fault


def _post(subscription: Subscription, data: str) -> None:
    # Here, so that a web process, which sends nothing, does not hold these and aiohttp in memory.
    from py_vapid import Vapid  # noqa: PLC0415
    from pywebpush import WebPushException, webpush  # noqa: PLC0415
    from requests import Session  # noqa: PLC0415

    # The operator may have changed the list since this one was accepted.
    if not accepts(subscription.endpoint):
        raise GiveUp("Not a listed push service")
    with Session() as session:
        session.max_redirects = 0
        try:
            webpush(
                {"endpoint": subscription.endpoint, "keys": {"p256dh": subscription.p256dh, "auth": subscription.auth}},
                data,
                # Its strict check refuses a site whose name has no dot, as an intranet's may not.
                vapid_private_key=Vapid(push_key.private(), {"no-strict": True}),
                vapid_claims={"sub": f"https://{urlsplit(settings.PUBLIC_URL).hostname or 'localhost'}"},
                headers={"Urgency": "high"},
                ttl=HELD_FOR,
                timeout=10,
                requests_session=session,
            )
        except WebPushException as error:
            status = error.response.status_code
            if status in GONE:
                Subscription.objects.filter(pk=subscription.pk).delete()
            raise (GiveUp if status in GONE else TryAgain)(f"HTTP {status}") from None
