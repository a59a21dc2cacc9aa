"""Holding each record's row, holds and indexes against what its entries say."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef

from workflows.engine import timing
from workflows.engine.models import Record
from workflows.engine.procedure import KINDS, Procedure
from workflows.engine.snapshots import columns, fold
from workflows.ledger.checking import is_genuine
from workflows.ledger.models import Entry

BATCH = 200


def faults() -> Iterator[str]:
    orphans = Entry.objects.filter(~Exists(Record.objects.filter(number=OuterRef("subject"))))
    for subject in orphans.filter(chain__startswith="station:").values_list("subject", flat=True).distinct():
        yield f"{subject} has entries in the ledger, but its record is missing."
    after = 0
    while batch := list(Record.objects.filter(pk__gt=after).order_by("pk").values_list("pk", flat=True)[:BATCH]):
        after = batch[-1]
        yield from faults_of(batch)


def faults_of(ids: list[int]) -> Iterator[str]:
    for pk in _faults_among(ids):
        # A step may have landed between reading the row and its entries, so look again, at rest.
        with transaction.atomic():
            list(Record.objects.select_for_update(no_key=True).filter(pk=pk).values("pk"))
            confirmed = _faults_among([pk])
        yield from confirmed.values()


def _faults_among(ids: list[int]) -> dict[int, str]:
    rows = list(Record.objects.filter(pk__in=ids).values_list("pk", "number", "kind"))
    entries = defaultdict(list)
    for entry in Entry.objects.filter(subject__in=[number for _, number, _ in rows]).order_by("seq"):
        entries[entry.subject].append(entry)
    records: dict[int, Procedure] = {}
    for name in {kind for *_, kind in rows} & set(KINDS):
        of_kind = KINDS[name]._default_manager.filter(pk__in=ids, kind=name)
        records |= of_kind.prefetch_related("hold_rows", "sights", "cover_rows", "corrected_times").in_bulk()
    found = {pk: _fault(number, records.get(pk), entries[number]) for pk, number, _ in rows}
    return {pk: fault for pk, fault in found.items() if fault}


def _fault(number: str, record: Procedure | None, entries: list[Entry]) -> str | None:
    if record is None or not entries:
        return f"{number} has no entries in the ledger." if record else f"{number} has lost its own row."
    if not all(map(is_genuine, entries)):
        return None  # The check of its chain names the entry.
    # A column added by a later release is in no older entry, and must still have its default.
    signed: dict[str, Any] = columns(type(record)()) | fold(entry.content for entry in entries)
    for name, value in columns(record).items():
        if value != signed[name]:
            return f"{number} is altered: its {name} is {value!r}, and its entries say {signed[name]!r}."
    told = timing.story(entry.content for entry in entries)
    indexes: dict[str, tuple[list[Any], list[Any]]] = {
        "holds": (
            [[row.station, row.what, row.on, row.detail] for row in record.hold_rows.all()],
            [[station, *claim] for station in signed["stations"] for claim in signed["holds"]],
        ),
        "stations": (
            [[row.station, row.kind] for row in record.sights.all()],
            [[station, record.kind] for station in signed["stations"]],
        ),
        "gear": (
            [[row.gear, row.kind, row.opened_at] for row in record.cover_rows.all()],
            [[ref, record.kind, record.began_at] for ref in signed["covers"]],
        ),
        "times": (
            [[record.finished_at], *([row.station, row.at] for row in record.corrected_times.all())],
            [[timing.finish(told)], *([record.station_id, at] for at in timing.corrected_times(told))],
        ),
    }
    for name, (stored, wanted) in indexes.items():
        if Counter(map(tuple, stored)) != Counter(map(tuple, wanted)):
            return f"{number} is altered: its stored {name} differ from those in its entries."
    return None
