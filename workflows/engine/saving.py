"""Writing decided acts: the records, their holds, the entries, the advices and the work that follows."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

from workflows import clock, sql
from workflows.engine import advising, search, timing
from workflows.engine.act import Act
from workflows.engine.models import Advice, CorrectedTime, Cover, Hold, Sight
from workflows.engine.procedure import Procedure
from workflows.engine.reading import reading_of
from workflows.ledger.models import Entry
from workflows.ledger.signing import Signing
from workflows.ledger.writing import Pen, station_chain
from workflows.outbox import queue
from workflows.outbox.models import Job

# Each is called with a step's acts as they are saved, in the same transaction. `oversight` adds one.
WATCHERS: list[Callable[[list[Act]], None]] = []
# Each is called with an act, and returns jobs to queue with the step's others. It must make no query.
SEQUELS: list[Callable[[Act], Iterable[Job]]] = []


def save(
    acts: list[Act], pen: Pen, pin_checked: bool, circumstances: Mapping[str, Any], passkey: Signing | None = None
) -> None:
    changed: dict[str, set[str]] = {}
    for act in acts:
        changed.setdefault(act.record.number, set()).update(act.changes)
    records = {act.record.number: act.record for act in acts}
    pen.lock(station_chain(station) for record in records.values() for station in record.stations)

    advising.retire(acts)
    for number, record in records.items():
        _save_record(record, changed[number])

    CorrectedTime.objects.bulk_create(
        CorrectedTime(record_id=act.record.pk, station=act.record.station_id, at=clock.parse(act["value"]))
        for act in acts
        if act.step.name in (timing.CORRECT, timing.RETIME) and act["field"] == "at"
    )
    search.index(acts)
    for watcher in WATCHERS:
        watcher(acts)
    entries: dict[Act, Entry] = {}
    for act in acts:
        cause = entries[act.caused_by] if act.caused_by else None
        entries[act] = append(pen, act, cause, pin_checked, circumstances, passkey)
        for advice in act.advices:
            advice.record_id, advice.step, advice.sent_by = act.record.pk, act.step.name, act.actor.user
    sql.insert(Advice, (advice for act in acts for advice in act.advices))

    jobs = [
        queue.job(queue.TIMER, act.record.number, due, step=step, set_for=clock.iso(due), **stated)
        for act in acts
        for step, due, stated in act.timers
    ]
    for act in acts:
        if alerts := [advice.pk for advice in act.advices if advice.urgent or act.record.ALERTS]:
            jobs.append(queue.job(queue.ALERT, act.record.number, act.now, advices=alerts))
        jobs += [job for sequel in SEQUELS for job in sequel(act)]
    queue.add(*jobs, *_seals(acts))


def _seals(acts: list[Act]) -> Iterator[Job]:
    """The forms that are sealed unasked. Any other version is sealed when somebody asks for it."""
    for act in acts:
        record = act.record
        # A signature after the end, such as a correction or a review, changes what the last form should say.
        concludes = record.has_ended and ("state" in act.changes or act.first.step.signed)
        hands_out = record.is_handed_out(act)
        if concludes or hands_out:
            job = queue.job(queue.SEAL, record.number, act.now, version=record.version)
            if hands_out:
                job.rank = queue.AWAITED
            yield job


def _save_record(record: Procedure, changed: set[str]) -> None:
    is_new = record.pk is None
    if is_new:
        record.save(force_insert=True)
    else:
        sql.save(record, changed | ({"finished_at"} if changed and record.has_ended else set()))
    if "stations" in changed:
        rows = [Sight(record_id=record.pk, station=station, kind=record.kind) for station in record.stations]
        _replace(Sight, record, rows, is_new)
    if changed & {"covers", "began_at"}:
        covers = [
            Cover(record_id=record.pk, gear=ref, kind=record.kind, opened_at=record.began_at) for ref in record.covers
        ]
        _replace(Cover, record, covers, is_new)
    if changed & {"holds", "stations"}:
        holds = [
            Hold(record_id=record.pk, station=station, **claim._asdict())
            for station in record.stations
            for claim in record.claims()
        ]
        _replace(Hold, record, holds, is_new)


def _replace(table: type[Sight | Cover | Hold], record: Procedure, rows: list[Any], is_new: bool) -> None:
    if not is_new:
        table.objects.filter(record=record.pk).delete()
    table.objects.bulk_create(rows)


def append(
    pen: Pen,
    act: Act,
    cause: Entry | None,
    pin_checked: bool,
    circumstances: Mapping[str, Any],
    passkey: Signing | None = None,
) -> Entry:
    actor = act.actor
    stated = {**act.stated, **circumstances}
    if act.step.statement and not cause:
        stated["statement"] = act.step.statement
    write = partial(passkey.append, pen, read=partial(reading_of, act)) if passkey else pen.append
    return write(
        station_chain(act.record.station_id),
        act.record.number,
        step=act.step.name,
        actor={
            "user": actor.user,
            "name": actor.name,
            "designation": actor.designations[act.role] if act.role else "",
            "role": act.role or "",
        },
        pin_checked=pin_checked,
        at=clock.iso(act.at),
        recorded=clock.iso(act.now),
        stated=stated,
        changes=act.changes,
        cause=cause and {name: cause.content[name] for name in ("subject", "step", "chain", "seq")},
    )
