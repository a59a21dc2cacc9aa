"""How the witness is doing, for the status page and for whoever is about to ask the authority."""

import logging
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings

from railway_ops.witness.models import Stamp, Trouble
from workflows import clock

logger = logging.getLogger(__name__)

OVERDUE = timedelta(minutes=30)


@dataclass(frozen=True)
class Status:
    witnessed_at: datetime | None
    trouble: Trouble | None

    @classmethod
    def measure(cls) -> "Status | None":
        if not settings.TSA_URL:
            return None
        latest = latest_stamp()
        return cls(latest.at if latest else None, Trouble.objects.first())

    @property
    def is_overdue(self) -> bool:
        return self.witnessed_at is None or clock.now() - self.witnessed_at > OVERDUE


def latest_stamp() -> Stamp | None:
    return Stamp.objects.select_related("certificates").order_by("number").last()


def note_trouble(cause: str) -> None:
    logger.warning("%s", cause)
    Trouble.objects.update_or_create(
        pk=1, defaults={"cause": cause}, create_defaults={"cause": cause, "since": clock.now()}
    )
