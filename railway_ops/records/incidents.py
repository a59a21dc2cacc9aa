"""One trouble is told in several records. This puts them together, from what they say themselves.

A record joins one of higher `precedence` to which it is linked, or whose gear it covered while both were open.
Equals never join, so an authority over two failed points leaves them two incidents.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from railway_ops.web.kinds import site_of
from railway_ops.web.links import path_to
from workflows.engine.models import Record
from workflows.engine.procedure import Procedure


@dataclass(eq=False)
class Incident:
    """`records` has `main` too, and is oldest first."""

    main: Procedure
    records: list[Procedure]

    @property
    def title(self) -> str:
        return site_of(self.main).title(self.main)

    @property
    def is_trouble(self) -> bool:
        """Otherwise it is a record by itself, such as a duty, and has only its own page."""
        return precedence(self.main) > 0

    @property
    def address(self) -> str:
        return path_to("incident" if self.is_trouble else "record", self.main.number)


def precedence(record: Record) -> int:
    return site_of(record).precedence


def are_linked(one: Record, other: Record) -> bool:
    return one.number in other.linked or other.number in one.linked


def joins(record: Record, trouble: Record) -> bool:
    if precedence(record) >= precedence(trouble) or site_of(record).stands_apart:
        return False
    together = _began_before_end_of(record, trouble) and _began_before_end_of(trouble, record)
    together &= site_of(record).joins_by_gear
    return are_linked(record, trouble) or (together and not set(record.covers).isdisjoint(trouble.covers))


def _began_before_end_of(one: Record, other: Record) -> bool:
    return other.finished_at is None or one.began_at < other.finished_at


def first_claim(record: Record, troubles: Iterable[Procedure]) -> Procedure | None:
    """Of the troubles that a record joins, the one that it is listed under."""
    return min(
        (trouble for trouble in troubles if joins(record, trouble)),
        key=lambda trouble: (trouble.has_ended, -precedence(trouble), not are_linked(record, trouble), trouble.pk),
        default=None,
    )


def group(records: Iterable[Procedure]) -> list[Incident]:
    """Each record in exactly one incident, oldest incident first. It makes no query."""
    oldest_first = sorted(records, key=lambda record: (record.began_at, record.pk))
    troubles: dict[str, list[Procedure]] = defaultdict(list)
    for trouble in filter(precedence, oldest_first):
        for key in (trouble.number, *trouble.linked, *trouble.covers):
            troubles[key].append(trouble)
    mains: dict[str, Procedure] = {}
    for record in sorted(oldest_first, key=precedence, reverse=True):
        near = (trouble for key in (record.number, *record.linked, *record.covers) for trouble in troubles.get(key, ()))
        above = first_claim(record, near)
        mains[record.number] = mains[above.number] if above else record
    incidents: dict[str, Incident] = {}
    for record in oldest_first:
        main = mains[record.number]
        incidents.setdefault(main.number, Incident(main, [])).records.append(record)
    return list(incidents.values())
