"""What each job and each errand does. The packages above fill this as `operations.jobs` imports them.

Each job belongs to a queue. Queues are worked side by side, so a job waits only for others in its own queue.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import TypeVar

from workflows.outbox.queue import Handlers

Function = TypeVar("Function", bound=Callable[..., object])

# Each channel of alerts adds a queue of its own to these.
ALERTS, DOCUMENTS, BACKUPS, WITNESS = "alerts", "documents", "backups", "witness"


@dataclass(frozen=True)
class Work:
    function: Callable[..., object]
    queue: str
    every: timedelta | None
    is_long: bool


JOBS: dict[str, Work] = {}
ERRANDS: dict[str, Callable[..., object]] = {}


def job(
    name: str, *, queue: str, every: timedelta | None = None, is_long: bool = False
) -> Callable[[Function], Function]:
    """Register the function that does jobs of this name. It is given the job's subject and details.

    With `every`, the job is also queued once in each such period, with the day as its subject.
    A long job is also given `quick`, the other handlers that its worker serves, to run between its parts.
    """

    def register(function: Function) -> Function:
        JOBS[name] = Work(function, queue, every, is_long)
        return function

    return register


def errand(name: str) -> Callable[[Function], Function]:
    """Register the function that does errands of this name. It is given a `Run` and what the person asked for."""

    def register(function: Function) -> Function:
        ERRANDS[name] = function
        return function

    return register


def queues() -> list[str]:
    return sorted({work.queue for work in JOBS.values()})


def handlers(served: Collection[str]) -> Handlers:
    works = {name: work for name, work in JOBS.items() if work.queue in served}
    quick = {name: work.function for name, work in works.items() if not work.is_long}
    return quick | {name: partial(work.function, quick=quick) for name, work in works.items() if work.is_long}


def periods(served: Collection[str]) -> dict[str, timedelta]:
    return {name: work.every for name, work in JOBS.items() if work.every and work.queue in served}
