"""A process's open streams, and the one loop that decides what each is told."""

import asyncio
import logging
import time
from concurrent.futures import ThreadPoolExecutor

from django.db import connection

from railway_ops.stream.changes import Changes, Watch
from railway_ops.stream.viewers import Viewer, viewers
from workflows import clock

logger = logging.getLogger(__name__)

LOOK = "look"
# Seconds. `live.js` gives a stream up when it has missed two heartbeats.
TURN, HEARTBEAT = 0.1, 5
# A session is checked before each "look", and this often besides.
CHECKED_EVERY = 60
# When everyone is to be checked, news waits for no more than this many.
MOST_CHECKS = 250


class Listener:
    """One open stream. It holds only its next word, so a browser that reads slowly keeps no other waiting."""

    __slots__ = ("_roused", "_word", "check_at", "has_ended", "heartbeat_at", "is_refused", "session", "viewer")

    def __init__(self, session: str) -> None:
        self.session = session
        self.viewer: Viewer | None = None
        self.check_at = self.heartbeat_at = 0
        self.has_ended = self.is_refused = False
        self._word = ""
        self._roused: asyncio.Future[None] | None = None

    def tell(self, word: str) -> None:
        if self._word != LOOK:
            self._word = word
        self._rouse()

    def end(self) -> None:
        self.has_ended = True
        self._rouse()

    def _rouse(self) -> None:
        if self._roused and not self._roused.done():
            self._roused.set_result(None)

    async def next_word(self) -> str:
        """Empty once it has ended."""
        if not (self._word or self.has_ended):
            self._roused = asyncio.get_running_loop().create_future()
            await self._roused
        word, self._word = self._word, ""
        return "" if self.has_ended else word


class Hub:
    def __init__(self) -> None:
        self.listeners: set[Listener] = set()
        self._watch = Watch()
        # The database is asked from a thread of its own, so that news never waits behind pages.
        self._thread = ThreadPoolExecutor(1, "stream")
        self._turning: asyncio.Task[None] | None = None
        self._is_closed = False

    def join(self, session: str) -> Listener:
        """Its first word is "look", since something may have happened after its page was drawn."""
        self.listeners.add(listener := Listener(session))
        if self._is_closed:
            listener.end()
        elif self._turning is None or self._turning.done():
            self._turning = asyncio.create_task(self._keep_turning())
        return listener

    def close(self) -> None:
        self._is_closed = True
        self._end_all()

    def _end_all(self) -> None:
        for listener in self.listeners:
            listener.end()

    async def _keep_turning(self) -> None:
        while self.listeners:
            try:
                await self._turn()
            except Exception as error:
                # Each desk then polls, and learns in the usual way if the database is lost.
                logger.error("The streams were ended: %r", error)
                self._end_all()
                self._thread.submit(lambda: connection.close())
            await asyncio.sleep(TURN)

    async def _turn(self) -> None:
        in_thread = asyncio.get_running_loop().run_in_executor
        changes = await in_thread(self._thread, self._watch.changes)
        # Whole seconds, so that checks and heartbeats go in batches.
        now = int(time.monotonic())
        stirred = self._stirred_by(changes, now)
        due = [each for each in self.listeners if each.check_at <= now and each not in stirred]
        due.sort(key=lambda each: each.check_at)
        if checked := [*stirred, *due[:MOST_CHECKS]]:
            found = await in_thread(self._thread, viewers, {each.session for each in checked})
            for listener in checked:
                _settle(listener, found.get(listener.session), listener in stirred)
                listener.check_at = now + CHECKED_EVERY
        # Only a turn that reached the database sends heartbeats: each vouches that nothing was new at that time.
        as_of = f"{clock.now():%H:%M:%S}"
        for listener in [each for each in self.listeners if each.heartbeat_at <= now and each.viewer]:
            listener.tell(as_of)
            listener.heartbeat_at = now + HEARTBEAT

    def _stirred_by(self, changes: Changes, now: int) -> set[Listener]:
        """Those whose stations have seen a step. Any other that the changes may touch is checked early."""
        stirred = set()
        for listener in self.listeners if any(changes) else ():
            if viewer := listener.viewer:
                if not changes.stations.isdisjoint(viewer.stations):
                    stirred.add(listener)
                elif viewer.user in changes.users:
                    listener.check_at = 0
                elif changes.edition:
                    listener.check_at = min(listener.check_at, now)
        return stirred


def _settle(listener: Listener, viewer: Viewer | None, is_stirred: bool) -> None:
    if viewer is None or not viewer.sees_as(listener.viewer or viewer):
        # The browser then looks, which shows what has become of it, and asks for another stream.
        listener.is_refused = True
        listener.end()
    elif is_stirred or viewer != listener.viewer:
        listener.viewer = viewer
        listener.tell(LOOK)
