"""When an advice stops waiting to be read: its reader has acted on the record, or events have overtaken it."""

from workflows import sql
from workflows.engine.act import Act
from workflows.engine.archive import is_for
from workflows.engine.models import Advice


def retire(acts: list[Act]) -> None:
    """Call it before these acts' own advices are stored."""
    first = acts[0]
    stored = {act.record.pk for act in acts} - {None}
    if not stored:
        return
    unread = sql.select(Advice, f"WHERE read_at IS NULL AND record_id IN ({sql.each(stored)})", stored)
    is_reading = first.actor.user and not first.deferred
    read = [advice.pk for advice in unread if is_reading and is_for(advice, first.actor)]
    overtaken = [each.pk for each in unread if each.pk not in read and any(_overtakes(act, each) for act in acts)]
    if retired := [*read, *overtaken]:
        was_read = f"id IN ({sql.each(read)})"
        sql.update(
            f"""UPDATE workflows_advice SET read_at = %s, read_by = CASE WHEN {was_read} THEN %s ELSE '' END,
            overtaken = CASE WHEN {was_read} THEN FALSE ELSE TRUE END WHERE id IN ({sql.each(retired)})""",
            [first.now, *read, first.actor.name, *read, *retired],
        )


def _overtakes(act: Act, advice: Advice) -> bool:
    if advice.record_id != act.record.pk:
        return False
    if advice.event in act.overtakes:
        return True
    # No later step clears an urgent advice, or a request to note what the SM took down from a call.
    if "state" not in act.changes or advice.urgent or advice.event == act.RELAYED:
        return False
    # A request is answered once its record has moved on, whichever of those asked has answered it.
    answered = (advice.role, advice.station) == (act.role, act.actor.on_duty_at or act.record.station_id)
    return answered or any(
        (e.role, e.station, e.user) == (advice.role, advice.station, advice.user) for e in act.advices
    )
