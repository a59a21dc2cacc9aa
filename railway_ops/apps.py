from importlib import import_module

from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class RailwayOpsConfig(AppConfig):
    name = "railway_ops"

    def ready(self) -> None:
        import_module("railway_ops.web.checks")
        import_module("railway_ops.backups.checks")
        import_module("railway_ops.witness.checks")
        import_module("railway_ops.webhooks.checks")
        autodiscover_modules("kinds")
