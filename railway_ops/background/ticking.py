"""Celery beat's scheduler. It reads no clock, so a clock that is wrong, or is put back, stops no work."""

import logging
from typing import Any

from celery.beat import Scheduler
from redis import RedisError

logger = logging.getLogger(__name__)

MOST_WAITING = 3


class Ticker(Scheduler):
    """Sends each task in `beat_schedule` once a second, unless its queue has ticks waiting already.

    That keeps Redis from filling while no worker runs. Celery's `expires` would compare beat's clock with the worker's.
    """

    def tick(self, *args: Any, **kwargs: Any) -> float:
        try:
            for name in self.app.conf.beat_schedule:
                entry = self.schedule[name]
                if self.producer.channel.queue_declare(entry.options["queue"]).message_count < MOST_WAITING:
                    self.apply_entry(entry, self.producer)
        except RedisError as error:
            logger.warning("Redis was not reached: %s", error)
        return 1.0
