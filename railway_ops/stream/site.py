"""The stream and the pages as one ASGI application."""

from collections.abc import Callable, Iterable

from railway_ops.stream import events
from railway_ops.stream.hub import Hub
from railway_ops.web.bridge import THREADS, Pages, Receive, Scope, Send


class Site:
    def __init__(self, pages: Callable[..., Iterable[bytes]], threads: int = THREADS) -> None:
        self.hub, self._pages = Hub(), Pages(pages, threads)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and scope["path"] == events.PATH:
            await events.serve(self.hub, scope, receive, send)
        else:
            await self._pages(scope, receive, send)
