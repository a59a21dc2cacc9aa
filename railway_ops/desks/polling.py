"""Answering a poll with one query while nothing has changed, since a zone's desks ask five hundred times a second.

Once a poll has been answered "nothing new" in the usual way, this process may say so again for a minute without
reading the session, so long as no step has been seen at those stations and no user or posting has changed.
"""

import time
from collections.abc import Callable, Collection
from typing import NamedTuple

from django.conf import settings
from django.db import connection
from django.http import HttpRequest, HttpResponse, HttpResponseBase

from workflows.ledger.writing import station_chain
from workflows.network.edition import EDITION

TRUSTED_FOR = 60
MOST_KEPT = 20_000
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
        duties = 'SELECT COALESCE(SUM(id), 0) FROM workflows_hold WHERE "on" = %s'
        cursor.execute(f"SELECT ({beats}), ({EDITION}), ({duties})", [*chains, user])
        beat, edition, held = cursor.fetchone()
    return Look(stations, user, int(beat or 0), edition, held)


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

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if "HTTP_HX_REQUEST" not in request.META:
            return view(request)
        key = request.COOKIES.get(settings.SESSION_COOKIE_NAME, ""), request.get_full_path()
        if before := known.get(key):
            seen, until, headers = before
            if time.monotonic() < until and look(seen.stations, seen.user) == seen:
                return HttpResponse(status=204, headers=headers)
            known.pop(key, None)
        response = view(request)
        if isinstance(response, NothingNew) and response.seen:
            if len(known) > MOST_KEPT:
                known.clear()
            kept = {name: response[name] for name in ("X-Reader", "Cache-Control")}
            known[key] = response.seen, time.monotonic() + TRUSTED_FOR, kept
        return response

    return middleware
