"""Putting work in the outbox, and doing it."""

import json
import logging
import socket
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings

from workflows import clock
from workflows.outbox.models import Heartbeat, Job

logger = logging.getLogger(__name__)

SEAL, TIMER, ALERT, DELIVER = "seal", "timer", "alert", "deliver"
ERRAND, MAIL, REMIND, SWEEP, HOUSEKEEPING = "errand", "mail", "remind", "sweep", "housekeeping"
# A slow mail server must not hold up a timer or a form that someone waits for, nor a pile of forms an alert.
AWAITED = 0
RANKS = {DELIVER: 1, MAIL: 1, REMIND: 1, SWEEP: 4, ERRAND: 2, SEAL: 3, HOUSEKEEPING: 4}
Handlers = Mapping[str, Callable[..., object]]
LONGEST_WAIT = 300


class TryAgain(Exception):
    """A job has met a fault outside the product, and needs no traceback."""


def job(name: str, subject: str, due: datetime, **details: Any) -> Job:
    key = f"{name} {subject} {json.dumps(details, sort_keys=True)}"
    return Job(name=name, subject=subject, details=details, key=key, due=due, rank=RANKS.get(name, AWAITED))


def add(*jobs: Job) -> None:
    """Queue the jobs that are not queued already."""
    Job.objects.bulk_create(jobs, ignore_conflicts=True)


def show_life() -> bool:
    """Note that a worker is alive, every ten seconds, and say whether this was one of those times."""
    machine, now = socket.gethostname()[:100], clock.now()
    if Heartbeat.objects.filter(machine=machine, at__gt=now - timedelta(seconds=10)).exists():
        return False
    Heartbeat.objects.update_or_create(machine=machine, defaults={"at": now})
    return True


def hold_on(name: str, subject: str) -> None:
    """Give a long job a longer lease, since reading a large file cannot stop to renew one."""
    Job.objects.filter(name=name, subject=subject).update(
        due=clock.now() + timedelta(seconds=5 * settings.LEASE_SECONDS)
    )


def run_next(handlers: Handlers) -> bool:
    """Do one due job, and say whether there was one. A job that fails is retried, ever less often."""
    now = clock.now()
    due = Job.objects.filter(due__lte=now, name__in=handlers).order_by("rank", "due", "pk").first()
    if due is None:
        return False
    same = Job.objects.filter(pk=due.pk)
    # Only one worker's update finds the old time, and a dead worker's lease runs out.
    if not same.filter(due=due.due).update(
        due=now + timedelta(seconds=settings.LEASE_SECONDS), attempts=due.attempts + 1
    ):
        return True
    try:
        handlers[due.name](due.subject, **due.details)
    except Exception as error:
        logger.warning("%s failed: %s", due, error, exc_info=not isinstance(error, TryAgain), extra={"job": due.name})
        wait = timedelta(seconds=min(2 ** min(due.attempts + 1, 10), LONGEST_WAIT))
        same.update(due=clock.now() + wait, error=f"{type(error).__name__}: {error}"[:500])
    else:
        same.delete()
    return True
