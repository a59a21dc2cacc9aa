"""The few queries that every page and step makes, in plain SQL (see `workflows.sql`)."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any, NamedTuple

from workflows import sql
from workflows.engine.models import Advice, Held, Record
from workflows.engine.situation import P
from workflows.network.edition import EDITION
from workflows.sql import each
from workflows.staff.models import Role


def records(kind: type[P], numbers: Collection[str]) -> list[P]:
    return of_these_kinds([kind], numbers)


def of_these_kinds(kinds: Iterable[type[P]], numbers: Collection[str]) -> list[P]:
    return _records(kinds, f"workflows_record.number IN ({each(numbers)})", numbers)


def _records(kinds: Iterable[type[P]], where: str, values: Iterable[object]) -> list[P]:
    """In one query, whose row has the shared table's columns and then each kind's."""
    end = shared = len(Record._meta.concrete_fields)
    columns, joins, places = [sql.columns(Record)], [], {}
    for kind in kinds:
        start, end = end, end + len(kind._meta.local_concrete_fields)
        places[kind.KIND] = kind, slice(start, end)
        columns.append(sql.columns(kind))
        joins.append(f"LEFT JOIN {kind._meta.db_table} ON {kind._meta.db_table}.record_id = workflows_record.id")
    listed, tables = ", ".join(columns), " ".join(joins)
    found = []
    for row in sql.rows(f"SELECT {listed}, workflows_record.kind FROM workflows_record {tables} WHERE {where}", values):
        if row[-1] in places:
            kind, own = places[row[-1]]
            found.append(sql.instance(kind, row[:shared] + row[own]))
    return found


def latest_of_each_gear(kind: type[P], state: str, refs: Collection[str], count: int) -> list[P]:
    return latest_of_each_kind({kind: [state]}, refs, count)


def latest_of_each_kind(states: Mapping[type[P], Collection[str]], refs: Collection[str], count: int) -> list[P]:
    """For each gear, so many records of each of these kinds, in the states given for it."""
    if not refs:
        return []
    ids = " UNION ALL ".join(
        f"""SELECT * FROM (
            SELECT c.record_id FROM workflows_cover c WHERE c.gear = %s AND c.kind = %s
            AND (SELECT state FROM workflows_record WHERE id = c.record_id) IN ({each(wanted)})
            ORDER BY c.opened_at DESC LIMIT {count:d}
        ) AS latest"""
        for wanted in states.values()
        for _ in refs
    )
    values = [value for kind, wanted in states.items() for ref in refs for value in (ref, kind.KIND, *wanted)]
    return _records(states, f"workflows_record.id IN ({ids})", values)


def history_of(ref: str, kinds: Collection[str], count: int, before: Record | None) -> list[str]:
    """The numbers of a gear's latest records. Its index is by kind, so no more than a pageful of each kind is read."""
    earlier = "AND opened_at <= %s AND (opened_at < %s OR record_id < %s)" if before else ""
    place = [before.began_at, before.began_at, before.pk] if before else []
    one = f"""SELECT * FROM (
        SELECT record_id FROM workflows_cover WHERE gear = %s AND kind = %s {earlier}
        ORDER BY opened_at DESC, record_id DESC LIMIT {count:d}
    ) AS latest"""
    found = sql.rows(
        f"""SELECT number FROM workflows_record WHERE id IN ({" UNION ALL ".join([one] * len(kinds))})
        ORDER BY began_at DESC, id DESC LIMIT {count:d}""",
        [value for kind in kinds for value in (ref, kind, *place)],
    )
    return [number for (number,) in found]


def ended_since(kind: str, state: str, gear: Collection[str], since: datetime) -> list[tuple[str, str, datetime]]:
    """Each gear, with the number and the end of each record of it that has ended in this state since then."""
    found = sql.rows(
        f"""SELECT c.gear, r.number, r.ended_at, r.state
        FROM workflows_cover c JOIN workflows_record r ON r.id = c.record_id
        WHERE c.gear IN ({each(gear)}) AND c.kind = %s AND r.ended_at > %s ORDER BY c.record_id""",
        [*gear, kind, since],
    )
    return [(ref, number, sql.moment(at)) for ref, number, at, reached in found if reached == state]


def _of_its_record(*columns: str) -> str:
    # Given a join, PostgreSQL may walk through every record to reach the newest, which are the ones that hold.
    return ", ".join(f"(SELECT {column} FROM workflows_record WHERE id = h.record_id)" for column in columns)


def holdings(stations: Collection[str]) -> list[tuple[Any, ...]]:
    return sql.rows(
        f"""SELECT h.station, h.what, h."on", h.detail, {_of_its_record("number", "kind", "state")}
        FROM workflows_hold h
        WHERE h.station IN ({each(stations)}) ORDER BY h.record_id, h.id""",
        stations,
    )


def edition_and_duties(username: str) -> tuple[object, list[tuple[Any, ...]]]:
    """The network's edition; and each duty or call-out of this user, with its station and number.

    A call-out is to its record's station, unless its detail names the other end of that record's section.
    """
    found = sql.rows(
        f"""SELECT ({EDITION}), h.what, h.detail, {_of_its_record("station_id", "number")} FROM (SELECT 1) AS one
        LEFT JOIN workflows_hold h ON h."on" = %s AND h.what IN (%s, %s)""",
        [username, Held.ON_DUTY, Held.CALLED_OUT],
    )
    return found[0][0], [
        (what, detail if detail and what == Held.CALLED_OUT else station, number)
        for _, what, detail, station, number in found
        if what
    ]


def unread_by(user: str, role: Role, stations: Collection[str], most: int) -> Iterator[tuple[Advice, str]]:
    """What waits for this user in this role, with each record's number. The urgent come first, then the latest."""
    found = sql.rows(
        f"""SELECT {sql.columns(Advice)}, (SELECT number FROM workflows_record WHERE id = record_id)
        FROM workflows_advice WHERE read_at IS NULL AND role = %s
        AND ("user" = %s OR "user" = '' AND station IN ({each(stations)})) ORDER BY urgent DESC, id DESC LIMIT %s""",
        [role, user, *stations, most],
    )
    return ((sql.instance(Advice, advice), number) for *advice, number in found)


class Posted(NamedTuple):
    role: Role
    designation: str
    user: str
    name: str
    phone: str
    # Those of the stations asked about.
    stations: list[str]


def posted_at(divisions: Mapping[str, str], roles: Collection[Role], also: Collection[str] = ()) -> list[Posted]:
    """By name, who holds these roles at these stations, each given with its division; and those named in `also`."""
    at_one = " OR CAST(p.stations AS TEXT) LIKE %s" * len(divisions)
    found = sql.rows(
        f"""SELECT p.role, p.designation, u.username, u.name, u.phone, p.division_id, CAST(p.stations AS TEXT)
        FROM workflows_posting p JOIN workflows_user u ON u.id = p.user_id
        WHERE u.is_active AND p.role IN ({each(roles)}) AND (
            p.division_id IN ({each(divisions)}) AND CAST(p.stations AS TEXT) = '[]' {at_one}
            OR p.user_id IN (SELECT id FROM workflows_user WHERE username IN ({each(also)}))
        ) ORDER BY u.name, p.id""",
        [*roles, *divisions.values(), *(f'%"{code}"%' for code in divisions), *also],
    )
    people = []
    for role, designation, user, name, phone, division, stations in found:
        named = json.loads(stations)
        theirs = [code for code in divisions if (code in named if named else divisions[code] == division)]
        people.append(Posted(Role(role), designation, user, name, phone, theirs))
    return people
