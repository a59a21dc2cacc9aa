"""Holding an installation's ledger against its time stamps. It is safe to run while steps are taken and stamped."""

import json
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from django.db.models import Max

from railway_ops.witness import statements
from railway_ops.witness.models import Certificates, Head, Stamp
from railway_ops.witness.stamping import PAGE, bodies, tree_of
from railway_ops.witness.statements import Tree
from railway_ops.witness.timing import Terms, Timing
from railway_ops.witness.tokens import BadToken
from workflows import clock
from workflows.ledger.models import Entry

STAMPS_A_PAGE = 100


def rewritten(head: Head, after: int, at: datetime) -> str:
    if head.seq == after + 1:
        return f"{head} is not the one that was witnessed at {clock.show(at)}: it has been rewritten or removed."
    return (
        f"{head.chain} entries {after + 1} to {head.seq} are not those that were witnessed at {clock.show(at)}: "
        "one or more have been rewritten or removed."
    )


class Audit:
    """Without terms it only compares hashes, which shows damage and a careless forger, and trusts no time."""

    def __init__(self, terms: Terms | None) -> None:
        self._timing = Timing(terms) if terms else None
        self._latest = Stamp.objects.aggregate(latest=Max("number"))["latest"] or 0
        self._times: dict[int, datetime] = {}

    def faults(self) -> list[str]:
        if not (self._latest or self._timing):
            return []
        if fault := self._first_bad_stamp():
            return [fault]
        # Chains are named by their entries and heads, and not by their own rows, which a forger may have removed.
        chains = {name for model in (Entry, Head) for name in model.objects.values_list("chain", flat=True).distinct()}
        faults = list(filter(None, map(self._first_fault, sorted(chains))))
        return faults or list(self._timing.faults(to_the_present=True) if self._timing else ())

    def summary(self) -> list[str]:
        if self._timing:
            return list(self._timing.summary())
        return [f"Time stamps: {self._latest}. Give --authority to check them."] if self._latest else []

    def _first_bad_stamp(self) -> str | None:
        previous = ""
        for number, (stamp, heads) in enumerate(self._stamps(), 1):
            if stamp.number != number:
                return f"Time stamp {number} is missing."
            previous = statements.digest(statements.statement(number, previous, tree_of(heads).root))
            if previous != stamp.digest:
                return f"{stamp} is not of the heads that are stored with it: they have been changed."
            self._times[number] = stamp.at
            if self._timing:
                try:
                    self._times[number] = self._timing.terms.trusted.time_of(stamp.token, bytes.fromhex(previous))
                except BadToken as error:
                    return f"{stamp} {error}"
                except (ValueError, Certificates.DoesNotExist):
                    return f"{stamp} is damaged."
                self._timing.stamp(self._times[number], follows=True)
        return None

    def _stamps(self) -> Iterator[tuple[Stamp, list[Head]]]:
        stamps = Stamp.objects.filter(number__lte=self._latest).prefetch_related("certificates").order_by("number")
        page = list(stamps[:STAMPS_A_PAGE])
        while page:
            heads = defaultdict(list)
            for head in Head.objects.filter(stamp__gte=page[0].number, stamp__lte=page[-1].number):
                heads[head.stamp_id].append(head)
            yield from ((stamp, heads[stamp.number]) for stamp in page)
            page = list(stamps.filter(number__gt=page[-1].number)[:STAMPS_A_PAGE])

    def _heads(self, chain: str) -> Iterator[Head]:
        heads = Head.objects.filter(chain=chain).order_by("seq")
        page = list(heads[:PAGE])
        while page:
            # Only those of the stamps that were checked. Another may have come since.
            yield from (head for head in page if head.stamp_id in self._times)
            page = list(heads.filter(seq__gt=page[-1].seq)[:PAGE])

    def _first_fault(self, chain: str) -> str | None:
        after = 0
        for head in self._heads(chain):
            at = self._times[head.stamp_id]
            if Tree(self._digests(chain, after, head.seq, at)).root != head.root:
                return rewritten(head, after, at)
            after = head.seq
        if self._timing:
            end = Entry.objects.filter(chain=chain).aggregate(end=Max("seq"))["end"] or 0
            for body in bodies(chain, after, end):
                self._timing.entry(json.loads(body), None)
        return None

    def _digests(self, chain: str, after: int, up_to: int, at: datetime) -> Iterator[str]:
        for body in bodies(chain, after, up_to):
            if self._timing:
                self._timing.entry(json.loads(body), at)
            yield statements.digest(body)
