"""The records that belong with another. A link is kept only by the record that makes it, so they are looked for."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta

from django.db.models import Q

from workflows.engine.models import Cover, Record
from workflows.procedures.auto_signal import AutoSignal
from workflows.procedures.disconnection import Disconnection
from workflows.procedures.report import Report

# Our own rule: a Loco Pilot's report belongs to a case that is opened up to this long after it.
REPORTS_FROM = timedelta(hours=1)


def family_of(record: Record) -> list[Record]:
    """The other records of an automatic signal's case, oldest first. Any other kind has none."""
    if record.kind != AutoSignal.KIND:
        return []
    case = record if isinstance(record, AutoSignal) else AutoSignal.objects.get(pk=record.pk)
    return families([case])[case.number]


def families(cases: Sequence[AutoSignal]) -> dict[str, list[Record]]:
    """Each case's family, by its number, from one query."""
    if not cases:
        return {}
    reports = Q(kind=Report.KIND, record__began_at__gte=min(case.began_at for case in cases) - REPORTS_FROM)
    covers = Cover.objects.filter(gear__in={ref for case in cases for ref in (case.gear, *case.counters)})
    near = covers.filter(Q(record__gt=min(case.pk for case in cases)) | reports).values("record")
    named = {number for case in cases for number in case.linked}
    found: dict[str, list[Record]] = defaultdict(list)
    for other in Record.objects.filter(Q(id__in=near) | Q(number__in=named)).exclude(kind=AutoSignal.KIND):
        for key in (other.number, *other.covers):
            found[key].append(other)
    return {case.number: list(_kin(case, found)) for case in cases}


def _kin(case: AutoSignal, by_gear_or_number: Mapping[str, list[Record]]) -> Iterator[Record]:
    """Those that the case names, the later ones that name it or one of them, and those that fall within it."""
    candidates = {each for key in (case.gear, *case.counters, *case.linked) for each in by_gear_or_number.get(key, ())}
    known = {case.number, *case.linked}
    for other in sorted(candidates, key=lambda each: each.pk):
        follows = other.pk > case.pk and not known.isdisjoint(other.linked)
        if other.number in known or follows or _falls_within(other, case):
            known.add(other.number)
            yield other


def _falls_within(other: Record, case: AutoSignal) -> bool:
    """A report of its signal, or a disconnection of its axle counter alone. Neither names the case."""
    if case.finished_at and other.began_at > case.finished_at:
        return False
    if other.kind == Report.KIND:
        return other.began_at >= case.began_at - REPORTS_FROM
    return other.kind == Disconnection.KIND and other.pk > case.pk and other.began_at >= case.began_at
