"""What each kind of job in the outbox does. Only a worker imports this."""

from contextlib import suppress

from railway_ops.alerts.sending import address, deliver
from railway_ops.printing.issuing import issue
from workflows.engine import gateway
from workflows.engine.refusals import Refused
from workflows.outbox import queue


def ring(number: str, step: str, set_for: str, **stated: str) -> None:
    # A record that has moved on refuses its timer, and that is the end of it.
    with suppress(Refused):
        gateway.cause(number, step, **stated)


HANDLERS: queue.Handlers = {queue.SEAL: issue, queue.TIMER: ring, queue.ALERT: address, queue.DELIVER: deliver}


def work_once() -> bool:
    """Do one due job, and say whether there was one."""
    queue.show_life()
    return queue.run_next(HANDLERS)
