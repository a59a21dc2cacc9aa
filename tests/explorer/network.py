"""tests/network, tests/outlying and tests/telephone, read straight into memory so that exploring needs no database."""

import csv
from datetime import date
from functools import cache
from pathlib import Path

from workflows.engine.actor import Actor
from workflows.network.models import Division, Gear, Route, Section, Station
from workflows.network.yard import Yard
from workflows.staff.models import Role


def _rows(table):
    files = (Path(__file__).parents[1] / folder / f"{table}.csv" for folder in ("network", "outlying", "telephone"))
    return [row for file in files if file.exists() for row in csv.DictReader(file.read_text("utf-8").splitlines())]


def _refs(row, column):
    return [
        name if "-" in name.rpartition("/")[0] else f"{row['place']}/{name}" for name in row.get(column, "").split()
    ]


def _parts():
    for row in _rows("stations"):
        yield Station(row["code"], row["name"], division=Division(row["division"]))
    for row in {row["code"]: row for row in _rows("sections")}.values():
        yield Section(row["code"], row["from"], row["to"], row["working"], int(row.get("tracks", 1)))
    for row in _rows("gear"):
        same = {column: row.get(column, "") for column in ("place", "kind", "description", "crossover", "towards")}
        yield Gear(ref=_refs(row, "name")[0], signal="".join(_refs(row, "signal")), **same)
    for row in _rows("routes"):
        yield Route(
            ref=_refs(row, "name")[0],
            station_id=row["place"],
            signal=_refs(row, "signal")[0],
            line=row["line"],
            section_id=row["section"] or None,
            **{column: _refs(row, column) for column in ("normal", "reverse", "other_gear")},
        )


YARD = Yard(_parts())


@cache
def person(user, on_duty_at=""):
    postings = {Role(row["role"]): row for row in _rows("staff") if row["user"] == user}
    posted = {
        role: row["stations"].split()
        or [each["code"] for each in _rows("stations") if each["division"] == row["division"]]
        for role, row in postings.items()
        if role != Role.LOCO_PILOT
    }
    until = postings.get(Role.MAINTAINER, {}).get("competency_until")
    return Actor(
        user,
        user,
        designations={role: row["designation"] for role, row in postings.items()},
        posted={role: frozenset(stations) for role, stations in posted.items()},
        on_duty_at=on_duty_at,
        competency_until=date.fromisoformat(until) if until else date.max,
    )
