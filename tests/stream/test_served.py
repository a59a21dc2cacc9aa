"""The stream and the pages on real processes. Under `./run test --services`, on PostgreSQL with Redis lost."""

import json
import socket
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from django.conf import settings

from railway_ops.web.bridge import LARGEST_REQUEST, THREADS
from tests.cast import NETWORK, PIN
from tests.servers import Caller, Installation

SIGN_IN = """
from django.test import Client
user = User.objects.get(username="controller")
user.password_is_one_time, user.pin_hash = False, "chosen"
user.save()
(client := Client()).force_login(user, "railway_ops.accounts.backends.PasswordBackend")
print(client.session.session_key)
"""
MEMO = {"gear": "RFJ/S1", "symptom": "blank"}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = Installation(tmp_path_factory.mktemp("stream") / "data")
    site.run("load_network", NETWORK)
    site.session = site.run("shell", "-v0", "-c", SIGN_IN).strip()
    token = json.loads(site.run("issue_token", "sm", "esm"))["sm"]
    with site.serving() as site.address:
        site.sm = Caller(site.address, token).sign_on()
        yield site


@contextmanager
def asking(address, method, path, body=None, **headers):
    with closing(HTTPConnection(urlsplit(address).netloc, timeout=60)) as connection:
        connection.request(method, path, body, {name.replace("_", "-"): value for name, value in headers.items()})
        yield connection.getresponse()


def stream(address, session):
    return asking(address, "GET", "/stream", Cookie=f"{settings.SESSION_COOKIE_NAME}={session}")


def words(reply):
    return (line.decode().removeprefix("data: ").strip() for line in reply if line.strip())


def test_a_step_in_one_process_is_heard_in_another_which_then_stops_with_its_stream_open(site):
    with stream(site.start_web("second"), site.session) as reply:
        heard = words(reply)
        assert (reply.headers["Content-Type"], next(heard)) == ("text/event-stream", "look")
        if site.redis:
            site.redis.stop()
        assert site.sm.post("failure", MEMO)[0] == 201
        assert "look" in (next(heard) for _ in range(3))
        site.running["second"].terminate()
        # A stream that was cut off, and not ended, would raise IncompleteRead.
        reply.read()
        assert site.running["second"].wait(30) == 0


@pytest.mark.parametrize("session", ["", "nobodys", '"\\000"'])
def test_there_is_no_stream_without_a_session(site, session):
    with stream(site.address, session) as reply:
        assert (reply.status, reply.read()) == (403, b"Sign in first.\n")


def test_a_request_past_the_limit_is_refused_whether_or_not_it_gives_its_length(site):
    with asking(site.address, "POST", "/sign-in", Content_Length=LARGEST_REQUEST + 1) as reply:
        assert reply.status == 413
    with asking(site.address, "POST", "/sign-in", iter([bytes(LARGEST_REQUEST), b"x"])) as reply:
        assert reply.status == 413


def test_a_request_in_chunks_is_read_whole(site):
    body = json.dumps(MEMO | {"gear": "RFJ/S2", "pin": PIN}).encode()
    chunks = iter([body[:9], body[9:]])
    with asking(site.address, "POST", "/api/v1/failure", chunks, Authorization=f"Bearer {site.sm.token}") as reply:
        assert reply.status == 201


def test_slow_senders_hold_no_thread_and_what_was_cut_short_is_not_taken(site):
    body, place = json.dumps(MEMO | {"gear": "RFJ/23", "symptom": "other", "pin": PIN}), urlsplit(site.address)
    head = f"POST /api/v1/failure HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {site.sm.token}\r\n"
    senders = [socket.create_connection((place.hostname, place.port)) for _ in range(THREADS + 1)]
    for sender in senders:
        sender.sendall(f"{head}Content-Length: {len(body) + 1}\r\n\r\n{body}".encode())
    with asking(site.address, "GET", "/health") as reply:
        assert reply.status == 200
    for sender in senders:
        sender.close()
    # Had any been taken, this would be refused as a second memo for the same gear.
    assert site.sm.post("failure", json.loads(body))[0] == 201
