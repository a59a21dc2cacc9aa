"""A real mail server and a real SMS gateway, on loopback."""

import email
import email.policy
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from aiosmtpd.controller import Controller

from tests.services import free_port


class Mailbox:
    def __init__(self):
        self.port, self.messages, self.answer = free_port(), [], "250 OK"
        self.answer_to_address = "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return self.answer_to_address

    async def handle_DATA(self, server, session, envelope):
        if self.answer == "250 OK":
            self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return self.answer

    def to(self, user):
        return [
            f"{each['Subject']} | {each.get_content()}" for each in self.messages if each["To"] == f"{user}@example.org"
        ]


@pytest.fixture
def mail(settings):
    mailbox = Mailbox()
    server = Controller(mailbox, hostname="127.0.0.1", port=mailbox.port, ready_timeout=60)
    server.start()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", mailbox.port
    yield mailbox
    server.stop()


class Gateway(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        self.server.requests.append((self.command, self.path, self.headers, body))
        self.send_response(400 if self.server.refuses and self.server.refuses in body else self.server.status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.wfile.write(self.server.reply)

    do_GET = do_POST

    def log_message(self, *args):
        pass


@pytest.fixture
def gateway(settings, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Gateway) as server:
        server.requests, server.status, server.reply, server.refuses = [], 200, b"", None
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        settings.SMS_URL = f"http://127.0.0.1:{server.server_port}/send?key=SECRET"
        settings.SMS_BODY = '{"to": "$to", "message": "$text", "dlt": "$template_id"}'
        yield server
        server.shutdown()
