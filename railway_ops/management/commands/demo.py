from typing import Any

from django.conf import settings
from django.core.management import CommandError

from railway_ops.demo import PIN
from railway_ops.demo.seeding import seed
from railway_ops.management.commands import serve
from workflows.staff.models import User


class Command(serve.Command):
    help = "Serve a demo division, from a data folder of its own."

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.DEMO:
            raise CommandError("The demo starts only as `./run demo` or `railway-ops demo`.")
        if not User.objects.exists():
            self.stderr.write("Writing three months of history. This is done only once.", style_func=str)
            seed()
        super().handle(*args, **options)

    def announce(self, address: str) -> None:
        self.stdout.write(f"The demo is at {address}")
        self.stdout.write(f"Every PIN and password is {PIN}. Ctrl+C stops it.")
        self.stdout.write(f"To start afresh, delete {settings.DATA_DIR}")
