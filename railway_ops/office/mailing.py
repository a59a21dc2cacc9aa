"""Emailing each division's morning position at its set hour. Only a worker imports this."""

from datetime import date, timedelta

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import QuerySet
from django.utils import translation

from railway_ops.alerts import channels
from railway_ops.alerts.models import Delivery
from railway_ops.background import registry
from railway_ops.errands.models import Errand
from workflows import clock
from workflows.network.models import Division
from workflows.outbox import queue
from workflows.staff.models import HEADQUARTERS, User
from workflows.wording import from_json, say


def _readers(division: str) -> QuerySet[User]:
    whole_division = {"postings__division": division, "postings__role__in": HEADQUARTERS, "postings__stations": []}
    return User.objects.filter(is_active=True, **whole_division).exclude(email="").distinct()


@registry.job(queue.MORNING, queue=registry.ALERTS, every=timedelta(minutes=1))
def look_at_the_hour(day: str) -> None:
    send_those_due()


def send_those_due() -> None:
    now = clock.now()
    # A mark in the future, left by a clock that has since been put back, holds nothing up.
    due = Division.objects.filter(morning_hour__lte=now.hour).exclude(morning_sent=now.date())
    for code in list(due.values_list("code", flat=True)) if settings.EMAIL_HOST else ():
        with transaction.atomic():
            # Only one worker's update finds it still due.
            if due.filter(code=code).update(morning_sent=now.date()):
                day = str(now.date() - timedelta(days=1))
                Errand.send("", "morning", say("Morning position"), division=code, day=day, then_mail=True)


def queue_mail(errand: Errand, division: str) -> None:
    queue.add(*(queue.job(queue.MAIL, errand.token, clock.now(), user=user.username) for user in _readers(division)))


@registry.job(queue.MAIL, queue=Delivery.Channel.EMAIL.value)
def mail(token: str, user: str) -> None:
    errand = Errand.objects.get(token=token)
    division, day = errand.given["division"], date.fromisoformat(errand.given["day"])
    reader = _readers(division).filter(username=user).first()
    if reader is None or clock.now() - errand.asked_at > timedelta(days=1):
        return
    if not errand.filename:
        raise queue.TryAgain("The PDF is not stored yet.")
    with translation.override(reader.language), default_storage.open(errand.path) as file:
        lines = [f"{say(label)}: {figure}" for label, figure in errand.outcome["figures"]]
        # An errand that an earlier release finished has no meeting.
        meeting = [str(from_json(each)) for each in errand.outcome.get("meeting", ())]
        lines = [*meeting, "", str(say("The calendar day, {day}", day=f"{day:%d-%m-%Y}")), *lines]
        subject = f"{say('Morning position')}: {division}, {day:%d-%m-%Y}"
        with channels.trying():
            channels.email(reader, subject, "\n".join(lines).strip(), (errand.filename, file.read(), "application/pdf"))
