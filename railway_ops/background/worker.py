"""Working through the outbox: a job at a time, a short turn for Celery, or a thread for each queue."""

import logging
import mmap
import os
import threading
import time
from collections.abc import Collection

from django.db import DatabaseError, connection

from railway_ops.background import registry
from workflows import schema
from workflows.outbox import queue

logger = logging.getLogger(__name__)

# All in seconds.
TURN, IDLE, GRACE = 5, 0.2, 2

# One byte of shared memory, so that the processes which Celery forks see it too.
_stopping = mmap.mmap(-1, 1)


def stop() -> None:
    _stopping[0] = 1


def is_stopping() -> bool:
    return bool(_stopping[0])


def work_once(queues: Collection[str]) -> bool:
    """Do one due job from these queues, and say whether there was one."""
    queue.show_life(" ".join(queues), registry.periods(queues))
    return queue.run_next(registry.handlers(queues))


def take_turn(queues: Collection[str]) -> None:
    until = time.monotonic() + TURN
    while not is_stopping() and work_once(queues) and time.monotonic() < until:
        pass


def work_until_stopped(queues: Collection[str]) -> None:
    """A job that is still in hand soon after `stop` is left for the next worker to begin again at once."""
    calls = {name: threading.Event() for name in queues}
    threads = [threading.Thread(target=_serve, args=[name, calls[name]], name=name, daemon=True) for name in queues]
    for thread in threads:
        thread.start()
    while not is_stopping() and all(thread.is_alive() for thread in threads):
        # One look serves all the queues, so that an idle worker costs little.
        for name in _queues_with_work().intersection(calls):
            calls[name].set()
        time.sleep(IDLE)
    # If a thread has died, the whole process ends, and whatever started it starts another.
    stop()
    for call in calls.values():
        call.set()
    until = time.monotonic() + GRACE
    for thread in threads:
        thread.join(max(0, until - time.monotonic()))
    queue.hand_back()
    if any(thread.is_alive() for thread in threads):
        # Python's usual exit would take the interpreter apart under the job that is still running.
        os._exit(0)


def _queues_with_work() -> set[str]:
    try:
        due = queue.due_jobs().values_list("name", flat=True).distinct()
        return {registry.JOBS[name].queue for name in due if name in registry.JOBS}
    except DatabaseError:
        # Each queue's thread meets the same fault at its next turn, and reports it.
        connection.close()
        return set()


def _serve(name: str, call: threading.Event) -> None:
    while not is_stopping():
        try:
            if not work_once([name]):
                call.wait(TURN)
                call.clear()
        except schema.NewerSchema as error:
            logger.error("%s", error)
            time.sleep(60)
        except DatabaseError:
            logger.exception("The outbox could not be read")
            connection.close()
            time.sleep(2)
