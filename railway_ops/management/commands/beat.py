from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from railway_ops.celery import app


class Command(BaseCommand):
    help = "Run Celery beat, which wakes the workers each second. Running two does no harm."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.REDIS_URL:
            raise CommandError("Set REDIS_URL. Without it, `serve` does the background work and beat is not needed.")
        app.start(["--quiet", "beat"])
