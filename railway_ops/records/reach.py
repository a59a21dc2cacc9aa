"""Whether word has got through: who has read it, who cannot see it, and which alerts have failed."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, NamedTuple

from django.db.models import F, Q, QuerySet

from railway_ops.alerts.addressing import on_the_job
from railway_ops.alerts.models import Delivery
from workflows import clock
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
    """Each with its `sendings`, from one query. Their records are read with them, unless they are given."""
    known = {record.pk: record for record in records}
    joined = {name: F(f"deliveries__{name}") for name in ("channel", "state", "error")}
    joined |= {name: F(f"deliveries__user__{name}") for name in ("name", "phone", "username")}
    found: dict[int, Any] = {}
    rows: Iterable[Any] = (query if known else query.select_related("record")).annotate(**joined).order_by("pk")
    for row in rows:
        advice = found.setdefault(row.pk, row)
        advice.record, advice.sendings = known.get(row.record_id) or advice.record, getattr(advice, "sendings", [])
        if row.channel:
            delivery = Delivery(channel=row.channel, state=row.state, error=row.error)
            advice.sendings.append(Sending(advice, row.name, row.phone, delivery, row.username))
    return list(found.values())


def still_unread(actor: Actor) -> list[Advice]:
    """What this person sent today that nobody has read. An SM also answers for what a timer sent from their station."""
    senders = [actor.user, ""] if actor.on_duty_at else [actor.user]
    recent = Advice.objects.filter(sent_by__in=senders, read_at=None, sent_at__gt=clock.now() - timedelta(hours=24))
    if actor.on_duty_at:
        recent = recent.filter(Q(sent_by=actor.user) | Q(record__station=actor.on_duty_at))
    return [advice for advice in advices(recent) if not actor.sight.isdisjoint(advice.record.stations)]


def _worth_a_call(advice: Advice) -> list[Sending]:
    """Those that failed. Once a Maintainer is on the job, nobody is sent to ring one who is not."""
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
