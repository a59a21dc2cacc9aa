"""The ways in which an alert reaches a person. Each is one module, and has a queue of its own.

To add one, write a module that fits `Channel`, and name it in `Delivery.Channel` and in `CHANNELS`.
"""

from collections.abc import Callable
from typing import Any, Protocol

from railway_ops.alerts.alert import Alert
from railway_ops.alerts.channels import mail, push, sms
from railway_ops.alerts.channels.faults import trying
from railway_ops.alerts.channels.mail import email
from railway_ops.alerts.channels.sms import NoRedirects
from railway_ops.alerts.models import Delivery
from railway_ops.background import registry
from workflows import clock
from workflows.outbox import queue
from workflows.outbox.models import Job
from workflows.staff.models import User

__all__ = ["CHANNELS", "Channel", "NoRedirects", "email", "job", "on_each", "open_to", "send", "send_alert", "trying"]


class Channel(Protocol):
    def is_set_up(self) -> bool: ...

    def can_reach(self, user: User) -> bool: ...

    def send(self, user: User, alert: Alert) -> None: ...


CHANNELS: dict[Delivery.Channel, Channel] = {
    Delivery.Channel.EMAIL: mail,
    Delivery.Channel.SMS: sms,
    Delivery.Channel.PUSH: push,
}


def open_to(user: User) -> list[Delivery.Channel]:
    return [name for name, channel in CHANNELS.items() if channel.is_set_up() and channel.can_reach(user)]


def send_alert(user: User, channel: str, alert: Alert) -> None:
    """Raises TryAgain if it has not gone."""
    with trying():
        CHANNELS[Delivery.Channel(channel)].send(user, alert)


def send(user: User, channel: str, message_id: str, subject: str, text: str, link: str) -> None:
    """Send a message that is about no record."""
    send_alert(user, channel, Alert(id=message_id, event=subject, text=text, link=link))


def job(name: str, channel: str, subject: str, /, **details: Any) -> Job:
    """A job for this channel's queue."""
    return queue.job(f"{name}.{channel}", subject, clock.now(), **details)


def on_each(name: str, channel_of: Callable[..., str]) -> Callable[[registry.Function], registry.Function]:
    """Register a function that sends something, on every channel's queue.

    A job under the bare name, as the first release queued them, is passed on to the channel that its details give.
    """

    def pass_on(subject: str, **details: Any) -> None:
        queue.add(job(name, channel_of(**details), subject, **details))

    def register(function: registry.Function) -> registry.Function:
        registry.job(name, queue=registry.ALERTS)(pass_on)
        for channel in CHANNELS:
            registry.job(f"{name}.{channel}", queue=channel.value)(function)
        return function

    return register
