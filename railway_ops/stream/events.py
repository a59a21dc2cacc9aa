"""The stream over HTTP. It is bare ASGI, since Django would keep a thread for each one that is open."""

import asyncio

from django.conf import settings
from django.http import parse_cookie

from railway_ops.stream.hub import Hub, Listener
from railway_ops.web.bridge import Receive, Scope, Send, header, refuse

PATH = "/stream"
# The last tells nginx to hold nothing back, whatever its own settings.
HEADERS = [(b"content-type", b"text/event-stream"), (b"cache-control", b"no-store"), (b"x-accel-buffering", b"no")]


async def serve(hub: Hub, scope: Scope, receive: Receive, send: Send) -> None:
    if scope["method"] != "GET":
        return await refuse(send, 405, "The stream is read with GET.", (b"allow", b"GET"))
    session = parse_cookie(header(scope, b"cookie")).get(settings.SESSION_COOKIE_NAME, "")
    # Anything else is no key of Django's, and one that the database rejected would fail the check of all the others.
    if not (session.isascii() and session.isalnum()):
        return await refuse(send, 403, "Sign in first.")
    listener = hub.join(session)
    leaving = asyncio.create_task(_end_when_gone(listener, receive))
    try:
        await _speak(listener, send)
    finally:
        hub.listeners.discard(listener)
        leaving.cancel()
    return None


async def _speak(listener: Listener, send: Send) -> None:
    if word := await listener.next_word():
        await send({"type": "http.response.start", "status": 200, "headers": HEADERS})
        while word:
            await send({"type": "http.response.body", "body": f"data: {word}\n\n".encode(), "more_body": True})
            word = await listener.next_word()
        await send({"type": "http.response.body"})
    elif listener.is_refused:
        await refuse(send, 403, "Sign in first.")
    else:
        await refuse(send, 503, "There is no stream just now.")


async def _end_when_gone(listener: Listener, receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
    listener.end()
