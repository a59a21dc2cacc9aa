"""What has changed anywhere since a moment ago. The database alone is asked, so no message between machines is lost."""

from typing import NamedTuple

from django.db import connection

from workflows.engine.models import Held
from workflows.ledger.writing import station_chain
from workflows.network.edition import EDITION

STATION = station_chain("")
TOTALS = f"SELECT (SELECT SUM(beat) FROM workflows_chain), ({EDITION})"
# A call-out is at a station that its Maintainer did not watch, and a Loco Pilot watches none. The subqueries keep
# either database from reading through all the records for the few that are open.
FIGURES = f"""
    SELECT 'chain', name, beat FROM workflows_chain
    UNION ALL SELECT 'user', "on", SUM(id) FROM workflows_hold WHERE what = '{Held.CALLED_OUT}' GROUP BY 2
    UNION ALL SELECT 'user', shown_to, SUM(version) FROM (
        SELECT (SELECT shown_to FROM workflows_record WHERE id = record_id) AS shown_to,
            (SELECT version FROM workflows_record WHERE id = record_id) AS version
        FROM workflows_hold WHERE what = '{Held.OPEN}'
    ) AS in_force WHERE shown_to <> '' GROUP BY 2
"""


class Changes(NamedTuple):
    stations: frozenset[str] = frozenset()
    users: frozenset[str] = frozenset()
    # The network, a posting or an account: anyone may now see more or less.
    edition: bool = False


class Watch:
    def __init__(self) -> None:
        self._totals: tuple[object, object] = (None, None)
        self._figures: set[tuple[str, str, int]] = set()

    def changes(self) -> Changes:
        """Since it was last asked. While nothing happens this is one query, of one row."""
        with connection.cursor() as cursor:
            cursor.execute(TOTALS)
            if (totals := cursor.fetchone()) == self._totals:
                return Changes()
            cursor.execute(FIGURES)
            figures = set(cursor.fetchall())
        moved, edition = figures ^ self._figures, totals[1] != self._totals[1]
        self._totals, self._figures = totals, figures
        return Changes(
            frozenset(name.removeprefix(STATION) for what, name, _ in moved if what == "chain"),
            frozenset(name for what, name, _ in moved if what == "user"),
            edition,
        )
