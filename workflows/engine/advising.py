"""When an advice stops waiting to be read: its reader has acted on the record, or events have overtaken it."""

from django.db.models import Case, Q, Value, When

from workflows.engine.act import Act
from workflows.engine.archive import addressed_to
from workflows.engine.models import Advice


def retire(acts: list[Act]) -> None:
    """Call it before these acts' own advices are stored."""
    first, known = acts[0], [act for act in acts if act.record.pk]
    if not known:
        return
    read = addressed_to(first.actor) if first.actor.user else Q(pk__in=[])
    overtaken = Q(pk__in=[])
    for act in known:
        overtaken |= Q(record=act.record.pk) & _overtaken_by(act)
    Advice.objects.filter(read | overtaken, record__in=[act.record.pk for act in known], read_at=None).update(
        read_at=first.now,
        read_by=Case(When(read, then=Value(first.actor.name)), default=Value("")),
        overtaken=Case(When(read, then=Value(False)), default=Value(True)),
    )


def _overtaken_by(act: Act) -> Q:
    found = Q(event__in=act.overtakes)
    if "state" in act.changes:
        # Urgent word is read whatever follows it, and so is a request to note what the SM took down from a call.
        everyday = Q(urgent=False) & ~Q(event=act.RELAYED)
        for newer in act.advices:
            found |= everyday & Q(role=newer.role, station=newer.station, user=newer.user)
        # A request is answered once its record has moved on, whichever of those asked has answered it.
        if act.role:
            found |= everyday & Q(role=act.role, station=act.actor.on_duty_at or act.record.station_id)
    return found
