import signal
from argparse import ArgumentParser
from typing import Any

from celery.signals import celeryd_init
from django.conf import settings
from django.db import connection

from railway_ops.background import worker
from railway_ops.background.registry import DOCUMENTS
from railway_ops.background.supervisor import Supervisor, end_with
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
        if not settings.REDIS_URL:
            for number in (signal.SIGTERM, signal.SIGINT):
                signal.signal(number, lambda *_: worker.stop())
            worker.work_until_stopped(queues)
        elif queues == [DOCUMENTS]:
            _celery([DOCUMENTS, DEFAULT_QUEUE], f"--concurrency={processes}")
        else:
            # WeasyPrint needs processes. The other queues mostly wait on the network, and need only a thread each.
            documents = Supervisor("--queues", DOCUMENTS, f"--processes={processes}")
            if DOCUMENTS in queues:
                queues.remove(DOCUMENTS)
                documents.start()
            try:
                _celery(queues, "--pool=threads", f"--concurrency={len(queues) + 1}", "--prefetch-multiplier=4")
            finally:
                documents.stop()


def _celery(queues: list[str], *options: str) -> None:
    # This command has prepared the installation already.
    celeryd_init.disconnect(prepare)
    connection.close()
    alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.start(["--quiet", "worker", f"--queues={','.join(queues)}", *options, *alone])
