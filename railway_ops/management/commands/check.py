from importlib import import_module
from typing import Any

from django.core.management import CommandError
from django.core.management.commands import check

from railway_ops.operations.installation import prepare


class Command(check.Command):
    help = "Check the project. With --deploy, try each thing that is set up, and say what is wrong with it."

    def handle(self, *args: Any, **options: Any) -> None:
        if not options["deploy"]:
            super().handle(*args, **options)
            return
        # Only now, since they load libraries that no other command needs.
        trials = import_module("railway_ops.operations.trials")
        try:
            # There is no default secret to check: the first command to run is what makes one.
            prepare()
        except CommandError as error:
            self.stderr.write(f"{error}\nOnly what works without that is tried below.")
            super().handle(*args, **options | {"tags": [trials.STANDALONE]})
            raise CommandError("The installation cannot start, for the reason given first.") from None
        if not options["tags"]:
            self.stdout.write(trials.overview())
            self.stdout.flush()
        super().handle(*args, **options)
