"""Checking that the ledger is as it was written."""

from collections import defaultdict
from collections.abc import Iterator

from workflows import clock, keyring
from workflows.ledger import checkpoints
from workflows.ledger.models import Chain, Entry
from workflows.ledger.trust import is_signed

PAGE = 2000


def is_genuine(entry: Entry) -> bool:
    current = keyring.signing_key().public_key().public_bytes_raw()
    # The folder of replaced keys is read only when it is needed.
    return is_signed(entry.body, entry.signature, [current]) or is_signed(
        entry.body, entry.signature, keyring.public_keys()[1:]
    )


def faults() -> Iterator[str]:
    """The first fault in each chain. It is safe to run while steps are being taken."""
    names = checkpoints.chains() | set(Chain.objects.values_list("name", flat=True))
    names |= set(Entry.objects.values_list("chain", flat=True).distinct())
    for name in sorted(names):
        yield from filter(None, [first_fault(name), checkpoints.damage(name)])


def unwitnessed() -> list[str]:
    """The chains with no checkpoint. That is no fault in itself: a crash may come between a step and its checkpoint."""
    names = Chain.objects.filter(seq__gt=0).order_by("name").values_list("name", flat=True)
    return [name for name in names if not any(checkpoints.read(name))]


def _entries(chain: str) -> Iterator[Entry]:
    """A page at a time, since a cursor would not last behind PgBouncer."""
    entries = Entry.objects.filter(chain=chain).order_by("seq")
    page = list(entries[:PAGE])
    while page:
        yield from page
        page = list(entries.filter(seq__gt=page[-1].seq)[:PAGE])


def first_fault(chain: str) -> str | None:
    # Heads are read before entries, so a step taken meanwhile only adds to what is checked.
    heads = defaultdict(set)
    for seq, digest in [
        *checkpoints.read(chain),
        *Chain.objects.filter(name=chain).values_list("seq", "head"),
    ]:
        heads[seq].add(digest)
    seq, previous = 0, ""
    for seq, entry in enumerate(_entries(chain), 1):
        if entry.seq != seq:
            return f"{chain} entry {seq} is missing."
        if not is_genuine(entry):
            return f"{entry} ({entry.subject}) is altered: its signature does not match."
        signed = entry.content
        if (signed["chain"], signed["seq"], signed["subject"]) != (chain, seq, entry.subject):
            place = f"{signed['chain']} entry {signed['seq']} ({signed['subject']})"
            return f"{entry} ({entry.subject}) is out of place: it was signed as {place}."
        if clock.parse(signed["at"]) != entry.at:
            return f"{entry} ({entry.subject}) is filed under another time than it states."
        if signed["prev"] != previous:
            return f"{entry} ({entry.subject}) does not follow the entry before it."
        previous = entry.digest
        if heads.pop(seq, {previous}) != {previous}:
            return f"{entry} ({entry.subject}) is not the entry that was first written there."
    if (last := max(heads, default=0)) > seq:
        return f"{chain} entry {seq + 1} is missing: the chain once reached entry {last}."
    return None
