"""A record as plain JSON. An entry's `changes` is the difference between two of these."""

import copy
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import Any

from workflows import clock
from workflows.engine.models import Record
from workflows.wording import Words


def plain(value: Any) -> Any:
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, Words):
        return str.__str__(value)
    if isinstance(value, datetime):
        return clock.iso(value)
    return value.isoformat() if isinstance(value, date) else copy.deepcopy(value)


def columns(record: Record) -> dict[str, Any]:
    """Every column but the database's own: the ids, and `finished_at`, which is an index of the entries' times."""
    fields = (field for field in record._meta.concrete_fields if not field.primary_key and field.name != "finished_at")
    return {field.name: plain(getattr(record, field.attname)) for field in fields}


def snapshot(record: Record, claims: Iterable[tuple[str, str, str]]) -> dict[str, Any]:
    return columns(record) | {"holds": sorted([str(part) for part in claim] for claim in claims)}


def difference(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in after.items() if name not in before or before[name] != value}


def fold(entries: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """The record as its entries say it is, with no code replayed."""
    return {name: value for entry in entries for name, value in entry["changes"].items()}
