from typing import Any

from django.conf import settings
from django.core.management import BaseCommand
from django.utils import translation

from railway_ops.alerts.alert import NAMES, SLOT
from railway_ops.alerts.channels import sms


class Command(BaseCommand):
    help = "Print the SMS templates to register under India's DLT rules, one for each language."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        for language, name in settings.LANGUAGES:
            with translation.override(language):
                template = sms.registered(dict.fromkeys(NAMES, "{#var#}"))
                slots = sorted(NAMES, key=sms.registered({each: f"${each}" for each in NAMES}).index)
            self.stdout.write(f"{name} ({language})\n  {template}\n  Slots: {', '.join(f'${each}' for each in slots)}")
        self.stdout.write(f"Each value has at most {SLOT} characters. $message is the whole template, filled in.")
