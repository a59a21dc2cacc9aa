"""Reading several chains as they grow, and missing nothing.

Entries' ids cannot mark a reader's place: on PostgreSQL one may commit after another that has a higher id. But a
chain is locked from its numbering to its commit, so each chain's entries appear strictly in order. A cursor
therefore holds a place in every chain.
"""

import heapq
import re
import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Self

from django.db.models import Q

from workflows.ledger.models import Chain, Entry

# The id and digest of the newest entry read, then each chain's name and place.
WRITTEN = re.compile(r"(\d{1,18}) ([0-9a-f]*)((?: [!-~]+=\d{1,18})*)", re.ASCII)
LONGEST_UNPACKED = 512 * 1024
# SQLite allows an expression to be only so deep.
CHAINS_AT_ONCE = 200


class Lost(Exception):
    """The cursor has read entries that are not here: a backup has been restored, or it is another installation's."""


@dataclass(frozen=True)
class Cursor:
    """How far each chain has been read. One that is not named has not been begun."""

    places: Mapping[str, int] = field(default_factory=dict)
    # A restored ledger gives the same places to other entries, and this is how that is noticed.
    newest: tuple[int, str] = (0, "")

    @classmethod
    def at_the_end(cls, chains: Collection[str]) -> Self:
        places = _heads(chains)
        ids = [pk for pk, _ in _find({chain: (seq, seq) for chain, seq in places.items()})]
        return cls(places, _mark(Entry.objects.get(pk=max(ids)))) if ids else cls()

    @classmethod
    def parse(cls, text: str) -> Self:
        """Raises ValueError."""
        unpacker = zlib.decompressobj()
        try:
            written = unpacker.decompress(urlsafe_b64decode(f"{text}=="), LONGEST_UNPACKED).decode()
        except zlib.error:
            raise ValueError from None
        if not (unpacker.eof and (found := WRITTEN.fullmatch(written))):
            raise ValueError
        pairs = (each.rpartition("=") for each in found[3].split())
        return cls({chain: int(seq) for chain, _, seq in pairs}, (int(found[1]), found[2]))

    def __str__(self) -> str:
        places = (f"{chain}={seq}" for chain, seq in sorted(self.places.items()))
        written = " ".join([*map(str, self.newest), *places])
        return urlsafe_b64encode(zlib.compress(written.encode())).decode().rstrip("=")

    def read_on(self, chains: Collection[str], most: int) -> tuple[list[Entry], Self, bool]:
        """The next entries of these chains, oldest first; the cursor that follows them; and whether more are there."""
        heads = _heads(chains)
        self._check(chains, heads)
        unread = {chain: (self.places.get(chain, 0) + 1, head) for chain, head in heads.items()}
        unread = {chain: (first, last) for chain, (first, last) in unread.items() if first <= last}
        ids = _oldest(unread, most)
        entries = list(map(Entry.objects.in_bulk(ids).__getitem__, ids))
        places = {**self.places, **{entry.chain: entry.seq for entry in entries}}
        more = any(places.get(chain, 0) < heads[chain] for chain in unread)
        return entries, type(self)(places, max([self.newest, *map(_mark, entries)])), more

    def _check(self, chains: Collection[str], heads: Mapping[str, int]) -> None:
        if any(self.places.get(chain, 0) > heads.get(chain, 0) for chain in chains):
            raise Lost
        if self.newest[0] and [self.newest] != list(map(_mark, Entry.objects.filter(pk=self.newest[0]))):
            raise Lost


def _mark(entry: Entry) -> tuple[int, str]:
    return entry.pk, entry.digest[:16]


def _heads(chains: Collection[str]) -> dict[str, int]:
    return dict(Chain.objects.filter(name__in=chains, seq__gt=0).values_list("name", "seq"))


def _oldest(unread: Mapping[str, tuple[int, int]], most: int) -> list[int]:
    """The lowest ids in these spans. However long the spans are, no more of each is read than could be among them."""
    firsts = sorted(_find({chain: (first, first) for chain, (first, _) in unread.items()}))[:most]
    spans = {}
    for ahead, (_, chain) in enumerate(firsts):
        first, last = unread[chain]
        spans[chain] = first, min(last, first + most - ahead - 1)
    by_chain = defaultdict(list)
    for pk, chain in _find(spans):
        by_chain[chain].append(pk)
    return list(islice(heapq.merge(*by_chain.values()), most))


def _find(spans: Mapping[str, tuple[int, int]]) -> Iterator[tuple[int, str]]:
    """The id and chain of each entry in these spans, in each chain's own order."""
    wanted = (Q(chain=chain, seq__range=span) for chain, span in spans.items())
    while some := list(islice(wanted, CHAINS_AT_ONCE)):
        # Sorted here: asked for an order, a database might walk a whole index to give it.
        rows = Entry.objects.filter(Q(*some, _connector=Q.OR)).values_list("seq", "pk", "chain")
        yield from ((pk, chain) for _, pk, chain in sorted(rows))
