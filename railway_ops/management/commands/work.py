import gc
import os
import signal
from argparse import ArgumentParser
from contextlib import nullcontext
from functools import partial
from typing import Any

from celery.signals import celeryd_init
from django.conf import settings
from django.db import connection

from railway_ops.background import worker
from railway_ops.background.registry import DOCUMENTS
from railway_ops.background.supervisor import alongside, end_with
from railway_ops.celery import DEFAULT_QUEUE, app, prepare
from railway_ops.operations.installation import PreparedCommand
from railway_ops.operations.jobs import QUEUES


class Command(PreparedCommand):
    help = (
        "Run the background work: alerts, timers and sealing. With REDIS_URL this is a Celery worker, and needs `beat`."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--processes", type=int, default=2, help="how many Celery runs for documents")
        parser.add_argument("--parent", type=int, help="stop when this process is no longer the parent")
        parser.add_argument("--queues", nargs="+", choices=QUEUES, help="serve only these (default: all)")

    def handle(self, *args: Any, parent: int | None, processes: int, **options: Any) -> None:
        queues = sorted(set(options.get("queues") or QUEUES))
        if parent:
            end_with(parent)
        # Keep the garbage collector out of the loaded libraries. Scanning them took a tenth of each PDF's time.
        gc.freeze()
        gc.set_threshold(20_000)
        if not settings.REDIS_URL:
            for number in (signal.SIGTERM, signal.SIGINT):
                signal.signal(number, lambda *_: worker.stop())
            worker.work_until_stopped(queues)
            return
        # This command has prepared the installation already, and a forked process must not share its connection.
        celeryd_init.disconnect(prepare)
        connection.close()
        # WeasyPrint needs processes. The other queues mostly wait on the network, and need only a thread each.
        documents = partial(_documents, processes)
        if not (others := [name for name in queues if name != DOCUMENTS]):
            documents()
            return
        with alongside(documents) if DOCUMENTS in queues else nullcontext():
            _celery(others, "--pool=threads", f"--concurrency={len(others) + 1}", "--prefetch-multiplier=4")


def _documents(processes: int) -> None:
    # When the processors are busy, a form can wait a second and an alert cannot.
    os.nice(9)
    _celery([DOCUMENTS, DEFAULT_QUEUE], f"--concurrency={processes}")


def _celery(queues: list[str], *options: str) -> None:
    alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.start(["--quiet", "worker", f"--queues={','.join(queues)}", *options, *alone])
