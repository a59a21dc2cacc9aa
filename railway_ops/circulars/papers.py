"""The compliance table as a sheet, and one station's certificate."""

from collections.abc import Iterable

from railway_ops.circulars.compliance import EXEMPTED, Item, Standing, Work
from railway_ops.web.tables import Link, Paper, Row, Table
from workflows import clock
from workflows.procedures.inspection import Result

HEADINGS = [
    "Check",
    "Stands as",
    "Record",
    "Done on",
    "Result",
    "Maintainer",
    "Verified or exempted by",
    "Exempt because",
]


def _row(item: Item) -> Row:
    latest, exemption = item.latest, item.exemption if item.standing in EXEMPTED else None
    checked = [latest.number, latest.tested_on, Result(latest.result).label, latest.signed_by["open"]] if latest else []
    by = exemption.name if exemption else latest and latest.signed_by.get("verify")
    return [item.words, item.standing.label, *(checked or [None] * 4), by, exemption and exemption.remarks]


def sheet(works: Iterable[Work]) -> Table:
    rows = (
        [work.station.code, work.title, work.adoption.circular.reference, work.adoption.due, *_row(item)]
        for work in works
        for item in work.items
    )
    return Table("Circulars", ["Station", "Circular", "Reference", "Due", *HEADINGS], rows)


def _last_made(item: Item) -> str:
    """An exemption must not hide a check that failed."""
    made = item.latest
    return f"{Result(made.result).label}: {made.number}, {made.tested_on:%d-%m-%Y}" if made else "Never made"


def certificate(work: Work) -> Paper:
    circular, exempt = work.adoption.circular, [each for each in work.items if each.standing in EXEMPTED]
    about = (
        f"{work.station}, {work.station.division_id} division. {circular.title} ({circular.reference}), "
        f"in force from {circular.in_force:%d-%m-%Y}."
    )
    note = (
        f"Each check that this circular orders here has been recorded by a Maintainer and verified by an officer, "
        f"or exempted with a reason. Verified: {len(work.items) - len(exempt)}. Exempted: {len(exempt)}."
    )
    signatures = list(dict.fromkeys(each.exemption for each in exempt if each.exemption))
    verified = [
        [
            e.words,
            Link.to_record(e.latest.number),
            Result(e.latest.result).label,
            f"{e.latest.signed_by['open']}, {e.latest.tested_on:%d-%m-%Y}",
            f"{e.latest.signed_by['verify']}, {clock.show(e.latest.ended_at)}",
        ]
        for e in work.items
        if e.standing == Standing.DONE
    ]
    tables = [
        Table("Checks", ["Check", "Record", "Result", "Made and signed by", "Verified and signed by"], verified, note)
    ]
    if exempt:
        rows = [[e.words, _last_made(e), *_row(e)[-2:]] for e in exempt]
        tables.append(Table("Exempted", ["Check", "When last made", "By", "Because"], rows))
    return Paper("Compliance certificate", "अनुपालन प्रमाणपत्र", about, tables, signatures)
