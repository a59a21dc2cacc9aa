"""Putting work in the outbox, and doing it."""

import json
import logging
import socket
from collections.abc import Callable, Mapping
from datetime import date, datetime, timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet

from workflows import clock, schema, sql
from workflows.outbox.models import Heartbeat, Job

logger = logging.getLogger(__name__)

SEAL, TIMER, ALERT, DELIVER = "seal", "timer", "alert", "deliver"
ERRAND, MAIL, REMIND, SWEEP, HOUSEKEEPING = "errand", "mail", "remind", "sweep", "housekeeping"
MORNING, BACKUP, WEIGH, WITNESS = "morning", "backup", "weigh", "witness"
# The order within one queue. A timer, an alert to be addressed and a form that someone waits for go first.
AWAITED = 0
RANKS = {
    **dict.fromkeys([DELIVER, MAIL, REMIND, MORNING, WEIGH], 1),
    **{ERRAND: 2, SEAL: 3, SWEEP: 4, HOUSEKEEPING: 4, BACKUP: 4, WITNESS: 4},
}
Handlers = Mapping[str, Callable[..., object]]
LONGEST_WAIT = 300
LEASES_OF_A_LONG_JOB = 5

_in_hand: set[int] = set()


class TryAgain(Exception):
    """A job has met a fault outside the product, and needs no traceback."""


class GiveUp(TryAgain):
    """No retry can mend this fault, so the job is dropped."""


class Stopped(BaseException):
    """A long job gives way because its worker is stopping. Like KeyboardInterrupt, it is not a fault."""


def job(name: str, subject: str, due: datetime, **details: Any) -> Job:
    """A name may have a suffix, as `deliver.sms` has, so that the job can have a queue of its own."""
    key = f"{name} {subject} {json.dumps(details, sort_keys=True)}"
    rank = RANKS.get(name.partition(".")[0], AWAITED)
    return Job(name=name, subject=subject, details=details, key=key, due=due, rank=rank)


def add(*jobs: Job) -> None:
    """Queue the jobs that are not queued already."""
    # This update changes nothing. It lets a job that is queued already answer with its id, as the others do.
    distinct = {each.key: each for each in jobs}.values()
    sql.insert(Job, distinct, on_conflict='ON CONFLICT ("key") DO UPDATE SET name = EXCLUDED.name')


def show_life(worker: str = "", periods: Mapping[str, timedelta] | None = None) -> bool:
    """Note that a worker is alive, every ten seconds, and say whether this was one of those times.

    It also queues each job in `periods` whose period is not the one in which this worker was last seen.
    """
    machine, now = f"{socket.gethostname()[:60]} {worker}".strip()[:100], clock.now()
    last = Heartbeat.objects.filter(machine=machine).values_list("at", flat=True).first()
    if last and abs(now - last) < timedelta(seconds=10):
        return False
    schema.check()
    begun = [name for name, every in (periods or {}).items() if not last or _period(last, every) != _period(now, every)]
    with transaction.atomic():
        Heartbeat.objects.update_or_create(machine=machine, defaults={"at": now})
        add(*(job(name, str(clock.day(now)), now) for name in begun))
    return True


def _period(moment: datetime, every: timedelta) -> int:
    return (moment - clock.midnight(date(2000, 1, 1))) // every


def hold_on(name: str, subject: str) -> None:
    """Give a long job a longer lease, since reading a large file cannot stop to renew one."""
    lease = timedelta(seconds=LEASES_OF_A_LONG_JOB * settings.LEASE_SECONDS)
    Job.objects.filter(name=name, subject=subject).update(due=clock.now() + lease)


def hand_back() -> None:
    """End the leases that this process holds, as it is about to stop."""
    Job.objects.filter(pk__in=_in_hand.copy()).update(due=clock.now())


def due_jobs() -> QuerySet[Job]:
    """Those whose time has come, and those that would otherwise wait because the clock has been put back.

    Only a timer is meant to wait. Our other jobs are due when queued, and then wait at most for a retry or a lease.
    """
    now = clock.now()
    # The extra minute allows for a second machine whose clock is a little ahead.
    longest = timedelta(seconds=max(LONGEST_WAIT, LEASES_OF_A_LONG_JOB * settings.LEASE_SECONDS) + 60)
    never_waits = Q(rank__gt=AWAITED) | Q(name__in=[ALERT, SEAL])
    return Job.objects.filter(Q(due__lte=now) | never_waits & (Q(attempts=0) | Q(due__gt=now + longest)))


def run_next(handlers: Handlers) -> bool:
    """Do one due job, and say whether there was one. A job that fails is retried, ever less often."""
    due = due_jobs().filter(name__in=handlers).order_by("rank", "due", "pk").first()
    if due is None:
        return False
    schema.check()
    same = Job.objects.filter(pk=due.pk)
    # Only one worker's update finds the old time, and a dead worker's lease runs out.
    if not same.filter(due=due.due, attempts=due.attempts).update(
        due=clock.now() + timedelta(seconds=settings.LEASE_SECONDS), attempts=due.attempts + 1
    ):
        return True
    _in_hand.add(due.pk)
    try:
        handlers[due.name](due.subject, **due.details)
    except Stopped:
        same.update(due=clock.now())
    except GiveUp as error:
        logger.warning("%s was given up: %s", due, error, extra={"job": due.name})
        same.delete()
    except Exception as error:
        logger.warning("%s failed: %s", due, error, exc_info=not isinstance(error, TryAgain), extra={"job": due.name})
        wait = timedelta(seconds=min(2 ** min(due.attempts + 1, 10), LONGEST_WAIT))
        same.update(due=clock.now() + wait, error=f"{type(error).__name__}: {error}"[:500])
    else:
        same.delete()
    finally:
        _in_hand.discard(due.pk)
    return True
