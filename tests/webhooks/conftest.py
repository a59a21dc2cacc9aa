"""Real endpoints on loopback, which check each message as a receiver would: with the `standardwebhooks` library."""

import json
import threading
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from tests.api.calling import command


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        receiver, body = self.server, self.rfile.read(int(self.headers["Content-Length"]))
        receiver.tries.append((self.headers["webhook-id"], body))
        # An interim reply that never ends, a byte at a time, so that no timeout frees the sender.
        if receiver.dribbles:
            self.wfile.write(b"HTTP/1.1 100 Continue\r\nWait: ")
            while not receiver.answering.wait(1):
                self.wfile.write(b".")
            self.wfile.write(b"\r\n\r\n")
        receiver.answering.wait()
        try:
            message = Webhook(receiver.secret).verify(body, dict(self.headers))
            status = 400 if message["type"] == receiver.chokes_on else receiver.status
        except WebhookVerificationError:
            status = 401
        if status < 300:
            receiver.taken.append(message)
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()

    def log_message(self, *args):
        pass


class Receiver(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/hook?key=SECRET"
        self.tries, self.taken, self.status, self.chokes_on = [], [], 204, None
        self.answering, self.dribbles = threading.Event(), False
        self.answering.set()

    @property
    def types(self):
        return [message["type"] for message in self.taken]

    def handle_error(self, request, address):
        """The sender has stopped waiting."""


@pytest.fixture
def add_endpoint(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ExitStack() as stack:

        def add(name, *flags, run=command):
            receiver = stack.enter_context(Receiver())
            threading.Thread(target=receiver.serve_forever, args=[0.01], daemon=True).start()
            stack.callback(receiver.shutdown)
            stack.callback(receiver.answering.set)
            receiver.secret = json.loads(run("set_webhook", name, receiver.url, *flags))["secret"]
            return receiver

        yield add
