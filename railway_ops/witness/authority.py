"""Asking the authority for a time stamp. A fault's words reach the status page, so they never hold its address."""

import queue
import threading
import time
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from pathlib import Path

import requests
from asn1crypto import tsp
from django.conf import settings
from pyhanko.sign.timestamps.api import TimeStamper
from pyhanko.sign.timestamps.common_utils import handle_tsp_response, set_tsp_headers

from railway_ops.witness.tokens import BadCertificate, BadToken, Trusted

# In seconds: how long the witness's own job waits, and how long a seal does.
PATIENCE, SEALS_PATIENCE = 10.0, 1.0
LONGEST_REPLY = 64 * 1024


class Unavailable(Exception):
    pass


@dataclass(frozen=True)
class Answer:
    token: bytes
    at: datetime
    seconds: float


def ask(digest: bytes, patience: float, algorithm: str = "sha256") -> Answer:
    """The authority learns this hash, and nothing else. Raises Unavailable."""
    trusted = _trusted()
    nonce, request = TimeStamper().request_cms(digest, algorithm)
    began = time.monotonic()
    reply = _within(patience, request.dump())
    seconds = time.monotonic() - began
    try:
        response = tsp.TimeStampResp.load(reply)
        token = handle_tsp_response(response, nonce).dump()
    # A refusal has no token, and the parser takes that for damage. So the two cannot be told apart by what is raised.
    except Exception:
        raise Unavailable("The authority refused, or its answer is not a time stamp for our request.") from None
    try:
        return Answer(token, trusted.time_of(token, digest), seconds)
    except BadToken as error:
        raise Unavailable(f"The authority's time stamp {error}") from None


def _trusted() -> Trusted:
    if not settings.TSA_CERTIFICATE:
        return Trusted()
    path = Path(settings.TSA_CERTIFICATE)
    try:
        return _read(path, path.stat().st_mtime_ns if path.exists() else 0)
    except (BadCertificate, OSError) as error:
        cause = f"cannot be read: {error.strerror}." if isinstance(error, OSError) else error
        raise Unavailable(f"RAILWAY_OPS_TSA_CERTIFICATE {cause}") from None


@cache
def _read(path: Path, written_at: int) -> Trusted:
    """Read again when the file is replaced, so that a running worker takes up a new certificate."""
    return Trusted.in_file(path)


def _within(patience: float, request: bytes) -> bytes:
    """A socket's timeout bounds neither a name's look-up nor a reply that trickles, so a thread does the waiting."""
    outcome: queue.SimpleQueue[bytes | Unavailable] = queue.SimpleQueue()
    threading.Thread(target=lambda: outcome.put(_post(request)), daemon=True).start()
    try:
        reply = outcome.get(timeout=patience)
    except queue.Empty:
        raise Unavailable(f"The authority did not answer in {patience:g} s.") from None
    if isinstance(reply, Unavailable):
        raise reply
    return reply


def _post(request: bytes) -> bytes | Unavailable:
    headers = set_tsp_headers({})
    try:
        with requests.post(
            settings.TSA_URL, request, headers=headers, timeout=2 * PATIENCE, allow_redirects=False, stream=True
        ) as reply:
            if reply.status_code != 200:
                return Unavailable(f"The authority answered HTTP {reply.status_code}.")
            content = b""
            for part in reply.iter_content(LONGEST_REPLY):
                if len(content := content + part) > LONGEST_REPLY:
                    break
            return content
    except requests.exceptions.SSLError:
        return Unavailable("The authority's https certificate is not one that this machine trusts.")
    except (OSError, ValueError) as error:
        return Unavailable(f"The authority was not reached ({type(error).__name__}).")
