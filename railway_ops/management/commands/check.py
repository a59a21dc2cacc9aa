from typing import Any

from django.core.management.commands import check

from railway_ops.operations.installation import prepare


class Command(check.Command):
    def handle(self, *args: Any, **options: Any) -> None:
        # There is no default secret to check: the first command to run is what makes one.
        if options["deploy"]:
            prepare()
        super().handle(*args, **options)
