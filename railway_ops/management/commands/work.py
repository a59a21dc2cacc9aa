import logging
import os
import signal
import threading
from argparse import ArgumentParser
from typing import Any

from django.db import DatabaseError, connection

from railway_ops.installation import PreparedCommand
from railway_ops.jobs import HANDLERS
from workflows.outbox import queue

logger = logging.getLogger(__name__)


class Command(PreparedCommand):
    help = "Run the background work: sealing forms, and timers. `serve` starts this by itself."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--parent", type=int, help="stop when this process is no longer the parent")

    def handle(self, *args: Any, parent: int | None, **options: Any) -> None:
        stopping = threading.Event()
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: stopping.set())
        while not stopping.is_set() and parent in (None, os.getppid()):
            try:
                if not queue.run_next(HANDLERS):
                    stopping.wait(0.2)
            except DatabaseError:
                logger.exception("The outbox could not be read")
                connection.close()
                stopping.wait(2)
