"""What the gateway does with a refusal: it says who got there first, and keeps the attempt for officers."""

import re
from collections.abc import Callable
from datetime import timedelta

from workflows import clock
from workflows.engine.act import Act
from workflows.engine.actor import is_outsider
from workflows.engine.models import Record, Refusal
from workflows.engine.procedure import KINDS
from workflows.engine.refusals import STALE, WRONG_STATE, Refused
from workflows.ledger.models import Entry
from workflows.wording import joined, say

# Each is called with every stored refusal, and whether its step was a procedure's own. `oversight` adds one.
WATCHERS: list[Callable[[Refusal, bool], None]] = []
JUST_NOW = timedelta(minutes=10)
NUMBER = re.compile(r"[A-Z0-9]+/[A-Z]+/[0-9]{4}/[0-9]+")


def name_who_acted(refusal: Refused, act: Act) -> None:
    """Two people often reach for the same gear together, and the one who loses should know whom to speak to."""
    if not (refusal.rule or refusal.code in (STALE, WRONG_STATE)):
        return
    # Where the way out is a new record, as to secure a point, only the message names the record in the way.
    named = NUMBER.search(refusal.message)
    number = (refusal.lead and refusal.lead.number) or act.record.number or (named and named[0])
    record = Record.objects.filter(number=number or "").first()
    if record is None or is_outsider(act.actor, record):
        return
    steps = KINDS[record.kind].steps
    latest = (entry.content for entry in Entry.objects.filter(subject=record.number).order_by("-seq")[:10])
    last = next((entry for entry in latest if not steps[entry["step"]].quiet), None)
    if last and last["actor"]["user"] not in ("", act.actor.user):
        recorded = clock.parse(last["recorded"])
        if act.now - recorded < JUST_NOW:
            who = say(
                "{done}: by {name} at {time}.",
                done=steps[last["step"]].done,
                name=last["actor"]["name"],
                time=f"{recorded:%H:%M}",
            )
            refusal.message = joined([refusal.message, who])


def keep(refusal: Refused, act: Act, number: str) -> None:
    kept = Refusal.objects.create(
        at=act.now,
        user=act.actor.user,
        name=act.actor.name,
        station=act.record.station_id or act.actor.on_duty_at,
        kind=act.record.KIND,
        number=number,
        step=act.step.name,
        code=refusal.code,
        rule=refusal.rule,
        source=refusal.source,
        message=refusal.message,
        stated=act.stated if refusal.rule else {},
    )
    for watcher in WATCHERS:
        watcher(kept, act.step.in_table)
