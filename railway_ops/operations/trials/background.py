"""Redis, the worker and beat."""

from importlib import import_module

from django.conf import settings
from django.core.checks import Error, Warning
from kombu.connection import Connection
from redis import AuthenticationError, RedisError, ResponseError

from railway_ops.background import registry
from railway_ops.operations.monitoring import SILENT_FOR_TOO_LONG
from railway_ops.operations.trials.registry import TIMEOUT, Findings, cause, trial
from workflows import clock
from workflows.outbox.models import Heartbeat
from workflows.wording import listed

LATE = "Until then no alert is sent and no form is sealed."


def has_been_started() -> bool:
    """Without Redis, `serve` runs the worker, so a worker that was never seen means a site that was never served."""
    return bool(settings.REDIS_URL) or Heartbeat.objects.exists()


def _ticks_waiting(queues: list[str]) -> int:
    """Through Celery's own library, which reads REDIS_URL as the worker does."""
    limits = {"socket_connect_timeout": TIMEOUT, "socket_timeout": TIMEOUT}
    with Connection(settings.REDIS_URL, transport_options=limits) as broker, broker.channel() as channel:
        return sum(channel.queue_declare(name).message_count for name in queues)


@trial("Redis", "redis", when=lambda: settings.REDIS_URL, is_standalone=True)
def redis() -> Findings:
    hint = f"Start it, or mend REDIS_URL. {LATE}"
    try:
        _ticks_waiting([registry.ALERTS])
    except AuthenticationError:
        yield Error("It wants a password, or has refused the one in REDIS_URL.", id="E001")
    except ResponseError as error:
        yield Error(f"It cannot be used: it answered “{error}”.", id="E002")
    except ValueError:
        yield Error("REDIS_URL must end with a database's number, as in redis://host:6379/0.", id="E003")
    except (RedisError, OSError) as error:
        yield Error(f"It cannot be used: {cause(error)}.", hint, id="E002")


@trial("Worker", "worker", when=has_been_started)
def worker() -> Findings:
    try:
        import_module("railway_ops.operations.jobs")
    except OSError:
        hint = "On Debian, install libpango-1.0-0, libpangoft2-1.0-0 and libharfbuzz-subset0."
        yield Error("It cannot start on this machine, which lacks the libraries that print forms.", hint, id="E001")
        return
    recent = Heartbeat.objects.filter(at__range=(clock.now() - SILENT_FOR_TOO_LONG, clock.now() + SILENT_FOR_TOO_LONG))
    # A heartbeat is named by its machine, and then its queues.
    served = {name for each in recent for name in each.machine.split()[1:]}
    if not (idle := [name for name in registry.queues() if name not in served]):
        return
    if served:
        words = f"For a minute, no worker has looked at these queues: {listed(idle)}."
        yield Warning(words, "A long job may be holding one. If not, see `work --queues`.", id="W001")
    elif not settings.REDIS_URL:
        yield Warning("None has run in the last minute.", f"Start `serve`, which runs it. {LATE}", id="W002")
    else:
        yield from _worker_or_beat(idle)


def _worker_or_beat(queues: list[str]) -> Findings:
    """A worker acts only on a tick from beat, so what is left in Redis tells which of the two is missing."""
    try:
        waiting = _ticks_waiting(queues)
    except (RedisError, OSError, ValueError):
        # The trial of Redis says why.
        return
    if waiting:
        yield Warning("None is running: beat's ticks are waiting in Redis.", f"Start `work`. {LATE}", id="W003")
    else:
        yield Warning("Beat is not running, so no worker is woken.", f"Start `beat`, and `work`. {LATE}", id="W004")
