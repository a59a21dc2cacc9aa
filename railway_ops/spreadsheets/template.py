"""The workbook that an administrator fills in: our headings, and whatever is loaded already."""

from collections.abc import Iterator
from typing import IO, Any

from railway_ops.spreadsheets.network import TABLES
from railway_ops.spreadsheets.reading import GUIDE
from railway_ops.spreadsheets.writing import write_workbook
from railway_ops.web.tables import Table
from workflows.network.diagrams.models import every_plan
from workflows.network.models import Gear, GearKind, Interlocking, Route, Section, Station, Working, name_of, place_of
from workflows.staff.models import Posting, Role

HINTS = [
    ("stations: interlocking", ", ".join(Interlocking.values)),
    ("stations: posts", "The SM's posts, where there are several, parted by commas"),
    ("sections: code", "Its two stations, as BBU-PSE"),
    ("sections: working", ", ".join(Working.values)),
    ("sections: tracks", "1 or 2. If empty, the section is taken as one line"),
    ("gear: place", "A station's code, or a section's"),
    ("gear: kind", ", ".join(GearKind.values)),
    ("gear: crossover", "A name that the ends of one crossover share"),
    ("gear: signal", "For an axle counter, the signal that it controls"),
    ("gear: towards", "For a signal in a section, the station in advance"),
    ("gear: make, asset_code", "If you keep them. They are shown on the gear's page"),
    ("gear: installed", "The day on which it was installed, day first, as 31-03-2019"),
    ("routes: normal, reverse, other_gear", "Names of gear, parted by commas"),
    ("staff: role", ", ".join(Role.values) + ". One row for each role that a person has"),
    ("staff: stations", "Required for an SM or a Maintainer. For others, empty means the whole division"),
    ("staff: competency_until", "A Maintainer's certificate, day first, as 31-03-2027"),
    ("yards: line", "One row for each line, top to bottom as on the panel. A station's rows replace its diagram"),
    ("yards: items", "Its gear from left to right, as: DGO-BBU S1> LC12 101A> 103> 1T S3> <104 S9> BBU-PSE"),
    ("yards: S1> or <S2", "A signal for trains moving right, or left"),
    (
        "yards: 103> or <104",
        "A point whose branch leaves right, or left. 103 alone is where that branch arrives",
    ),
    ("Any sheet", "Loading adds or updates, and never deletes. A sheet may be left empty"),
]


def _stored() -> Iterator[list[dict[str, Any]]]:
    def named(refs: list[str], place: str) -> list[str]:
        return [name_of(ref) if place_of(ref) == place else ref for ref in refs]

    yield [vars(each) | {"division": each.division_id} for each in Station.objects.order_by("pk")]
    yield [vars(each) | {"from": each.ends[0], "to": each.ends[1]} for each in Section.objects.order_by("pk")]
    yield [vars(each) | {"name": each.name} for each in Gear.objects.order_by("pk")]
    yield [
        vars(each)
        | {"place": each.station_id, "name": each.name, "section": each.section_id, "signal": name_of(each.signal)}
        | {name: named(getattr(each, name), each.station_id) for name in ("normal", "reverse", "other_gear")}
        for each in Route.objects.order_by("pk")
    ]
    yield [
        vars(each)
        | {name: getattr(each.user, name) for name in ("name", "phone", "email")}
        | {"user": each.user.username, "division": each.division_id}
        | {"active": each.user.is_active, "administrator": each.user.is_administrator}
        for each in Posting.objects.select_related("user").order_by("user__username", "pk")
    ]
    yield [
        {"place": code, "line": line.name, "items": line.written}
        for code, plan in sorted(every_plan().items())
        for line in plan.lines
    ]


def as_cell(value: object) -> object:
    if isinstance(value, list):
        # The last comma keeps a single name with a space in it from being read as two.
        return ", ".join(value) + ("," if len(value) == 1 and " " in value[0] else "")
    return {True: "yes", False: "no"}[value] if isinstance(value, bool) else value


def write(file: IO[bytes]) -> None:
    sheets = [
        Table(table.name, headings, [[as_cell(row[name]) for name in headings] for row in rows])
        for table, rows in zip(TABLES, _stored(), strict=True)
        for headings in [(*table.required, *table.optional)]
    ]
    write_workbook([*sheets, Table(GUIDE, ["Where", "What to write"], HINTS)], file)
