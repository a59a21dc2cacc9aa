"""A browser as the server meets it: it does what `live.js` does, and counts as an error what would make that poll."""

import asyncio
import re
import time
from collections import Counter
from datetime import timedelta
from itertools import cycle, islice
from typing import Any
from urllib.parse import urlencode, urljoin

from django.conf import settings
from django.contrib.auth import BACKEND_SESSION_KEY, HASH_SESSION_KEY, SESSION_KEY
from django.contrib.sessions.models import Session
from django.utils.crypto import get_random_string

from benchmarks.http2 import Connection, Reply
from railway_ops.accounts.sessions import SessionStore
from workflows import clock
from workflows.staff.models import User

# Seconds, as in `live.js` and `base.html`.
SILENCE, TIMEOUT, WHOLE_EVERY, OTHER_PAGES_EVERY = 12, 10, 600, 12
LIVE = re.compile(r'hx-get="([^"]+)"\s+hx-trigger="[^"]*every 2s"')
BEAT = re.compile(r"beat=(\d*)")
CSRF = "a" * 32


def sign_in(count: int) -> list[tuple[str, str]]:
    """So many users, each with a session: the control offices, then station by station, and then all round again."""
    everyone = sorted(User.objects.all(), key=lambda user: user.username.partition(".")[2])
    users, store, until = list(islice(cycle(everyone), count)), SessionStore(), clock.now() + timedelta(hours=16)
    backend = {BACKEND_SESSION_KEY: settings.AUTHENTICATION_BACKENDS[-1]}
    sessions = Session.objects.bulk_create(
        Session(
            session_key=get_random_string(32).lower(),
            session_data=store.encode(
                {SESSION_KEY: str(user.pk), HASH_SESSION_KEY: user.get_session_auth_hash(), **backend}
            ),
            expire_date=until,
        )
        for user in users
    )
    return [(user.username, session.pk) for user, session in zip(users, sessions, strict=True)]


class Browser:
    def __init__(self, user: str, session: str, errors: Counter[str]) -> None:
        self.user, self.errors = user, errors
        self.headers = {
            "cookie": f"{settings.SESSION_COOKIE_NAME}={session}; csrftoken={CSRF}",
            "accept-encoding": "gzip",
        }
        self.page, self.parts = "/", list[str]()
        # When each drawing of its page arrived, and its beat.
        self.drawings: list[tuple[float, int]] = []
        self.answers: Counter[str] = Counter()
        self.heard = self.looked = self.drawn = time.monotonic()
        self.stream: Reply | None = None
        self._looking: asyncio.Task[None] | None = None
        self._again = False

    async def connect(self, port: int) -> None:
        self.connection = await Connection.to(port)

    async def _ask(self, what: str, path: str, expect: tuple[str, ...], body: bytes = b"", **more: str) -> Reply:
        headers = self.headers | {name.replace("_", "-"): value for name, value in more.items()}
        reply = self.connection.ask(path, headers, body)
        giving_up = asyncio.get_running_loop().call_later(TIMEOUT, reply.ended.set)
        await reply.ended.wait()
        giving_up.cancel()
        self.connection.cancel(reply)
        (self.answers if reply.status in expect else self.errors)[f"{what} {reply.status}"] += 1
        return reply

    async def post(self, path: str, form: dict[str, Any]) -> str:
        """Where it is sent next, or nothing."""
        body = urlencode(form | {"csrfmiddlewaretoken": CSRF}).encode()
        reply = await self._ask(
            "step",
            path,
            ("302",),
            body,
            origin=f"https://{self.connection.authority}",
            content_type="application/x-www-form-urlencoded",
            content_length=str(len(body)),
        )
        return reply.headers.get("location", "")

    async def visit(self, page: str) -> None:
        """Each page opens a stream of its own."""
        reply = await self._ask("page", page, ("200",))
        if self._looking:
            self._looking.cancel()
        self.page, self._looking = page, None
        self.parts = self._live_parts(reply)
        self.listen()

    def _live_parts(self, reply: Reply) -> list[str]:
        found = LIVE.findall(reply.text) if reply.status == "200" else []
        parts = [urljoin(self.page, each.replace("&amp;", "&")) for each in found]
        for part in parts:
            if (beat := BEAT.search(part)) and not part.startswith("/pulse"):
                self.drawings.append((time.monotonic(), int(beat[1])))
        return parts

    def listen(self) -> None:
        if self.stream:
            self.connection.cancel(self.stream)
        self.heard = time.monotonic()
        self.stream = self.connection.ask("/stream", self.headers, on_data=self._hear)

    def _hear(self, words: bytes) -> None:
        self.check_stream()
        self.heard = time.monotonic()
        self.answers["word"] += 1
        is_due = self.heard - self.looked > (WHOLE_EVERY if self.page == "/" else OTHER_PAGES_EVERY)
        if self.parts and (b"look" in words or is_due):
            self._again = True
            if self._looking is None or self._looking.done():
                self._looking = asyncio.create_task(self._look())

    def check_stream(self) -> None:
        if self.stream is None or self.stream.ended.is_set() or time.monotonic() - self.heard > SILENCE:
            self.errors["stream lost"] += 1

    async def _look(self) -> None:
        while self._again:
            self._again, self.looked = False, time.monotonic()
            if whole := self.looked - self.drawn > WHOLE_EVERY:
                self.drawn = self.looked
            self.parts = await asyncio.gather(*(self._look_at(part, whole) for part in self.parts))

    async def _look_at(self, part: str, whole: bool) -> str:
        reply = await self._ask("look", BEAT.sub("beat=", part) if whole else part, ("200", "204"), hx_request="true")
        # The bar's count comes before the page's own part, and a reply may have both.
        return [part, *self._live_parts(reply)][-1]
