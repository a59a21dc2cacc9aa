"""Having the heads of all chains time-stamped. It locks no chain, and has a queue of its own."""

import hashlib
from base64 import b64encode
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.db import IntegrityError, transaction
from django.db.models import F, OuterRef, Subquery
from django.db.models.functions import Coalesce

from railway_ops.background.registry import WITNESS, job
from railway_ops.witness import authority, statements, status, tokens
from railway_ops.witness.models import Certificates, Head, Stamp, Trouble
from railway_ops.witness.statements import Tree
from workflows import clock
from workflows.engine.bulk import insert_stored
from workflows.ledger.models import Chain, Entry
from workflows.outbox import queue

EVERY = timedelta(minutes=5)
# A quiet ledger is stamped too, so that stamps which have been deleted always leave a gap. This is each third turn.
WHEN_QUIET = timedelta(minutes=14)
PAGE = 2000


@job(queue.WITNESS, queue=WITNESS, every=EVERY if settings.TSA_URL else None)
def witness(day: str) -> None:
    # The fault is on the status page, and the next turn is the retry.
    with suppress(authority.Unavailable):
        if settings.TSA_URL:
            stamp(even_if_quiet=False)


def stamp(even_if_quiet: bool = True) -> None:
    """Raises Unavailable."""
    # Read first. If another worker stamps meanwhile, its stamp has our number, and ours is not stored.
    last = status.latest_stamp()
    heads = _moved_heads()
    is_recent = last and abs(clock.now() - last.at) < WHEN_QUIET
    if is_recent and not (heads or even_if_quiet or Trouble.objects.exists()):
        return
    number, previous = (last.number + 1, last.digest) if last else (1, "")
    digest = statements.digest(statements.statement(number, previous, tree_of(heads).root))
    try:
        answer = authority.ask(bytes.fromhex(digest), authority.PATIENCE)
    except authority.Unavailable as error:
        status.note_trouble(str(error))
        raise
    with suppress(IntegrityError):
        _store(number, digest, answer, heads)
    if answer.seconds > authority.SEALS_PATIENCE:
        status.note_trouble(f"The authority took {answer.seconds:.1f} s, which is too slow for a seal to wait.")
    else:
        Trouble.objects.all().delete()


def in_order(heads: list[Head]) -> list[Head]:
    """Sorted here, since each database has its own order for text."""
    return sorted(heads, key=lambda head: head.chain)


def tree_of(heads: list[Head]) -> Tree:
    return Tree(head.line for head in in_order(heads))


def bodies(chain: str, after: int, up_to: int) -> Iterator[str]:
    """A page at a time, since the first stamp may cover years."""
    for start in range(after, up_to, PAGE):
        page = Entry.objects.filter(chain=chain, seq__gt=start, seq__lte=min(start + PAGE, up_to))
        yield from page.order_by("seq").values_list("body", flat=True)


def _moved_heads() -> list[Head]:
    last = Head.objects.filter(chain=OuterRef("name")).order_by("-seq").values("seq")[:1]
    moved = Chain.objects.annotate(stamped=Coalesce(Subquery(last), 0, output_field=Chain._meta.get_field("seq")))
    return [
        Head(chain=chain, seq=seq, root=Tree(map(statements.digest, bodies(chain, stamped, seq))).root)
        for chain, stamped, seq in moved.filter(seq__gt=F("stamped")).values_list("name", "stamped", "seq")
    ]


def _store(number: int, digest: str, answer: authority.Answer, heads: list[Head]) -> None:
    before, middle, after = (b64encode(part).decode() for part in tokens.around_certificates(answer.token))
    certificates = Certificates(hashlib.sha256(middle.encode()).hexdigest(), middle)
    # Made ready beforehand, since on SQLite every step waits for this transaction.
    columns = [Head._meta.get_field(name) for name in ("stamp", "chain", "seq", "root")]
    rows = [(number, head.chain, head.seq, head.root) for head in heads]
    with transaction.atomic():
        Certificates.objects.bulk_create([certificates], ignore_conflicts=True)
        Stamp.objects.create(
            number=number, at=answer.at, digest=digest, before=before, certificates=certificates, after=after
        )
        insert_stored(Head, columns, rows)
