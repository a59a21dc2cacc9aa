"""Handing one message to the mail server or the SMS gateway."""

import json
import re
import smtplib
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http.client import HTTPException
from string import Template
from urllib.parse import quote

from django.conf import settings
from django.core.mail import EmailMessage

from railway_ops.alerts.models import Delivery
from workflows.outbox.queue import TryAgain
from workflows.staff.models import User


def open_to(user: User) -> list[Delivery.Channel]:
    usable = {
        Delivery.Channel.EMAIL: settings.EMAIL_HOST and user.email,
        Delivery.Channel.SMS: settings.SMS_URL and user.phone,
    }
    return [channel for channel, is_usable in usable.items() if is_usable]


def send(user: User, channel: str, message_id: str, subject: str, text: str, link: str) -> None:
    with trying():
        if channel == Delivery.Channel.EMAIL:
            email(user, subject, f"{text}\n\n{link}".strip())
        else:
            _sms(user, message_id, " ".join(f"{subject}: {text}".split())[:450])


def email(user: User, subject: str, text: str, *files: tuple[str, bytes, str]) -> None:
    EmailMessage(" ".join(subject.split()), text, to=[user.email], attachments=files).send()


@contextmanager
def trying() -> Iterator[None]:
    """Raises TryAgain. Its words reach desks, so they never hold an address or a key from the settings."""
    try:
        yield
    except urllib.error.HTTPError as error:
        error.close()
        raise TryAgain(f"HTTP {error.code}") from None
    except smtplib.SMTPResponseException as error:
        raise TryAgain(f"SMTP {error.smtp_code}") from None
    except (OSError, HTTPException, ValueError) as error:
        raise TryAgain(type(getattr(error, "reason", error)).__name__) from None


def _sms(user: User, message_id: str, text: str) -> None:
    values = {
        "to": re.sub(r"[^\d+]", "", user.phone),
        "text": text,
        "template_id": str(settings.SMS_TEMPLATE_IDS.get(user.language, "")),
        "id": message_id,
    }

    def filled(template: str, escape: Callable[[str], str]) -> str:
        return Template(template).safe_substitute({name: escape(value) for name, value in values.items()})

    is_json = settings.SMS_BODY.lstrip().startswith(("{", "["))
    body = filled(settings.SMS_BODY, _in_json if is_json else _in_url).encode()
    headers = ({"Content-Type": "application/json"} if is_json else {}) | settings.SMS_HEADERS
    request = urllib.request.Request(filled(settings.SMS_URL, _in_url), body or None, headers)
    urllib.request.build_opener(NoRedirects).open(request, timeout=10).close()


def _in_json(value: str) -> str:
    return json.dumps(value)[1:-1]


def _in_url(value: str) -> str:
    return quote(value, safe="")


class NoRedirects(urllib.request.HTTPRedirectHandler):
    """A redirect would drop the body and look like success, and would carry the gateway's key elsewhere."""

    def redirect_request(self, *args: object, **kwargs: object) -> None:
        return None
