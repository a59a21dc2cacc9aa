import logging
import os
import signal
import threading
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.db import DatabaseError, connection

from railway_ops.celery import app
from railway_ops.installation import PreparedCommand
from railway_ops.jobs import work_once

logger = logging.getLogger(__name__)


class Command(PreparedCommand):
    help = (
        "Run the background work: alerts, timers and sealing. With REDIS_URL this is a Celery worker, and needs `beat`."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--processes", type=int, default=2, help="how many a Celery worker runs")
        parser.add_argument("--parent", type=int, help="stop when this process is no longer the parent")

    def handle(self, *args: Any, parent: int | None, processes: int, **options: Any) -> None:
        if settings.REDIS_URL:
            connection.close()
            alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
            app.start(["--quiet", "worker", f"--concurrency={processes}", *alone])
            return
        stopping = threading.Event()
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: stopping.set())
        while not stopping.is_set() and parent in (None, os.getppid()):
            try:
                if not work_once():
                    stopping.wait(0.2)
            except DatabaseError:
                logger.exception("The outbox could not be read")
                connection.close()
                stopping.wait(2)
