"""From an advice to the people whom it is for, judged when it is sent and not when it was written."""

import logging
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils import translation

from railway_ops.alerts import channels
from railway_ops.alerts.models import Delivery
from workflows import clock
from workflows.engine.archive import load_actor
from workflows.engine.models import Advice, Held, Hold
from workflows.ledger.writing import stir
from workflows.outbox import queue
from workflows.staff.models import Posting, Role, User

logger = logging.getLogger(__name__)

GIVE_UP_AFTER = timedelta(hours=24)


def addressees(advice: Advice) -> list[User]:
    postings = Posting.objects.filter(role=advice.role, user__is_active=True).select_related("user")
    if advice.user:
        actor = load_actor(advice.user)
        named = postings.filter(user__username=advice.user)[:1]
        return [posting.user for posting in named] if actor and actor.sees(advice.record) else []
    postings = postings.filter(Q(division__stations=advice.station) | ~Q(stations=[])).distinct()
    users = {each.user.username: each.user for each in postings if advice.station in each.stations or not each.stations}
    if advice.role == Role.STATION_MASTER:
        on_duty = set(Hold.objects.filter(what=Held.ON_DUTY, station=advice.station).values_list("on", flat=True))
        # With nobody on duty, every SM posted there is told.
        return [users[name] for name in on_duty if name in users] or list(users.values())
    return list(users.values())


@transaction.atomic
def address(number: str, advices: list[int]) -> None:
    if not (settings.EMAIL_HOST or settings.SMS_URL):
        return
    # Someone who holds two of the roles advised gets one message.
    wanted = {
        (user.pk, channel, advice.text): Delivery(advice=advice, user=user, channel=channel)
        for advice in Advice.objects.filter(pk__in=advices).select_related("record").order_by("pk")
        for user in addressees(advice)
        for channel in channels.open_to(user)
    }
    Delivery.objects.bulk_create(wanted.values(), ignore_conflicts=True)
    waiting = Delivery.objects.filter(advice__in=advices, state=Delivery.State.WAITING).values_list("pk", flat=True)
    queue.add(*(queue.job(queue.DELIVER, number, clock.now(), delivery=pk) for pk in waiting))


def deliver(number: str, delivery: int) -> None:
    """It is marked as sent only after it has gone, so a crash in between sends it twice and never not at all."""
    row = Delivery.objects.select_related("user", "advice__record").get(pk=delivery)
    advice, user = row.advice, row.user
    if row.state not in (Delivery.State.WAITING, Delivery.State.FAILING):
        return
    if user not in addressees(advice) or row.channel not in channels.open_to(user):
        _log(row, Delivery.State.WITHHELD)
        return
    link = settings.PUBLIC_URL and settings.PUBLIC_URL + reverse("record", args=[number])
    row.attempts += 1
    try:
        with translation.override(user.language):
            subject = f"{number} {advice.record.about}"
            channels.send(
                user, row.channel, str(row.pk), subject, f"{advice.text} ({clock.show(advice.sent_at)})", link
            )
    except queue.TryAgain as error:
        is_old = clock.now() - advice.sent_at > GIVE_UP_AFTER
        _log(row, Delivery.State.GIVEN_UP if is_old else Delivery.State.FAILING, str(error))
        if not is_old:
            raise
    else:
        _log(row, Delivery.State.SENT)


def _log(row: Delivery, state: str, error: str = "") -> None:
    changed = row.state != state
    row.state, row.error, row.last_tried_at = state, error, clock.now()
    row.save()
    event = {"record": row.advice.record.number, "user": row.user.username, "channel": row.channel, "state": str(state)}
    logger.info("%(record)s %(channel)s to %(user)s: %(state)s", event, extra=event)
    if changed:
        stir(row.advice.record.stations)
