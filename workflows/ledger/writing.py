"""Appending to the ledger, in format 1 (see docs/architecture.md)."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import F

from workflows import clock, keyring, schema, sql
from workflows.ledger import checkpoints
from workflows.ledger.models import Chain, Entry

FORMAT = 1
INSTALLATION = "installation"


def station_chain(code: str) -> str:
    return f"station:{code}"


def division_chain(code: str) -> str:
    return f"division:{code}"


def stir(stations: Iterable[str]) -> None:
    """Have these stations' desks look again, though no step was taken. One at a time, so as to hold no two locks."""
    for station in stations:
        Chain.objects.filter(name=station_chain(station)).update(beat=F("beat") + 1)


class Pen:
    """Holds chains locked for one transaction, and appends to them."""

    def __init__(self) -> None:
        self._chains: dict[str, Chain] = {}
        self._entries: list[Entry] = []
        self._flushed = 0
        # Each may raise, and so undo the whole transaction.
        self.before_saving: list[Callable[[], None]] = []

    def lock(self, names: Iterable[str]) -> Mapping[str, Chain]:
        wanted = sorted(set(names) - set(self._chains))
        if not wanted:
            return self._chains
        # One order for everyone, or two steps could deadlock.
        in_order = f"WHERE name IN ({sql.each(wanted)}) ORDER BY name"
        chains = sql.select_for_update(Chain, in_order, wanted)
        if len(chains) < len(wanted):
            Chain.objects.bulk_create([Chain(name=name) for name in wanted], ignore_conflicts=True)
            chains = sql.select_for_update(Chain, in_order, wanted)
        self._chains |= {chain.name: chain for chain in chains}
        return self._chains

    def append(self, chain_name: str, subject: str, **content: Any) -> Entry:
        self.lock([chain_name])
        chain = self._chains[chain_name]
        chain.seq += 1
        content |= {
            "v": FORMAT,
            "key": keyring.fingerprint(keyring.LEDGER),
            "chain": chain.name,
            "seq": chain.seq,
            "prev": chain.head,
            "subject": subject,
        }
        body = json.dumps(content, ensure_ascii=False, sort_keys=True, separators=(",", ":"))
        signature = keyring.signing_key().sign(body.encode()).hex()
        at = clock.parse(content["at"])
        entry = Entry(chain=chain.name, seq=chain.seq, subject=subject, at=at, body=body, signature=signature)
        chain.head = entry.digest
        self._entries.append(entry)
        return entry

    def minute(self, chain: str, subject: str, step: str, changes: Any, user: str = "", name: str = "") -> None:
        """An entry about the installation's own affairs, and not about a record."""
        now = clock.iso(clock.now())
        actor = {"user": user, "name": name or "Command line", "designation": "", "role": ""}
        unsigned: dict[str, Any] = {"pin_checked": False, "stated": {}, "cause": None}
        self.append(chain, subject, step=step, actor=actor, at=now, recorded=now, changes=changes, **unsigned)

    def last_stored(self, subject: str) -> Entry | None:
        """The subject's latest entry from before this transaction."""
        own = [entry.pk for entry in self._entries[: self._flushed]]
        return Entry.objects.filter(subject=subject).exclude(pk__in=own).order_by("-pk").first()

    def flush(self) -> None:
        """Store the entries so far, so that the next step in this transaction can read them."""
        sql.insert(Entry, self._entries[self._flushed :])
        self._flushed = len(self._entries)

    def save(self) -> None:
        for check in self.before_saving:
            check()
        self.flush()
        # A release that met a later one's tables would leave out what it does not know of.
        is_newer, migrations = schema.unknown()
        for chain in self._chains.values():
            chain.beat += 1
            if not sql.update(
                f"UPDATE workflows_chain SET seq = %s, head = %s, beat = %s WHERE name = %s AND NOT {is_newer}",
                [chain.seq, chain.head, chain.beat, chain.name, *migrations],
            ):
                raise schema.NewerSchema
        for entry in {entry.chain: entry for entry in self._entries}.values():
            transaction.on_commit(partial(checkpoints.write, entry.chain, entry.seq, entry.digest))


@contextmanager
def writing(*chains: str) -> Iterator[Pen]:
    """One transaction with these chains locked, for what is not a step on a record."""
    with transaction.atomic():
        pen = Pen()
        pen.lock(chains)
        yield pen
        pen.save()
