"""Putting work in the outbox, and doing it."""

import json
import logging
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from typing import Any

from workflows import clock
from workflows.outbox.models import Job

logger = logging.getLogger(__name__)

SEAL, TIMER = "seal", "timer"
Handlers = Mapping[str, Callable[..., object]]
LEASE = timedelta(minutes=2)
LONGEST_WAIT = 300


def job(name: str, subject: str, due: datetime, **details: Any) -> Job:
    key = f"{name} {subject} {json.dumps(details, sort_keys=True)}"
    return Job(name=name, subject=subject, details=details, key=key, due=due)


def add(*jobs: Job) -> None:
    """Queue the jobs that are not queued already."""
    Job.objects.bulk_create(jobs, ignore_conflicts=True)


def run_next(handlers: Handlers) -> bool:
    """Do one due job, and say whether there was one. A job that fails is retried, ever less often."""
    now = clock.now()
    due = Job.objects.filter(due__lte=now).order_by("-awaited", "due", "pk").first()
    if due is None:
        return False
    same = Job.objects.filter(pk=due.pk)
    # Only one worker's update finds the old time, and a dead worker's lease runs out.
    if not same.filter(due=due.due).update(due=now + LEASE, attempts=due.attempts + 1):
        return True
    try:
        handlers[due.name](due.subject, **due.details)
    except Exception as error:
        logger.exception("%s failed", due)
        wait = timedelta(seconds=min(2 ** min(due.attempts + 1, 10), LONGEST_WAIT))
        same.update(due=clock.now() + wait, error=f"{type(error).__name__}: {error}"[:500])
    else:
        same.delete()
    return True
