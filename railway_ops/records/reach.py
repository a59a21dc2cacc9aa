"""Whether word has got through: who has read it, who cannot see it, and which alerts have failed."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, NamedTuple

from django.db.models import QuerySet

from railway_ops.alerts.addressing import on_the_job
from railway_ops.alerts.models import Delivery
from railway_ops.web.kinds import site_of
from workflows import clock, sql
from workflows.engine.actor import Actor
from workflows.engine.archive import StoredSituation
from workflows.engine.models import Advice, Held, Record
from workflows.engine.refusals import Lead
from workflows.network.models import Station
from workflows.staff.models import Role
from workflows.wording import say


@dataclass(frozen=True)
class Unmanned:
    record: Record
    station: Station
    told: Lead | None


class Sending(NamedTuple):
    """One email or SMS of an advice."""

    advice: Advice
    name: str
    phone: str
    delivery: Delivery
    username: str = ""


def advices(query: QuerySet[Advice], records: Iterable[Record] = ()) -> list[Advice]:
    """Any advices, each with its `sendings`. A page uses `advices_of`, which makes one query."""
    wanted = dict(query.values_list("pk", "record"))
    found = advices_of(list(records) or Record.objects.filter(pk__in=wanted.values()))
    return [advice for advice in found if advice.pk in wanted]


def advices_of(records: Iterable[Record], only_unread: bool = False) -> list[Advice]:
    """Those of these records, oldest first, each with its `sendings`."""
    known = {record.pk: record for record in records}
    unread = " AND read_at IS NULL" if only_unread else ""
    return _with_sendings(f"record_id IN ({sql.each(known)}){unread}", list(known), known)


def still_unread(actor: Actor) -> list[Advice]:
    """What this person sent today that nobody has read. An SM also answers for what a timer sent from their station."""
    senders = [actor.user, ""] if actor.on_duty_at else [actor.user]
    recent = _with_sendings(
        f"""sent_by IN ({sql.each(senders)}) AND read_at IS NULL AND sent_at > %s
        AND (sent_by = %s OR workflows_record.station_id = %s)""",
        [*senders, clock.now() - timedelta(hours=24), actor.user, actor.on_duty_at],
        {},
    )
    own = (advice for advice in recent if advice.sent_by or not site_of(advice.record).stands_apart)
    return [advice for advice in own if not actor.sight.isdisjoint(advice.record.stations)]


def _with_sendings(where: str, values: list[Any], records: dict[int, Record]) -> list[Advice]:
    """From one query. Each advice's record is taken from `records`, or read and put there."""
    rows = sql.rows(
        f"""SELECT {sql.columns(Advice)}, {sql.columns(Record)},
        d.channel, d.state, d.error, u.name, u.phone, u.username
        FROM workflows_advice JOIN workflows_record ON workflows_record.id = record_id
        LEFT JOIN railway_ops_delivery d ON d.advice_id = workflows_advice.id
        LEFT JOIN workflows_user u ON u.id = d.user_id WHERE {where} ORDER BY workflows_advice.id""",
        values,
    )
    found: dict[int, Any] = {}
    width = len(Advice._meta.concrete_fields)
    for *columns, channel, state, error, name, phone, username in rows:
        if columns[0] not in found:
            found[columns[0]] = sql.instance(Advice, columns[:width])
        advice = found[columns[0]]
        if advice.record_id not in records:
            records[advice.record_id] = sql.instance(Record, columns[width:])
        advice.record, advice.sendings = records[advice.record_id], getattr(advice, "sendings", [])
        if channel:
            delivery = Delivery(channel=channel, state=state, error=error)
            advice.sendings.append(Sending(advice, name, phone, delivery, username))
    return list(found.values())


def _worth_a_call(advice: Advice) -> list[Sending]:
    """The sendings that failed. Once a Maintainer has the job, only those to that Maintainer matter."""
    sendings: list[Sending] = vars(advice)["sendings"]
    failed = [each for each in sendings if each.delivery.has_failed]
    if failed and not advice.user and (at_work := on_the_job(advice) & {each.username for each in sendings}):
        return [each for each in failed if each.username in at_work]
    return failed


def troubles(sent: Iterable[Advice], actor: Actor, situation: StoredSituation) -> dict[str, object]:
    unmanned = {}
    failed: dict[tuple[int, str, str], Sending] = {}
    for advice in (each for each in sent if each.read_at is None):
        record, code = advice.record, advice.station
        failed |= {(record.pk, each.username, each.delivery.channel): each for each in _worth_a_call(advice)}
        if advice.role != Role.STATION_MASTER or advice.user or situation.at(code, Held.ON_DUTY):
            continue
        if code not in record.rung or clock.parse(record.rung[code]) < advice.sent_at:
            given = {"whom": "SM " + code, "via": "phone", "station": code}
            told = Lead(say("I have told them"), record.number, "told", given=given)
            is_sm = actor.on_duty_at == record.station_id
            unmanned[record.pk, code] = Unmanned(record, situation.yard.station(code), told if is_sm else None)
    return {"unmanned": list(unmanned.values()), "undelivered": list(failed.values())}
