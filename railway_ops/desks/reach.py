"""Whether word has got through: who has read it, who cannot see it, and which alerts have failed."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta

from django.db.models import Prefetch, Q, QuerySet

from railway_ops.alerts.models import Delivery
from workflows import clock
from workflows.engine.actor import Actor
from workflows.engine.models import Advice, Held, Record
from workflows.engine.refusals import Lead
from workflows.engine.situation import Situation
from workflows.network.models import Station
from workflows.staff.models import Role
from workflows.wording import say


@dataclass(frozen=True)
class Unmanned:
    record: Record
    station: Station
    told: Lead | None


def advices(query: QuerySet[Advice]) -> list[Advice]:
    deliveries = Prefetch("deliveries", Delivery.objects.select_related("user").order_by("pk"))
    return list(query.select_related("record").prefetch_related(deliveries).order_by("pk"))


def still_unread(actor: Actor) -> list[Advice]:
    """What this person sent today that nobody has read. An SM also answers for what a timer sent from their station."""
    own = Q(sent_by=actor.user) | Q(sent_by="", record__station=actor.on_duty_at)
    recent = Advice.objects.filter(own, read_at=None, sent_at__gt=clock.now() - timedelta(hours=24))
    return [advice for advice in advices(recent) if not actor.sight.isdisjoint(advice.record.stations)]


def troubles(sent: Iterable[Advice], actor: Actor, situation: Situation) -> dict[str, object]:
    unmanned = {}
    failed: dict[tuple[int, int, str], Delivery] = {}
    for advice in (each for each in sent if each.read_at is None):
        record, code = advice.record, advice.station
        failed |= {(record.pk, each.user_id, each.channel): each for each in advice.deliveries.all() if each.has_failed}
        if advice.role != Role.STATION_MASTER or advice.user or situation.at(code, Held.ON_DUTY):
            continue
        if code not in record.rung or clock.parse(record.rung[code]) < advice.sent_at:
            given = {"whom": "SM " + code, "via": "phone", "station": code}
            told = Lead(say("I have told them"), record.number, "told", given=given)
            is_sm = actor.on_duty_at == record.station_id
            unmanned[record.pk, code] = Unmanned(record, situation.yard.station(code), told if is_sm else None)
    return {"unmanned": list(unmanned.values()), "undelivered": list(failed.values())}
