"""`load_network`: every row is checked in memory first, so that the write is short and all or nothing."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from django.db import transaction

from railway_ops.accounts.leaving import seeing_off
from railway_ops.spreadsheets.cells import Row
from railway_ops.spreadsheets.layout import GEAR, ROUTES, SECTIONS, STATIONS, Layout, P, Part
from railway_ops.spreadsheets.losses import losses
from railway_ops.spreadsheets.reading import BadFiles, Reading, Sheet
from railway_ops.spreadsheets.staff import STAFF, Person, read_people, stored_people
from railway_ops.spreadsheets.yards import YARDS, compared, guard_diagrams, read_diagrams, route_warnings
from workflows import clock
from workflows.engine.models import Hold
from workflows.engine.snapshots import plain
from workflows.ledger.writing import INSTALLATION, Pen
from workflows.network import shipped_circulars as shipped
from workflows.network.diagrams.models import Diagram, every_plan
from workflows.network.diagrams.plan import Plan
from workflows.network.models import Division, Gear, Route, Section, Station
from workflows.network.yard import Yard
from workflows.staff.models import User

TABLES = (STATIONS, SECTIONS, GEAR, ROUTES, STAFF, YARDS)


@dataclass
class Report:
    tallies: dict[str, Counter[str]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    passwords: dict[str, str] = field(default_factory=dict)
    changes: dict[str, dict[str, Any]] = field(default_factory=dict)
    before: dict[tuple[str, str], Any] = field(default_factory=dict)
    # The changes after which some rule will no longer see a failure.
    losses: list[str] = field(default_factory=list)

    def differs(self, table: Sheet, key: str, before: object, after: object) -> bool:
        outcome = "new" if before is None else "same" if before == after else "changed"
        self.tallies.setdefault(table.name, Counter())[outcome] += 1
        if outcome != "same":
            self.changes.setdefault(table.name, {})[key] = after
            self.before[table.name, key] = before
        return outcome != "same"


def load(path: Path, dry_run: bool = False, by: User | None = None) -> Report:
    reading = Reading(TABLES)
    reading.read(path)
    return _take(reading, dry_run, by)


def load_rows(table: Sheet, rows: list[Row], by: User) -> Report:
    """Rows from a form are held to the same checks as those of a sheet."""
    return load_tables({table.name: rows}, by)


def load_tables(rows: dict[str, list[Row]], by: User | None) -> Report:
    return _take(Reading(TABLES, rows), False, by)


def _take(reading: Reading, dry_run: bool, by: User | None) -> Report:
    layout = Layout()
    stations = _read(reading, STATIONS, layout.read_station, "code")
    sections = _read(reading, SECTIONS, layout.read_section, "code")
    gear = _read(reading, GEAR, layout.read_gear, "name")
    layout.relate_gear(gear)
    _guard_open_records(gear, layout)
    routes = _read(reading, ROUTES, layout.read_route, "name")
    _guard_routes(gear, layout)
    yard = Yard([*layout.sections.values(), *layout.gear.values(), *layout.routes.values()])
    drawn, redrawn = every_plan(), read_diagrams(reading.rows.get(YARDS.name, []), layout, yard)
    guard_diagrams(gear, {code: plan for code, plan in drawn.items() if code not in redrawn}, yard)
    people = read_people(reading.rows.get(STAFF.name, []), layout)
    if by and (own := people.get(by.username)) and not (own.user.is_active and own.user.is_administrator):
        reading.problems.append("You cannot deactivate yourself, or give up being an administrator. Ask another.")

    rows = [row for rows in reading.rows.values() for row in rows]
    if problems := [*reading.problems, *(problem for row in rows for problem in row.problems.values())]:
        raise BadFiles(*reading.warnings, *problems)

    report = Report(warnings=[*reading.warnings, *(warning for row in rows for warning in row.warnings)])
    parts: list[list[Any]] = [
        _changed(report, STATIONS, Station, stations),
        _changed(report, SECTIONS, Section, sections),
        _changed(report, GEAR, Gear, gear),
        _changed(report, ROUTES, Route, routes),
    ]
    diagrams = _redrawn(report, drawn, redrawn)
    touched = {*redrawn, *(route.station_id for _, route in routes), *(each.place for _, each in gear)}
    report.warnings += route_warnings(touched, drawn | redrawn, yard)
    report.losses = list(losses(report.changes, report.before))
    before = {username: person.describe() for username, person in stored_people().items()}
    staff = [each for name, each in people.items() if report.differs(STAFF, name, before.get(name), each.describe())]
    if report.changes and not dry_run:
        newcomers = (person.user for person in staff if person.user.pk is None)
        report.passwords = {user.username: user.issue_one_time_password() for user in newcomers}
        _write(parts, diagrams, staff, report, by)
    return report


def _read(reading: Reading, table: Sheet, read: Callable[[Row], P], key: str) -> list[tuple[Row, P]]:
    found = [(row, read(row)) for row in reading.rows.get(table.name, [])]
    first: dict[str, Row] = {}
    for row, part in found:
        if first.setdefault(part.pk.upper(), row) is not row:
            row.reject(key, f"{part.pk} is given twice. See also {first[part.pk.upper()].where}.")
    return found


def _guard_open_records(rows: list[tuple[Row, Gear]], layout: Layout) -> None:
    """An open record holds its gear as it was then: changing what that gear is would free part of it."""
    held = dict(Hold.objects.values_list("on", "record__number"))
    before, after = Yard(Gear.objects.all()), Yard(layout.gear.values())
    for row, gear in rows:
        was, now = before.whole(gear.ref), after.whole(gear.ref)
        stored = before.gear(gear.ref)
        column = "crossover" if set(was) != set(now) else "kind" if stored and stored.kind != gear.kind else ""
        column = "retired" if gear.retired and stored and not stored.retired else column
        if column and (number := next((held[ref] for ref in was + now if ref in held), None)):
            row.reject(column, f"this cannot change while {number} is open.")


def _guard_routes(rows: list[tuple[Row, Gear]], layout: Layout) -> None:
    """A route over retired gear would name something that can no longer be failed or secured."""
    routes = {ref: r.ref for r in layout.routes.values() for ref in (r.signal, *r.points, *r.other_gear)}
    for row, gear in (each for each in rows if each[1].retired):
        ends = (e for e in layout.gear.values() if (e.place, e.crossover) == (gear.place, gear.crossover or None))
        if gear.ref in routes:
            row.reject("retired", f"the route {routes[gear.ref]} still has {gear.ref}. Change the route first.")
        elif not all(end.retired for end in ends):
            row.reject("retired", "the ends of a crossover are retired together.")


def _columns(part: Part) -> dict[str, Any]:
    return {column.name: plain(getattr(part, column.attname)) for column in part._meta.concrete_fields}


def _changed(report: Report, table: Sheet, model: type[P], rows: list[tuple[Row, P]]) -> list[P]:
    stored = {part.pk: _columns(part) for part in model._default_manager.all()}
    return [part for _, part in rows if report.differs(table, part.pk, stored.get(part.pk), _columns(part))]


def _redrawn(report: Report, drawn: dict[str, Plan], given: dict[str, Plan | None]) -> list[Diagram]:
    return [
        Diagram(station_id=code, lines=plan.lines if plan else [])
        for code, plan in given.items()
        if (plan or code in drawn) and report.differs(YARDS, code, *compared(drawn.get(code), plan))
    ]


@transaction.atomic
def _write(
    parts: list[list[Any]], diagrams: list[Diagram], staff: list[Person], report: Report, by: User | None
) -> None:
    pen = Pen()
    # An inquiry may ask what the routes and postings were on the day, so each load is in the ledger.
    pen.minute(INSTALLATION, "network", "load", report.changes, *([by.username, by.name] if by else []))
    # A new division has no yesterday, so its first morning position is tomorrow's.
    divisions = {Division(station.division_id, morning_sent=clock.today()) for station in parts[0]}
    Division.objects.bulk_create(divisions, ignore_conflicts=True)
    shipped.adopt()
    for batch in filter(None, parts):
        model = type(batch[0])
        key, *others = _columns(batch[0])
        model.objects.bulk_create(batch, update_conflicts=True, unique_fields=[key], update_fields=others)
    pen.save()
    Diagram.objects.bulk_create(diagrams)
    with seeing_off([person.user.username for person in staff], by):
        for person in staff:
            person.save()
