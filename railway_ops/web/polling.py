"""Answering a page that asks whether it is still true: when its stream says to, or every two seconds if it has none."""

import time
import warnings
from collections.abc import Callable, Collection
from typing import NamedTuple

from django.conf import settings
from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse, HttpResponseBase

from workflows.engine.models import Held
from workflows.ledger.writing import station_chain
from workflows.network.edition import EDITION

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


class NothingNew(HttpResponse):
    status_code = 204


def nothing_new(request: HttpRequest, now: Look, more: int = 0) -> NothingNew | None:
    """The answer to a page that polls to ask if it is still true, if it is. `more` is what no station's beat shows."""
    if "HTTP_HX_REQUEST" not in request.META or request.GET.get("beat") != str(now.beat + more):
        return None
    return NothingNew()


def mark_as_ours(view: View) -> View:
    """By this a page tells our answer, a 404 too, from a page that some proxy has put in its place."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = view(request)
        if "HTTP_HX_REQUEST" in request.META:
            response[OURS] = "1"
        return response

    return middleware


def quiet_polls(view: View) -> View:
    """Deprecated. It answers nothing from memory, which would be wrong for a desk that has just been told to look."""
    warnings.warn("quiet_polls is now mark_as_ours.", DeprecationWarning, stacklevel=2)
    return mark_as_ours(view)


class Lookout:
    """Deprecated, since the stream watches for every desk. What `look` would give for anyone, as of a moment ago."""

    def __init__(self) -> None:
        warnings.warn("Lookout is no longer used. See railway_ops.stream.", DeprecationWarning, stacklevel=2)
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
            self._figures = {}
