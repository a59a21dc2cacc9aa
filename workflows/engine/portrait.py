"""A record as the API gives it."""

from datetime import datetime
from typing import Any

from workflows.engine.actor import Actor, is_outsider
from workflows.engine.deciding import open_to
from workflows.engine.models import Record
from workflows.engine.procedure import Procedure
from workflows.engine.situation import Situation
from workflows.engine.snapshots import columns

BOOKKEEPING = {
    "year",
    "serial",
    "stations",
    "shown_to",
    "authors",
    "signers",
    "signed_by",
    "imported",
    "advised",
    "last_at",
    "rung",
    "about_words",
    "escalated",
    "rounds",
}


def links(kind: type[Procedure]) -> list[str]:
    """The columns that name another record."""
    fields = kind._meta.concrete_fields
    return [field.name for field in fields if field.related_model is Record and not field.primary_key]


def portraits(records: list[Procedure], actor: Actor, situation: Situation, now: datetime) -> list[dict[str, Any]]:
    numbers = {getattr(record, f"{name}_id") for record in records for name in links(type(record))} - {None}
    ids = dict(Record.objects.filter(number__in=numbers).values_list("number", "id"))
    found = []
    for record in records:
        own = (each for each in columns(record).items() if each[0] not in BOOKKEEPING)
        shown = {record.API_NAMES.get(name, name): value for name, value in own}
        shown |= {name: ids.get(shown[name]) for name in links(type(record))}
        if is_outsider(actor, record):
            shown = record.for_outsider(shown)
        steps = [act.step.name for act in open_to(record, actor, situation, now) if not act.step.takes_a_file]
        found.append({"id": record.pk, **shown, "steps": steps})
    return found
