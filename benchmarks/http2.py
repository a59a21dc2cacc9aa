"""One browser's connection: HTTP/2 over TLS, carrying its stream and its requests together."""

import asyncio
import gzip
import ssl
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import cast

from h2 import events
from h2.config import H2Configuration
from h2.connection import H2Connection
from h2.errors import ErrorCodes

TLS = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
# The seal's certificate serves as the site's, and names no host.
TLS.check_hostname, TLS.verify_mode = False, ssl.CERT_NONE
TLS.set_alpn_protocols(["h2"])
UNCHECKED = H2Configuration(
    header_encoding="latin-1",
    validate_inbound_headers=False,
    validate_outbound_headers=False,
    normalize_outbound_headers=False,
)


@dataclass
class Reply:
    id: int
    on_data: Callable[[bytes], None] | None
    ended: asyncio.Event = field(default_factory=asyncio.Event)
    headers: dict[str, str] = field(default_factory=dict)
    body: bytes = b""
    is_whole: bool = False

    @property
    def status(self) -> str:
        return self.headers[":status"] if self.is_whole else "no answer"

    @property
    def text(self) -> str:
        return (gzip.decompress(self.body) if "content-encoding" in self.headers else self.body).decode()


class Connection(asyncio.Protocol):
    def __init__(self, port: int) -> None:
        self.authority = f"127.0.0.1:{port}"
        self._h2 = H2Connection(UNCHECKED)
        self._replies: dict[int, Reply] = {}

    @classmethod
    async def to(cls, port: int) -> "Connection":
        return (await asyncio.get_running_loop().create_connection(lambda: cls(port), "127.0.0.1", port, ssl=TLS))[1]

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self._h2.initiate_connection()

    def connection_lost(self, error: Exception | None) -> None:
        for reply in self._replies.values():
            reply.ended.set()

    def ask(
        self, path: str, headers: dict[str, str], body: bytes = b"", on_data: Callable[[bytes], None] | None = None
    ) -> Reply:
        reply = Reply(self._h2.get_next_available_stream_id(), on_data)
        if self.transport.is_closing():
            reply.ended.set()
            return reply
        self._replies[reply.id] = reply
        line = {":method": "POST" if body else "GET", ":scheme": "https", ":authority": self.authority, ":path": path}
        self._h2.send_headers(reply.id, [*line.items(), *headers.items()], end_stream=not body)
        if body:
            self._h2.send_data(reply.id, body, end_stream=True)
        self._flush()
        return reply

    def cancel(self, reply: Reply) -> None:
        if self._replies.pop(reply.id, None) and not self.transport.is_closing():
            self._h2.reset_stream(reply.id, ErrorCodes.CANCEL)
            self._flush()

    def data_received(self, data: bytes) -> None:
        for event in self._h2.receive_data(data):
            if isinstance(event, events.DataReceived):
                self._h2.acknowledge_received_data(event.flow_controlled_length, event.stream_id)
            if isinstance(event, events.ConnectionTerminated):
                self.transport.close()
            elif reply := self._replies.get(getattr(event, "stream_id", 0)):
                self._take(event, reply)
        self._flush()

    def _take(self, event: events.Event, reply: Reply) -> None:
        if isinstance(event, events.ResponseReceived):
            reply.headers = dict(cast(list[tuple[str, str]], event.headers))
        elif isinstance(event, events.DataReceived) and reply.on_data:
            reply.on_data(event.data)
        elif isinstance(event, events.DataReceived):
            reply.body += event.data
        elif isinstance(event, events.StreamEnded | events.StreamReset):
            reply.is_whole = isinstance(event, events.StreamEnded)
            self._replies.pop(reply.id).ended.set()

    def _flush(self) -> None:
        if data := self._h2.data_to_send():
            self.transport.write(data)
