"""Celery on Redis. Redis carries only ticks: the work itself is in the database, so losing Redis loses nothing.

Each queue has one task, `railway_ops.drain_QUEUE`, which beat sends every second.
"""

import os
import sys
import threading
from typing import Any

import django
from celery import Celery, signals
from django.conf import settings
from django.core.management import CommandError
from django.db import close_old_connections, connection

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "railway_ops.settings")
django.setup()

# These load models, which Django allows only once it is set up.
from railway_ops.background import worker  # noqa: E402
from railway_ops.operations import installation, jobs  # noqa: E402

# A beat of the first release sends its one task, `drain`, to Celery's own default queue.
DEFAULT_QUEUE = "celery"
TASKS = {queue: f"railway_ops.drain_{queue}" for queue in jobs.QUEUES}

app = Celery("railway_ops", broker=settings.REDIS_URL)
app.conf.update(
    # Celery would otherwise open a new connection to the database for every tick. Django's own checks renew them.
    CELERY_DB_REUSE_MAX=sys.maxsize,
    beat_schedule={task: {"task": task, "schedule": 1.0, "options": {"queue": queue}} for queue, task in TASKS.items()},
    beat_scheduler="railway_ops.background.ticking:Ticker",
    broker_connection_max_retries=None,
    broker_connection_retry_on_startup=True,
    broker_transport_options={
        # A lost tick needs no sending again. Were it acknowledged to Redis, a busy worker whose acknowledgement
        # failed would hold that tick for ever, and so never ask for another.
        "ack_emulation": False,
        # A Redis whose machine is cut off closes no connection, and would be waited for without end.
        "socket_connect_timeout": 5,
        "socket_timeout": 5,
    },
    task_ignore_result=True,
    task_queues={queue: {"exchange": queue, "routing_key": queue} for queue in [*TASKS, DEFAULT_QUEUE]},
    task_routes={task: {"queue": queue} for queue, task in TASKS.items()},
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_prefetch_multiplier=1,
)


def drain() -> None:
    """Take a turn at every queue."""
    close_old_connections()
    worker.take_turn(jobs.QUEUES)


def _add_task(queue: str) -> None:
    busy = threading.Lock()

    def drain_queue() -> None:
        # In a pool of threads, a queue that is stuck must not take the threads of the others.
        if busy.acquire(blocking=False):
            try:
                close_old_connections()
                worker.take_turn([queue])
            finally:
                busy.release()

    app.task(name=TASKS[queue])(drain_queue)


def _need_redis(**signal: Any) -> None:
    # Celery would otherwise look for RabbitMQ. It logs an Exception from a signal and goes on, hence SystemExit.
    if not settings.REDIS_URL:
        raise SystemExit("Set REDIS_URL. Without it, `serve` does the background work and Celery is not needed.")


def prepare(**signal: Any) -> None:
    """What each of our own commands does first, for a worker that `celery` itself starts."""
    _need_redis()
    try:
        installation.prepare()
    except CommandError as error:
        raise SystemExit(str(error)) from None
    # A forked process must not share its parent's connection.
    connection.close()


app.task(name="drain")(drain)
for _queue in TASKS:
    _add_task(_queue)
signals.beat_init.connect(_need_redis)
signals.celeryd_init.connect(prepare)
signals.worker_shutting_down.connect(lambda **signal: worker.stop(), weak=False)
