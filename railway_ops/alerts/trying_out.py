"""A test alert, sent at once to one person through a channel. It is about no record, and is not tried again."""

import secrets
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple
from urllib.parse import urlsplit

from django.conf import settings
from django.utils import translation

from railway_ops.alerts import channels
from railway_ops.alerts.alert import Alert
from railway_ops.alerts.channels import push
from railway_ops.alerts.channels.faults import NotAccepted
from railway_ops.alerts.models import Delivery
from railway_ops.web.reaching import why_not
from workflows import clock
from workflows.outbox.queue import TryAgain
from workflows.staff.models import User
from workflows.wording import say

Channel = Delivery.Channel
NEEDS = {
    Channel.EMAIL: ("RAILWAY_OPS_SMTP_URL is not set", "has no email address"),
    Channel.SMS: ("RAILWAY_OPS_SMS_URL is not set", "has no phone number"),
    Channel.PUSH: ("RAILWAY_OPS_PUSH_HOSTS allows no push service", "has turned it on for no phone"),
}


class Outcome(NamedTuple):
    # None if nothing was tried.
    was_taken: bool | None
    words: str


def send(user: User, channel: Channel) -> Iterator[Outcome]:
    unset, unreachable = NEEDS[channel]
    if not (settings.PUSH_HOSTS if channel == Channel.PUSH else channels.CHANNELS[channel].is_set_up()):
        yield Outcome(None, f"not tried, since {unset}.")
    elif not channels.CHANNELS[channel].can_reach(user):
        yield Outcome(None, f"not tried, since {user.username} {unreachable}.")
    else:
        with translation.override(user.language):
            outcomes = list(_through(user, channel, _alert()))
        yield from outcomes


def _alert() -> Alert:
    # A registered SMS has a slot for each of these, and none is left empty.
    slots = dict.fromkeys(["gear", "station", "number"], "TEST")
    return Alert(
        id=f"test-{secrets.token_hex(4)}",
        event=str(say("Test alert")),
        text=str(say("This is only a test. Nothing has failed, and there is nothing to do.")),
        time=clock.show(clock.now()),
        link=settings.PUBLIC_URL,
        **slots,
    )


def _through(user: User, channel: Channel, alert: Alert) -> Iterator[Outcome]:
    sending = partial(channels.send_alert, user, channel, alert)
    if channel == Channel.EMAIL:
        yield _attempt(sending, "the mail server", user.email)
    elif channel == Channel.SMS:
        outcome = _attempt(sending, "the gateway", user.phone)
        if outcome.was_taken and not settings.SMS_SUCCESS:
            outcome = Outcome(True, f"{outcome.words} Its reply was not read: RAILWAY_OPS_SMS_SUCCESS is not set.")
        yield outcome
    else:
        message = {"id": alert.id, "title": alert.event, "body": alert.text, "path": alert.path}
        for place, phone in enumerate(user.subscriptions.order_by("pk"), 1):
            yield _attempt(partial(push.send_to, [phone], message), urlsplit(phone.endpoint).netloc, f"phone {place}")


def _attempt(sending: Callable[[], None], server: str, to: str) -> Outcome:
    try:
        sending()
    except NotAccepted:
        return Outcome(False, f"FAILED for {to}. The reply of {server} does not match RAILWAY_OPS_SMS_SUCCESS.")
    except TryAgain as fault:
        return Outcome(False, f"FAILED for {to}, at {server}: {why_not(fault) or fault}.")
    return Outcome(True, f"taken by {server} for {to}.")
