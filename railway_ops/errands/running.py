"""Doing an errand. Only a worker imports this."""

import hashlib
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import timedelta
from typing import IO, Any, TypeVar

from django.core.files import File
from django.core.files.storage import default_storage
from django.utils import translation

from railway_ops.background import registry, worker
from railway_ops.errands.models import Errand
from railway_ops.printing import papers
from railway_ops.printing.sealing import CannotSeal
from railway_ops.spreadsheets.reading import BadFiles
from railway_ops.web.tables import Paper
from workflows import clock
from workflows.engine.actor import Actor
from workflows.engine.archive import load_actor
from workflows.outbox import queue

T = TypeVar("T")
KEPT_FOR = timedelta(days=7)
GIVEN_UP_AFTER = timedelta(minutes=30)


class Run:
    """What an errand's function is handed: who asked, a file to fill, and a way to show progress."""

    def __init__(self, errand: Errand, file: IO[bytes], quick: queue.Handlers) -> None:
        self.errand, self.file, self._quick = errand, file, quick
        # As they stand now: a transfer since they asked narrows what they get.
        self.actor = load_actor(errand.user) or Actor(errand.user, "")
        self.filename = ""
        self.outcome: dict[str, Any] = {}

    def counting(self, items: Iterable[T], total: int) -> Iterator[T]:
        """Show progress. Meanwhile the forms to be sealed take their turn, since there may be only this worker."""
        last = 0.0
        for done, item in enumerate(items):
            if worker.is_stopping():
                raise queue.Stopped
            if time.monotonic() - last > 0.5:
                Errand.objects.filter(pk=self.errand.pk).update(done=done, total=total)
                queue.hold_on(queue.ERRAND, self.errand.token)
                queue.show_life()
                until = time.monotonic() + 2
                while queue.run_next(self._quick) and time.monotonic() < until and not worker.is_stopping():
                    pass
                last = time.monotonic()
            yield item

    def print(self, paper: Paper, name: str) -> None:
        self.file.write(papers.sealed(paper, self.errand.token, self.actor.name))
        self.filename = f"{name}.pdf"


@registry.job(queue.ERRAND, queue=registry.DOCUMENTS, is_long=True)
def do_registered(token: str, quick: queue.Handlers) -> None:
    do(token, registry.ERRANDS, quick)


def do(token: str, errands: Mapping[str, Callable[..., object]], quick: queue.Handlers) -> None:
    unfinished = Errand.objects.filter(token=token, finished_at=None)
    if (errand := unfinished.first()) is None:
        return
    with tempfile.TemporaryFile() as file, translation.override(None):
        run = Run(errand, file, quick)
        queue.hold_on(queue.ERRAND, token)
        try:
            errands[errand.name](run, **errand.given)
        except (BadFiles, CannotSeal) as error:
            unfinished.update(finished_at=clock.now(), problems=list(error.args))
            return
        except Exception as error:
            if clock.now() - errand.asked_at > GIVEN_UP_AFTER:
                unfinished.update(finished_at=clock.now(), problems=[f"It kept failing: {type(error).__name__}."])
            raise
        digest = ""
        if run.filename:
            file.seek(0)
            digest = hashlib.file_digest(file, "sha256").hexdigest()
            default_storage.delete(errand.path)
            default_storage.save(errand.path, File(file))
    unfinished.update(
        finished_at=clock.now(),
        filename=run.filename,
        sha256=digest,
        outcome=run.outcome | {"sight": sorted(run.actor.sight)},
    )


def clear_away() -> None:
    """Each can be made again. Its row stays, so that a paper's QR code can still be checked."""
    old = Errand.objects.filter(finished_at__lt=clock.now() - KEPT_FOR).exclude(filename="")
    for errand in old:
        default_storage.delete(errand.path)
    old.update(filename="")
