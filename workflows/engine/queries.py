"""The few queries that every page and step makes. Some are plain SQL, which the ORM cannot write as one query."""

from collections.abc import Collection, Sequence
from typing import Any

from django.db import connection
from django.db.models import QuerySet
from django.db.models.expressions import RawSQL

from workflows.engine.models import Held
from workflows.engine.situation import P
from workflows.network.edition import EDITION


def _rows(sql: str, values: Sequence[object]) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql, values)  # type: ignore[arg-type]
        return list(cursor.fetchall())


def _each(values: Collection[object]) -> str:
    return ", ".join(["%s"] * len(values)) or "NULL"


def records(kind: type[P], numbers: Collection[str]) -> list[P]:
    return list(QuerySet(kind).filter(number__in=numbers))


def latest_of_each_gear(kind: type[P], state: str, refs: Collection[str], count: int) -> list[P]:
    one = f"""SELECT * FROM (
        SELECT c.record_id FROM workflows_cover c WHERE c.gear = %s AND c.kind = %s
        AND (SELECT state FROM workflows_record WHERE id = c.record_id) = %s ORDER BY c.opened_at DESC LIMIT {count:d}
    ) AS latest"""
    ids = RawSQL(" UNION ALL ".join([one] * len(refs)), [each for ref in refs for each in (ref, kind.KIND, state)])
    return list(QuerySet(kind).filter(pk__in=ids)) if refs else []


def holdings(stations: Collection[str]) -> list[tuple[Any, ...]]:
    return _rows(
        f"""SELECT h.station, h.what, h."on", h.detail, r.number, r.kind, r.state
        FROM workflows_hold h JOIN workflows_record r ON r.id = h.record_id
        WHERE h.station IN ({_each(stations)}) ORDER BY h.record_id, h.id""",
        list(stations),
    )


def edition_and_duties(username: str) -> tuple[object, list[tuple[Any, ...]]]:
    """The network's edition; and each duty or call-out of this user, with its station and number."""
    found = _rows(
        f"""SELECT ({EDITION}), h.what, r.station_id, r.number FROM (SELECT 1) AS one
        LEFT JOIN workflows_hold h ON h."on" = %s AND h.what IN (%s, %s)
        LEFT JOIN workflows_record r ON r.id = h.record_id""",
        [username, Held.ON_DUTY.value, Held.CALLED_OUT.value],
    )
    return found[0][0], [row[1:] for row in found if row[1]]
