"""Finding the whole of an incident, its ended records too, from any one of them."""

from collections.abc import Sequence
from datetime import timedelta

from railway_ops.records.incidents import Incident, first_claim, joins, precedence
from workflows.engine.act import CLOCKS_MAY_DIFFER
from workflows.engine.actor import Actor, is_outsider
from workflows.engine.archive import StoredSituation
from workflows.engine.models import Cover, Held
from workflows.engine.procedure import KINDS, Procedure

# A record that began still earlier is found by its link, or by what it holds now.
BEGUN_BEFORE = timedelta(days=1)


def incident_of(record: Procedure, actor: Actor, situation: StoredSituation) -> Incident:
    """This record's whole incident. A record that belongs to two is in both, though a desk lists it under one."""
    main = record
    near = _near([main], actor, situation)
    while above := first_claim(main, near):
        main = above
        near = _near([main], actor, situation)
    troubles = [main, *(each for each in near if precedence(each) and joins(each, main))]
    # A disconnection may take in more gear than failed, and what was done to that gear belongs here too.
    if any(not set(each.covers) <= set(main.covers) for each in troubles):
        near = _near(troubles, actor, situation)
    found = {record, main, *troubles, *(each for each in near if any(joins(each, trouble) for trouble in troubles))}
    return Incident(main, sorted(found, key=lambda each: each.pk))


def _near(records: Sequence[Procedure], actor: Actor, situation: StoredSituation) -> list[Procedure]:
    gear = {ref for record in records for ref in record.covers}
    since = min(record.began_at for record in records) - BEGUN_BEFORE
    # The filter on every kind changes no result, and lets the query use the index on gear, kind and time.
    meanwhile = Cover.objects.filter(gear__in=gear, kind__in=list(KINDS), opened_at__gte=since)
    ends = [max(each.ended_at, each.finished_at or each.ended_at) for each in records if each.ended_at]
    if len(ends) == len(records):
        meanwhile = meanwhile.filter(opened_at__lte=max(ends) + CLOCKS_MAY_DIFFER)
    numbers = {*meanwhile.values_list("record__number", flat=True)}
    numbers.update(number for record in records for number in record.linked)
    numbers.update(holding.number for holding in situation.on(gear, *Held))
    return [each for each in situation.of_any_kind(numbers) if not is_outsider(actor, each)]
