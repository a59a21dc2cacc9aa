"""Answering a poll from memory while nothing has changed, since a zone's desks ask five hundred times a second.

Once a poll has been answered "nothing new" in the usual way, this process may say so again for a minute without
reading the session, so long as no step has been seen at those stations and no user or posting has changed. It learns
that for all its desks at once, a few times a second.
"""

import time
from collections.abc import Callable, Collection
from typing import NamedTuple

from django.conf import settings
from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse, HttpResponseBase

from workflows.engine.models import Held
from workflows.ledger.writing import station_chain
from workflows.network.edition import EDITION

TRUSTED_FOR = 60
MOST_KEPT = 20_000
OURS = "X-Railway-Ops"
DUTIES = f"workflows_hold WHERE what IN ('{Held.ON_DUTY}', '{Held.CALLED_OUT}')"
View = Callable[[HttpRequest], HttpResponseBase]


class Look(NamedTuple):
    """`beat` rises whenever these stations see a step. Take it before reading what the page shows."""

    stations: Collection[str]
    user: str
    beat: int
    # These change what the user may see: a call-out is at a station that they did not watch.
    edition: object
    duties: int


def look(stations: Collection[str], user: str) -> Look:
    chains = [station_chain(code) for code in stations] or [""]
    beats = f"SELECT SUM(beat) FROM workflows_chain WHERE name IN ({', '.join(['%s'] * len(chains))})"
    with connection.cursor() as cursor:
        duties = f'SELECT COALESCE(SUM(id), 0) FROM {DUTIES} AND "on" = %s'
        cursor.execute(f"SELECT ({beats}), ({EDITION}), ({duties})", [*chains, user])
        beat, edition, held = cursor.fetchone()
    return Look(stations, user, int(beat or 0), edition, held)


class Lookout:
    """What `look` would give for anyone, as of a moment ago."""

    def __init__(self) -> None:
        self._figures: dict[tuple[str, str], int] = {}
        self._until = 0.0

    def still_sees(self, seen: Look) -> bool:
        if time.monotonic() >= self._until:
            # Other threads go on with the old figures meanwhile.
            self._until = time.monotonic() + settings.POLLS_SHARE_A_LOOK_FOR
            self._read()
        figures = self._figures
        beat = sum(figures.get(("beat", station_chain(code)), 0) for code in seen.stations)
        return (beat, figures.get(("edition", "")), figures.get(("duties", seen.user), 0)) == seen[2:]

    def _read(self) -> None:
        try:
            with connection.cursor() as cursor:
                cursor.execute(
                    f"""SELECT 'beat', name, beat FROM workflows_chain UNION ALL SELECT 'edition', '', ({EDITION})
                    UNION ALL SELECT 'duties', "on", SUM(id) FROM {DUTIES} GROUP BY 2"""
                )
                self._figures = {(what, name): figure for what, name, figure in cursor.fetchall()}
        except DatabaseError:
            # No desk is then told that nothing is new, and each learns in the usual way that the database is lost.
            self._figures = {}


class NothingNew(HttpResponse):
    status_code = 204
    seen: Look | None = None


def nothing_new(request: HttpRequest, now: Look, more: int = 0) -> NothingNew | None:
    """The answer to a page that polls to ask if it is still true, if it is. `more` is what no station's beat shows."""
    if "HTTP_HX_REQUEST" not in request.META or request.GET.get("beat") != str(now.beat + more):
        return None
    answer = NothingNew()
    answer.seen = None if more or not now.stations else now
    return answer


def quiet_polls(view: View) -> View:
    known: dict[tuple[str, str], tuple[Look, float, dict[str, str]]] = {}
    lookout = Lookout()

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if "HTTP_HX_REQUEST" not in request.META:
            return view(request)
        key = request.COOKIES.get(settings.SESSION_COOKIE_NAME, ""), request.get_full_path()
        if before := known.get(key):
            seen, until, headers = before
            if time.monotonic() < until and lookout.still_sees(seen):
                return HttpResponse(status=204, headers=headers)
            known.pop(key, None)
        response = view(request)
        # By this a page tells our answer, a 404 too, from a page that some proxy has put in its place.
        response[OURS] = "1"
        if isinstance(response, NothingNew) and response.seen:
            if len(known) > MOST_KEPT:
                known.clear()
            kept = {name: response[name] for name in (OURS, "X-Reader", "Cache-Control")}
            known[key] = response.seen, time.monotonic() + TRUSTED_FOR, kept
        return response

    return middleware
