import gc
import resource
import signal
import socket
from argparse import ArgumentParser
from collections.abc import Callable
from types import FrameType
from typing import Any

import uvicorn
from django.conf import settings
from django.core.management import CommandError
from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

from railway_ops.background.supervisor import Supervisor
from railway_ops.operations.installation import PreparedCommand
from railway_ops.stream.site import Site
from railway_ops.web.bridge import PATIENCE, THREADS
from workflows import clock
from workflows.outbox import queue


class Command(PreparedCommand):
    help = "Serve the site. Without REDIS_URL, run the background work in a child process too."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: loopback)")
        parser.add_argument("--threads", type=int, default=THREADS, help="pages drawn at once (default: %(default)s)")

    def handle(self, *args: Any, host: str, port: int, threads: int = THREADS, **options: Any) -> None:
        if threads < 1:
            raise CommandError("--threads must be 1 or more.")
        try:
            sockets = _listen(host, port)
        except (OSError, ValueError, OverflowError) as error:
            raise CommandError(f"Cannot listen on {host} port {port}: {error}. Try another --port.") from None
        address = f"http://127.0.0.1:{sockets[0].getsockname()[1]}"
        if not settings.PUBLIC_URL and host not in ("127.0.0.1", "localhost"):
            self.stderr.write("Set RAILWAY_OPS_URL to the address that staff will use: other names are refused.")

        def say_where() -> None:
            self.announce(address)
            self.stdout.flush()

        server = Server(Site(get_wsgi_application(), threads), say_where)
        _settle_in()
        worker = Worker(settings.PUBLIC_URL or address)
        signal.signal(signal.SIGTERM, _interrupt)
        try:
            if not settings.REDIS_URL:
                worker.start()
            server.run(sockets)
        except KeyboardInterrupt:
            pass
        finally:
            worker.stop()

    def announce(self, address: str) -> None:
        self.stdout.write(f"Railway Ops is at {address} {settings.PUBLIC_URL}".strip())


def _listen(host: str, port: int) -> list[socket.socket]:
    """On each address that the name has. `*` is every address of this machine."""
    name = None if host == "*" else host.strip("[]")
    found = socket.getaddrinfo(name, 0, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    sockets: list[socket.socket] = []
    for family, address in sorted({(each[0], each[4][0]) for each in found}):
        sockets.append(listening := socket.create_server((address, port), family=family))
        # asyncio sets this only on sockets of its own making. Without it, a reply's last packet waits 40 ms.
        listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port = listening.getsockname()[1]
    return sockets


class Server(uvicorn.Server):
    def __init__(self, site: Site, announce: Callable[[], None]) -> None:
        config = uvicorn.Config(
            site,
            http="httptools",
            ws="none",
            lifespan="off",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            # Longer than nginx keeps a connection, or it might send a step down one that is closing.
            timeout_keep_alive=PATIENCE,
            timeout_graceful_shutdown=5,
        )
        super().__init__(config)
        self.site, self.announce = site, announce

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        """It announces itself only now, when a signal to stop is sure to be taken cleanly."""
        await super().startup(sockets)
        self.announce()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """uvicorn lets the requests in hand finish, and a stream never would."""
        self.site.hub.close()
        await super().shutdown(sockets)


def _settle_in() -> None:
    """Load every view now, and spare the collector from walking all that is loaded, again and again."""
    get_resolver().check()
    gc.freeze()
    # Most of what a page makes is freed as it ends, so looking for garbage in the middle of one is wasted.
    gc.set_threshold(20_000)
    # Each stream is an open file, and a process starts with leave for only 1,024.
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    if most != resource.RLIM_INFINITY:
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


def _interrupt(number: int, frame: FrameType | None) -> None:
    # uvicorn takes the signal while it runs, and passes it on once it has stopped.
    raise KeyboardInterrupt


class Worker(Supervisor):
    """The background work, in a child process: a crash in making a PDF then cannot stop a memo being filed."""

    def __init__(self, address: str) -> None:
        super().__init__(RAILWAY_OPS_URL=address)

    def back_up_daily(self) -> None:
        """Ask the worker for today's backup now. It also makes one each day unasked."""
        queue.add(queue.job(queue.BACKUP, str(clock.today()), clock.now()))
