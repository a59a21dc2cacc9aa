import gc
import os
import signal
import subprocess
import sys
import threading
from argparse import ArgumentParser
from contextlib import suppress
from types import FrameType
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver
from waitress.server import create_server

from railway_ops.backups import making
from railway_ops.installation import PreparedCommand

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
            if not (settings.REDIS_URL or settings.DEMO):
                threading.Thread(target=worker.back_up_daily, daemon=True).start()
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


class Worker(threading.Thread):
    """Keeps one `work` process running. Apart, a crash in making a PDF cannot stop a memo being filed."""

    def __init__(self, address: str) -> None:
        super().__init__(daemon=True)
        self._environment = os.environ | {"RAILWAY_OPS_URL": address, "PYTHONPATH": os.pathsep.join(sys.path)}
        self._stopping = threading.Event()
        self._child: subprocess.Popen[bytes] | None = None

    def run(self) -> None:
        command = [sys.executable, "-m", "railway_ops", "work", "--parent", str(os.getpid())]
        while not self._stopping.is_set():
            self._child = subprocess.Popen(command, env=self._environment)
            self._child.wait()
            self._stopping.wait(1)

    def back_up_daily(self) -> None:
        """In a process of its own, so that neither pages nor timers wait for it."""
        wait = 10
        while not self._stopping.wait(wait):
            wait = 600
            with suppress(OSError):
                if not making.todays_path().exists():
                    subprocess.run([sys.executable, "-m", "railway_ops", "backup", "--daily"], env=self._environment)

    def stop(self) -> None:
        self._stopping.set()
        if self._child:
            self._child.terminate()
            self.join(5)
