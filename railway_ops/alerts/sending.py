"""From an advice to a delivery for each person and channel, and each delivery on its way."""

import logging
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import translation

from railway_ops.alerts import channels
from railway_ops.alerts.addressing import addressees as addressees
from railway_ops.alerts.alert import Alert
from railway_ops.alerts.channels.faults import NotAccepted
from railway_ops.alerts.models import Delivery
from railway_ops.background import registry
from workflows import clock
from workflows.engine.models import Advice
from workflows.ledger.writing import stir
from workflows.outbox import queue

logger = logging.getLogger(__name__)

GIVE_UP_AFTER = timedelta(hours=24)
TRIES_IF_NOT_ACCEPTED = 5
State = Delivery.State
UNSENT = (State.WAITING, State.FAILING)
# Each is given the ids of advices that are going out as alerts, and may be given them twice. Webhooks add one.
LISTENERS: list[Callable[[list[int]], None]] = []


@registry.job(queue.ALERT, queue=registry.ALERTS)
def address(number: str, advices: list[int]) -> None:
    _address_people(number, advices)
    for listener in LISTENERS:
        listener(advices)


def _address_people(number: str, advices: list[int]) -> None:
    if not any(channel.is_set_up() for channel in channels.CHANNELS.values()):
        return
    # Someone who holds two of the roles advised gets one message.
    wanted = {
        (user.pk, channel, advice.text): Delivery(advice=advice, user=user, channel=channel)
        for advice in Advice.objects.filter(pk__in=advices).select_related("record").order_by("pk")
        for user in addressees(advice)
        for channel in channels.open_to(user)
    }
    with transaction.atomic():
        # This update changes nothing: see `queue.add`.
        same = ["advice", "user", "channel"]
        Delivery.objects.bulk_create(wanted.values(), update_conflicts=True, unique_fields=same, update_fields=same)
        waiting = Delivery.objects.filter(advice__in=advices, state=State.WAITING).order_by("advice", "pk")
        queue.add(*(channels.job(queue.DELIVER, row.channel, number, delivery=row.pk) for row in waiting))


@channels.on_each(queue.DELIVER, channel_of=lambda delivery: Delivery.objects.get(pk=delivery).channel)
def deliver(number: str, delivery: int) -> None:
    """One person hears of one record in order, so that a request never arrives after its own withdrawal."""
    row = Delivery.objects.select_related("user", "advice__record").get(pk=delivery)
    if row.state not in UNSENT:
        return
    earlier = list(_alongside(row).filter(advice__lt=row.advice_id, state__in=UNSENT).order_by("advice"))
    if any(each.state == State.WAITING for each in earlier):
        raise queue.TryAgain("An earlier alert is being sent.")
    # If an earlier one still fails, this one goes all the same: it is the newer word.
    with suppress(queue.TryAgain):
        for each in earlier:
            _attempt(each)
    _attempt(row)


def _alongside(row: Delivery) -> QuerySet[Delivery]:
    return Delivery.objects.filter(advice__record=row.advice.record_id, user=row.user_id, channel=row.channel)


def _attempt(row: Delivery) -> None:
    """It is marked as sent only after it has gone, so a crash in between sends it twice and never not at all."""
    advice, user = row.advice, row.user
    later_ones_sent = _alongside(row).filter(advice__gt=advice.pk, state=State.SENT)
    if advice.overtaken or (row.attempts and later_ones_sent.exists()):
        _log(row, State.OVERTAKEN, row.error)
        return
    if user not in addressees(advice) or row.channel not in channels.open_to(user):
        _log(row, State.WITHHELD)
        return
    row.attempts += 1
    try:
        with translation.override(user.language):
            channels.send_alert(user, row.channel, Alert.of(advice, str(row.pk)))
    except Exception as error:
        is_final = _is_final(row, error)
        words = str(error) if isinstance(error, queue.TryAgain) else type(error).__name__
        _log(row, State.GIVEN_UP if is_final else State.FAILING, words)
        if not is_final:
            raise
    else:
        _log(row, State.SENT)


def _is_final(row: Delivery, error: Exception) -> bool:
    return (
        isinstance(error, queue.GiveUp)
        or (isinstance(error, NotAccepted) and row.attempts >= TRIES_IF_NOT_ACCEPTED)
        or clock.now() - row.advice.sent_at > GIVE_UP_AFTER
    )


def _log(row: Delivery, state: str, error: str = "") -> None:
    changed = row.state != state
    row.state, row.error, row.last_tried_at = state, error, clock.now()
    row.save()
    event = {"record": row.advice.record.number, "user": row.user.username, "channel": row.channel, "state": str(state)}
    logger.info("%(record)s %(channel)s to %(user)s: %(state)s", event, extra=event)
    if changed:
        stir(row.advice.record.stations)
