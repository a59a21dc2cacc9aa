"""A record as the API gives it."""

from datetime import datetime
from typing import Any

from workflows.engine.actor import Actor, is_outsider
from workflows.engine.deciding import open_to
from workflows.engine.models import Record
from workflows.engine.procedure import Procedure
from workflows.engine.situation import Situation
from workflows.engine.snapshots import columns

EVERY_RECORDS = (
    *("kind", "station", "number", "state", "version", "flags", "about", "covers", "linked", "detentions"),
    *("attachments", "paper_number", "began_at", "opened_at", "ended_at"),
)


def api_fields(kind: type[Procedure]) -> list[str]:
    """A kind that lists none gives all of its own columns."""
    own = (each.name for each in kind._meta.local_concrete_fields if not each.primary_key)
    return [*EVERY_RECORDS, *(own if kind.API_FIELDS is None else kind.API_FIELDS)]


def links(kind: type[Procedure]) -> list[str]:
    """The columns that name another record."""
    fields = kind._meta.concrete_fields
    return [field.name for field in fields if field.related_model is Record and not field.primary_key]


def particulars(records: list[Procedure]) -> list[dict[str, Any]]:
    """As staff see them."""
    numbers = {getattr(record, f"{name}_id") for record in records for name in links(type(record))} - {None}
    ids = dict(Record.objects.filter(number__in=numbers).values_list("number", "id")) if numbers else {}
    found = []
    for record in records:
        stored = columns(record)
        shown = {record.API_NAMES.get(name, name): stored[name] for name in api_fields(type(record))}
        shown |= {name: ids.get(shown[name]) for name in links(type(record)) if name in shown}
        found.append({"id": record.pk, **shown})
    return found


def portraits(records: list[Procedure], actor: Actor, situation: Situation, now: datetime) -> list[dict[str, Any]]:
    """As this person sees them, with the steps that they may take."""
    found = []
    for record, shown in zip(records, particulars(records), strict=True):
        if is_outsider(actor, record):
            shown = record.for_outsider(shown)
        steps = [act.step.name for act in open_to(record, actor, situation, now) if not act.step.takes_a_file]
        found.append({"id": record.pk, **shown, "steps": steps})
    return found
