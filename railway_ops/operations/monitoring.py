"""How the installation is doing. Every figure comes from the database, so all web processes agree."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import DatabaseError
from django.db.models import Count, Min, Sum
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from railway_ops.accounts.scopes import METRICS
from railway_ops.administration.common import administrators_only
from railway_ops.alerts.channels import CHANNELS
from railway_ops.alerts.models import Delivery
from railway_ops.api.callers import AnyToken, may_read
from railway_ops.backups import making
from railway_ops.printing import certificate
from railway_ops.web.access import Visit
from railway_ops.webhooks.models import Endpoint
from railway_ops.witness.status import Status
from workflows import clock, schema
from workflows.ledger.models import Chain
from workflows.outbox import queue
from workflows.outbox.models import Heartbeat, Job

SILENT_FOR_TOO_LONG = timedelta(minutes=1)
RENEW_WITHIN = timedelta(days=30)


@dataclass(eq=False)
class Health(Collector):
    heartbeat: datetime | None
    due: int
    oldest_due: datetime | None
    failing: int
    undelivered: int
    entries: int
    certificate_expires: datetime | None
    witness: Status | None = None
    webhooks_in_trouble: int = 0

    @classmethod
    def measure(cls) -> "Health":
        due = queue.due_jobs().aggregate(count=Count("pk"), oldest=Min("due"))
        # A heartbeat from before the clock was put back would make a dead worker look alive.
        beats = Heartbeat.objects.filter(at__lte=clock.now() + SILENT_FOR_TOO_LONG)
        return cls(
            heartbeat=beats.order_by("-at").values_list("at", flat=True).first(),
            due=due["count"],
            oldest_due=due["oldest"],
            failing=Job.objects.exclude(error="").count(),
            undelivered=Delivery.objects.filter(state=Delivery.State.FAILING).count(),
            entries=Chain.objects.aggregate(sum=Sum("seq"))["sum"] or 0,
            certificate_expires=certificate.expires_at(),
            witness=Status.measure(),
            webhooks_in_trouble=Endpoint.in_trouble().count(),
        )

    @property
    def worker_is_silent(self) -> bool:
        return self.heartbeat is None or clock.now() - self.heartbeat > SILENT_FOR_TOO_LONG

    @property
    def certificate_is_due(self) -> bool:
        return self.certificate_expires is None or self.certificate_expires - clock.now() < RENEW_WITHIN

    def collect(self) -> Iterator[Metric]:
        gauges = {
            "worker_heartbeat_timestamp_seconds": ("When a worker last looked at the outbox", self.heartbeat),
            "jobs_due": ("Jobs that are due and that no worker holds", self.due),
            "oldest_due_job_timestamp_seconds": ("When the oldest of those fell due", self.oldest_due),
            "jobs_failing": ("Jobs that have failed and will be tried again", self.failing),
            "alerts_failing": ("Emails and SMSs that have failed and will be tried again", self.undelivered),
            "webhooks_in_trouble": ("Webhooks that fail, or have messages given up", self.webhooks_in_trouble),
            "certificate_expiry_timestamp_seconds": ("When the seal's certificate expires", self.certificate_expires),
        }
        if self.witness:
            gauges["witnessed_timestamp_seconds"] = ("When the ledger was last time-stamped", self.witness.witnessed_at)
        for name, (meaning, value) in gauges.items():
            number = value.timestamp() if isinstance(value, datetime) else value or 0
            yield GaugeMetricFamily(f"railway_ops_{name}", meaning, number)
        yield CounterMetricFamily("railway_ops_ledger_entries", "Entries in the ledger", self.entries)


def health(request: HttpRequest) -> JsonResponse:
    try:
        schema.check()
    except schema.NewerSchema:
        return JsonResponse({"status": "newer schema"}, status=503)
    except DatabaseError:
        return JsonResponse({"status": "no database"}, status=503)
    return JsonResponse({"status": "ok"})


def metrics(request: HttpRequest) -> HttpResponse:
    user = AnyToken()(request)
    if not (user and user.is_administrator and may_read(request, METRICS)):
        return HttpResponse("Send an administrator's token.\n", status=401, headers={"WWW-Authenticate": "Bearer"})
    registry = CollectorRegistry()
    registry.register(Health.measure())
    return HttpResponse(generate_latest(registry), content_type=CONTENT_TYPE_LATEST)


@administrators_only
def status(request: Visit) -> HttpResponse:
    context = {
        "health": Health.measure(),
        "failing": Job.objects.exclude(error="").order_by("pk")[:20],
        "backed_up": making.latest_daily(),
        "backup_is_encrypted": making.is_latest_daily_encrypted(),
        "channels": {name.label: channel.is_set_up() for name, channel in CHANNELS.items()},
    }
    return render(request, "desks/status.html", context)
