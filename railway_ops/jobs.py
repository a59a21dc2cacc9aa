"""What each kind of job in the outbox does. Only a worker imports this."""

import shutil
import time
from contextlib import suppress
from functools import cache, partial
from typing import Any

from railway_ops.administration.common import uploads_folder
from railway_ops.alerts.sending import address, deliver
from railway_ops.circulars import sweeping
from railway_ops.errands import running
from railway_ops.errands.kinds import ERRANDS
from railway_ops.office import mailing
from railway_ops.printing.issuing import issue
from workflows import clock
from workflows.engine import gateway
from workflows.engine.refusals import Refused
from workflows.outbox import queue


def ring(number: str, step: str, set_for: str, **stated: Any) -> None:
    # A record that has moved on refuses its timer, and that is the end of it.
    with suppress(Refused):
        gateway.cause(number, step, **stated)


def keep_house(day: str) -> None:
    running.clear_away()
    for folder in uploads_folder().glob("*"):
        if time.time() - folder.stat().st_mtime > 24 * 3600:
            shutil.rmtree(folder)


QUICK: queue.Handlers = {
    queue.SEAL: issue,
    queue.TIMER: ring,
    queue.ALERT: address,
    queue.DELIVER: deliver,
    queue.MAIL: mailing.mail,
}
HANDLERS: queue.Handlers = {
    **QUICK,
    queue.ERRAND: partial(running.do, errands=ERRANDS, quick=QUICK),
    queue.REMIND: sweeping.remind,
    queue.SWEEP: sweeping.sweep,
    queue.HOUSEKEEPING: keep_house,
}


@cache
def _begin_hour(hour: str) -> None:
    """Once an hour in each worker. It does no harm if several do it."""
    queue.add(queue.job(queue.HOUSEKEEPING, str(clock.today()), clock.now()))
    sweeping.sweep_soon()


def work_once() -> bool:
    """Do one due job, and say whether there was one."""
    if queue.show_life():
        _begin_hour(f"{clock.now():%F %H}")
        mailing.send_those_due()
    return queue.run_next(HANDLERS)
