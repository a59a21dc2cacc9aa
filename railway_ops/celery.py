"""Celery on Redis. Redis carries only a tick: the work itself is in the database, so losing Redis loses nothing."""

import time

from celery import Celery
from django.conf import settings
from django.db import close_old_connections

from railway_ops.jobs import work_once

app = Celery("railway_ops", broker=settings.REDIS_URL)
app.conf.update(
    beat_schedule={"drain": {"task": "drain", "schedule": 1.0, "options": {"expires": 5}}},
    beat_scheduler="celery.beat:Scheduler",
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
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_prefetch_multiplier=1,
)


def drain() -> None:
    close_old_connections()
    # Short turns, so that a worker which is asked to stop does so soon.
    until = time.monotonic() + 5
    while work_once() and time.monotonic() < until:
        pass


app.task(name="drain")(drain)
