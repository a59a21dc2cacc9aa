"""Making messages: of steps, by reading the feed, so that a step itself does nothing for them; and of alerts."""

import hashlib
import json
from dataclasses import asdict
from typing import Any

from django.db import transaction
from django.utils import translation

from railway_ops.alerts.addressing import addressees
from railway_ops.alerts.alert import Alert
from railway_ops.webhooks.models import Endpoint, Message
from workflows import clock
from workflows.engine.feed import Feed
from workflows.engine.models import Advice
from workflows.ledger.following import Cursor

ALERT = "alert"


def feed_of(endpoint: Endpoint) -> Feed:
    return Feed(endpoint.station_codes(), endpoint.only)


def body(type: str, timestamp: str, data: dict[str, Any]) -> str:
    return json.dumps({"type": type, "timestamp": timestamp, "data": data}, ensure_ascii=False)


def collect_steps(endpoint: Endpoint) -> bool:
    """Queue one page of the endpoint's feed, and say whether more is there."""
    if endpoint.events == Endpoint.Events.ALERTS:
        return False
    cursor = Cursor.parse(endpoint.cursor)
    page = feed_of(endpoint).after(cursor)
    if page.cursor != cursor:
        messages = [_message(endpoint, each, each["type"], each["recorded"]) for each in page.changes]
        with transaction.atomic():
            # If another worker has moved the cursor, it has queued these.
            if Endpoint.objects.filter(pk=endpoint.pk, cursor=endpoint.cursor).update(cursor=str(page.cursor)):
                Message.objects.bulk_create(messages, ignore_conflicts=True)
    return page.more


def collect_alerts(advices: list[int]) -> None:
    """One message for each advice, however many people it is for. A paused endpoint gets none, as it would be stale."""
    endpoints = Endpoint.objects.filter(is_paused=False).exclude(events=Endpoint.Events.STEPS)
    if not (listening := {each: each.station_codes() for each in endpoints}):
        return
    messages = []
    for advice in Advice.objects.filter(pk__in=advices).select_related("record").order_by("pk"):
        record, alert = advice.record, _alert(advice)
        messages += [
            _message(endpoint, alert, ALERT, clock.iso(advice.sent_at))
            for endpoint, stations in listening.items()
            if endpoint.covers(record.kind) and not stations.isdisjoint(record.stations)
        ]
    Message.objects.bulk_create(messages, ignore_conflicts=True)


def _alert(advice: Advice) -> dict[str, Any]:
    # With the time in it, since a restored database gives its ids again.
    id = hashlib.sha256(f"{advice.pk} {clock.iso(advice.sent_at)}".encode()).hexdigest()
    with translation.override(None):
        values = asdict(Alert.of(advice, id))
    record, users = advice.record, sorted(user.username for user in addressees(advice))
    return values | {
        "urgent": advice.urgent,
        "to": {"role": advice.role, "station": advice.station, "users": users},
        "record": {"id": record.pk, "kind": record.kind, "number": record.number},
    }


def _message(endpoint: Endpoint, data: dict[str, Any], type: str, timestamp: str) -> Message:
    now, number = clock.now(), data["record"]["number"]
    text = body(type, timestamp, data)
    return Message(endpoint=endpoint, key=data["id"], type=type, number=number, body=text, queued_at=now, due=now)
