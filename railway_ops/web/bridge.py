"""Django's pages under an ASGI server. A slow link must hold none of their few threads, in either direction."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from a2wsgi import WSGIMiddleware
from django.conf import settings

Scope = dict[str, Any]
Receive = Callable[[], Awaitable[dict[str, Any]]]
Send = Callable[[dict[str, Any]], Awaitable[None]]

THREADS = 8
LARGEST_REQUEST = 25 * 1024 * 1024
LARGEST_IN_MEMORY = 512 * 1024
# Seconds for which a browser may send nothing.
PATIENCE = 120
# A file is sent in pieces of 4 KB, so 16 MB may wait for a slow reader before a thread does.
PIECES_WAITING = 4096
FRAMING = (b"content-length", b"transfer-encoding")


def header(scope: Scope, name: bytes) -> str:
    return b"; ".join(value for each, value in scope["headers"] if each == name).decode("latin-1")


async def refuse(send: Send, status: int, words: str, *headers: tuple[bytes, bytes]) -> None:
    plain = [(b"content-type", b"text/plain"), (b"cache-control", b"no-store"), *headers]
    await send({"type": "http.response.start", "status": status, "headers": plain})
    await send({"type": "http.response.body", "body": f"{words}\n".encode()})


class TooLarge(Exception):
    pass


class Pages:
    def __init__(self, site: Callable[..., Iterable[bytes]], threads: int = THREADS) -> None:
        self._site = site
        self._threads: Any = WSGIMiddleware(self._in_its_turn, workers=threads, send_queue_size=PIECES_WAITING)

    def _in_its_turn(self, environ: Any, start_response: Any) -> Iterable[bytes]:
        scope = environ["asgi.scope"]
        # Desks that wait too long give up and ask again. Were all of that answered, a busy server would never catch up.
        if scope["method"] == "GET" and scope["hung_up"].done():
            start_response("408 Request Timeout", [])
            return []
        return self._site(environ | {"wsgi.input": scope["body"]}, start_response)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._threads(scope, receive, send)
            return
        with SpooledTemporaryFile(LARGEST_IN_MEMORY) as body:
            try:
                size = await _read_whole(scope, receive, body)
            except TooLarge:
                await refuse(send, 413, f"A request may be {LARGEST_REQUEST >> 20} MB at most.")
            except (ConnectionError, TimeoutError):
                # Half a form must never be taken for the whole.
                await refuse(send, 408, "The request did not all arrive.", (b"connection", b"close"))
            except OSError:
                await refuse(send, 503, "The server's disk is full. This was NOT recorded.")
            else:
                await self._answer(scope | {"body": body}, size, receive, send)

    async def _answer(self, scope: Scope, size: int, receive: Receive, send: Send) -> None:
        unframed = (each for each in scope["headers"] if each[0] not in FRAMING)
        scope["headers"] = [*unframed, (b"content-length", b"%d" % size)]
        if settings.SECURE_SSL_REDIRECT:
            # The proxy in front has ended the TLS.
            scope["scheme"] = "https"
        # Once the body has been read, the only message that can follow is that the browser has gone.
        scope["hung_up"] = asyncio.ensure_future(receive())
        try:
            await self._threads(scope, receive, send)
        finally:
            scope["hung_up"].cancel()


async def _read_whole(scope: Scope, receive: Receive, body: IO[bytes]) -> int:
    if int(header(scope, b"content-length") or 0) > LARGEST_REQUEST:
        raise TooLarge
    size, more = 0, True
    while more:
        async with asyncio.timeout(PATIENCE):
            message = await receive()
        if message["type"] == "http.disconnect":
            raise ConnectionError
        size, more = size + body.write(message.get("body", b"")), message.get("more_body", False)
        if size > LARGEST_REQUEST:
            raise TooLarge
    body.seek(0)
    return size
