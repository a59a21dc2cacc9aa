"""Fills the registry of background work, and holds the jobs that belong to no one package. Only a worker imports it."""

import logging
import shutil
import time
from contextlib import suppress
from datetime import timedelta
from importlib import import_module
from typing import Any

from django.conf import settings
from filelock import FileLock

from railway_ops.administration.common import uploads_folder
from railway_ops.background import registry, worker
from railway_ops.background.registry import ALERTS, BACKUPS, DOCUMENTS, job
from railway_ops.backups import making
from railway_ops.errands import running
from railway_ops.printing.issuing import issue
from workflows.engine import gateway, replays
from workflows.engine.refusals import Refused
from workflows.outbox import queue

logger = logging.getLogger(__name__)

HOUR = timedelta(hours=1)
# Importing each of these registers its jobs and errands.
MODULES = (
    "railway_ops.alerts.sending",
    "railway_ops.circulars.sweeping",
    "railway_ops.kinds.investigation_grounds",
    "railway_ops.operations.errands",
    "railway_ops.office.mailing",
    "railway_ops.phone.subscribing",
    "railway_ops.witness.stamping",
    "railway_ops.webhooks.couriers",
)
for module in MODULES:
    import_module(module)

job(queue.SEAL, queue=DOCUMENTS)(issue)


@job(queue.TIMER, queue=ALERTS)
def ring(number: str, step: str, set_for: str, **stated: Any) -> None:
    # A record that has moved on refuses its timer, and that is the end of it.
    with suppress(Refused):
        gateway.cause(number, step, **stated)


@job(queue.HOUSEKEEPING, queue=DOCUMENTS, every=HOUR)
def keep_house(day: str) -> None:
    running.clear_away()
    replays.prune()
    for folder in uploads_folder().glob("*"):
        if time.time() - folder.stat().st_mtime > 24 * 3600:
            shutil.rmtree(folder)


@job(queue.BACKUP, queue=BACKUPS, every=HOUR)
def back_up(day: str) -> None:
    """Make today's backup, unless it is there."""
    if settings.DEMO:
        return
    try:
        # A large backup outlasts its lease, and a second worker would clear away the first one's draft.
        with FileLock(settings.DATA_DIR / "daily-backup.lock"):
            if not making.has_todays():
                making.make_todays()
    except making.Incomplete as error:
        logger.error("%s", error)
    except OSError as error:
        raise queue.TryAgain(f"Cannot write the daily backup: {error.strerror}.") from None


QUEUES = registry.queues()
HANDLERS = registry.handlers(QUEUES)
QUICK = {name: HANDLERS[name] for name, work in registry.JOBS.items() if not work.is_long and work.queue != BACKUPS}


def work_once() -> bool:
    """Do one due job, and say whether there was one. The daily backup is left to `work`, since it may take minutes."""
    return worker.work_once([name for name in QUEUES if name != BACKUPS])
