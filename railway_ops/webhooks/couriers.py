"""A thread in the worker for each endpoint, so that one which hangs keeps nothing else waiting.

The outbox's job only starts the threads. All that they know is in the database, so they may die at any moment.
"""

import logging
import threading
import time
from datetime import timedelta

from django.db import connection

from railway_ops.alerts.sending import LISTENERS
from railway_ops.background import registry, worker
from railway_ops.webhooks import events, sending
from railway_ops.webhooks.models import Endpoint, Message
from workflows import clock, schema

logger = logging.getLogger(__name__)

IDLE_SECONDS = 1
SENT_IN_A_ROUND = 20
KEPT_FOR = {Message.State.SENT: timedelta(days=7), Message.State.GIVEN_UP: timedelta(days=90)}

LISTENERS.append(events.collect_alerts)
_couriers: dict[int, threading.Thread] = {}


@registry.job("webhooks", queue=registry.ALERTS, every=timedelta(seconds=10))
def start_couriers(day: str) -> None:
    for pk in Endpoint.objects.filter(is_paused=False).values_list("pk", flat=True):
        if pk not in _couriers or not _couriers[pk].is_alive():
            _couriers[pk] = threading.Thread(target=_serve, args=[pk], name=f"webhook {pk}", daemon=True)
            _couriers[pk].start()


@registry.job("prune_webhooks", queue=registry.DOCUMENTS, every=timedelta(hours=1))
def prune(day: str) -> None:
    for endpoint in Endpoint.objects.all():
        for state, kept_for in KEPT_FOR.items():
            endpoint.messages.filter(state=state, due__lt=clock.now() - kept_for).delete()


def _serve(pk: int) -> None:
    try:
        while not worker.is_stopping() and (endpoint := _unless_stopped(pk)):
            schema.check()
            if not do_round(endpoint):
                time.sleep(IDLE_SECONDS)
    except Exception:
        logger.exception("A webhook's thread has ended, and will be started again")
    finally:
        connection.close()


def do_round(endpoint: Endpoint) -> bool:
    """Queue some of what is new and send some of what is due. Say whether there may be more to do."""
    more = events.collect_steps(endpoint)
    for _ in range(SENT_IN_A_ROUND):
        # Read afresh, since it may have been paused, moved or removed while the last one was being sent.
        current = _unless_stopped(endpoint.pk)
        if worker.is_stopping() or not (current and sending.send_next(current)):
            return more
    return True


def _unless_stopped(pk: int) -> Endpoint | None:
    return Endpoint.objects.filter(pk=pk, is_paused=False).first()
