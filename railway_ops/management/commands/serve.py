import gc
import signal
from argparse import ArgumentParser
from types import FrameType
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver
from waitress.server import create_server

from railway_ops.background.supervisor import Supervisor
from railway_ops.operations.installation import PreparedCommand
from workflows import clock
from workflows.outbox import queue

LARGEST_REQUEST = 25 * 1024 * 1024


class Command(PreparedCommand):
    help = "Serve the site. Without REDIS_URL, run the background work in a child process too."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: loopback)")

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        try:
            server = create_server(
                get_wsgi_application(),
                host=host,
                port=port,
                threads=8,
                # With no proxy in front, each browser keeps connections open, and past the limit nobody is heard.
                connection_limit=800,
                asyncore_use_poll=True,
                max_request_body_size=LARGEST_REQUEST,
                # The proxy in front has ended the TLS.
                url_scheme="https" if settings.SECURE_SSL_REDIRECT else "http",
            )
        except (OSError, ValueError, OverflowError) as error:
            raise CommandError(f"Cannot listen on {host} port {port}: {error}. Try another --port.") from None
        address = f"http://127.0.0.1:{getattr(server, 'effective_port', port)}"
        if not settings.PUBLIC_URL and host not in ("127.0.0.1", "localhost"):
            self.stderr.write("Set RAILWAY_OPS_URL to the address that staff will use: other names are refused.")
        _settle_in()
        worker = Worker(settings.PUBLIC_URL or address)
        signal.signal(signal.SIGTERM, _interrupt)
        try:
            if not settings.REDIS_URL:
                worker.start()
            self.announce(address)
            self.stdout.flush()
            server.run()
        except KeyboardInterrupt:
            pass
        finally:
            worker.stop()

    def announce(self, address: str) -> None:
        self.stdout.write(f"Railway Ops is at {address} {settings.PUBLIC_URL}".strip())


def _settle_in() -> None:
    """Load every view now, and spare the collector from walking all that is loaded, again and again."""
    get_resolver().check()
    gc.freeze()


def _interrupt(number: int, frame: FrameType | None) -> None:
    # On an interrupt, waitress lets the requests in hand finish.
    raise KeyboardInterrupt


class Worker(Supervisor):
    """The background work, in a child process: a crash in making a PDF then cannot stop a memo being filed."""

    def __init__(self, address: str) -> None:
        super().__init__(RAILWAY_OPS_URL=address)

    def back_up_daily(self) -> None:
        """Ask the worker for today's backup now. It also makes one each day unasked."""
        queue.add(queue.job(queue.BACKUP, str(clock.today()), clock.now()))
