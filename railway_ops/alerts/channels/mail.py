"""Email, through the operator's mail server."""

from django.conf import settings
from django.core.mail import EmailMessage

from railway_ops.alerts.alert import Alert
from workflows.staff.models import User


def is_set_up() -> bool:
    return bool(settings.EMAIL_HOST)


def can_reach(user: User) -> bool:
    return bool(user.email)


def send(user: User, alert: Alert) -> None:
    email(user, alert.headline, "\n\n".join(filter(None, [alert.time, alert.text, alert.all_gear, alert.link])))


def email(user: User, subject: str, text: str, *files: tuple[str, bytes, str]) -> None:
    EmailMessage(" ".join(subject.split()), text, to=[user.email], attachments=files).send()
