"""The witness's word in an archive: packing it, and checking it with no database (see docs/witness.md)."""

import io
import json
import zipfile
from base64 import b64decode, b64encode
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from django.core.files.storage import default_storage
from pyhanko.pdf_utils.reader import PdfFileReader
from pypdf import PdfReader

from railway_ops.printing.models import Document
from railway_ops.spreadsheets.reading import BadFiles
from railway_ops.witness import seals, statements
from railway_ops.witness.auditing import rewritten
from railway_ops.witness.models import Head, Stamp
from railway_ops.witness.stamping import bodies, in_order, tree_of
from railway_ops.witness.statements import Tree, head_line, root_from
from railway_ops.witness.timing import Terms, Timing, name_of
from railway_ops.witness.tokens import BadToken
from workflows import clock
from workflows.engine.models import Record
from workflows.ledger.models import Entry

FOLDER = "witness/"
# An entry's chain and its number there.
Place = tuple[str, int]


def has_stamps() -> bool:
    return Stamp.objects.exists()


def files_for(
    records: list[Record], counting: Callable[..., Iterator[Any]], others: Iterable[Entry] = ()
) -> Iterator[tuple[str, bytes]]:
    """A file for each stamp that was the first to cover an entry of these records or their forms, or `others`."""
    if not has_stamps():
        return
    wanted: dict[int, dict[Head, list[int]]] = defaultdict(lambda: defaultdict(list))
    theirs = {place for record in counting(records, len(records)) for place in _places(record)}
    places = sorted(theirs | {(entry.chain, entry.seq) for entry in others})
    for chain, seq in counting(places, len(places)):
        if head := Head.objects.filter(chain=chain, seq__gte=seq).order_by("seq").first():
            wanted[head.stamp_id][head].append(seq)
    for number in counting(sorted(wanted), len(wanted)):
        yield f"{FOLDER}{number}.json", json.dumps(_proof(number, wanted[number]), indent=1).encode()


def _places(record: Record) -> Iterator[Place]:
    yield from Entry.objects.filter(subject=record.number).values_list("chain", "seq")
    for form in Document.objects.filter(record=record, for_outsider=False):
        with default_storage.open(form.path) as file:
            attached = PdfReader(file).attachments.get("entries.json", [b"[]"])
        for content in (json.loads(entry["body"]) for entry in json.loads(attached[0])):
            yield content["chain"], content["seq"]


def _proof(number: int, wanted: Mapping[Head, list[int]]) -> dict[str, Any]:
    stamp, heads = Stamp.objects.get(number=number), in_order(list(Head.objects.filter(stamp=number)))
    tree = tree_of(heads)
    previous = Stamp.objects.filter(number=number - 1).values_list("digest", flat=True).first() or ""
    if statements.digest(statement := statements.statement(number, previous, tree.root)) != stamp.digest:
        raise BadFiles(f"{stamp} is altered. Run verify.")
    shown = [_paths(head, seqs, stamp.at) | {"path": tree.path(heads.index(head))} for head, seqs in wanted.items()]
    return {"statement": statement, "token": b64encode(stamp.token).decode(), "heads": shown}


def _paths(head: Head, seqs: list[int], at: datetime) -> dict[str, Any]:
    earlier = Head.objects.filter(chain=head.chain, seq__lt=head.seq).order_by("-seq")
    after = earlier.values_list("seq", flat=True).first() or 0
    tree = Tree(map(statements.digest, bodies(head.chain, after, head.seq)))
    if tree.root != head.root:
        raise BadFiles(rewritten(head, after, at))
    return {"chain": head.chain, "seq": head.seq, "entries": {seq: tree.path(seq - after - 1) for seq in seqs}}


class Audit:
    """Of an archive or a PDF that is known to be genuine, and whose entries have been read, each with its `digest`."""

    def __init__(self, path: Path, entries: Mapping[Place, Mapping[str, Any]], terms: Terms | None) -> None:
        self._path, self._entries, self._terms = path, entries, terms
        self._said: list[str] = []

    def faults(self) -> list[str]:
        with self._path.open("rb") as file:
            is_pdf = file.read(5) == b"%PDF-"
        try:
            return list(self._of_a_pdf() if is_pdf else self._of_an_archive())
        # Whoever has our keys can sign anything into an archive. Whatever that makes a parser raise, it is no proof.
        except Exception as error:
            return [f"The time stamps in {self._path.name} are damaged ({type(error).__name__})."]

    def summary(self) -> list[str]:
        return self._said

    def _of_a_pdf(self) -> Iterator[str]:
        if self._terms is None:
            return
        try:
            at = _sealed_at(self._path.read_bytes(), self._terms)
        except BadToken as error:
            yield f"The time stamp in the seal of {self._path.name} {error}"
            return
        if at is None:
            yield f"The seal of {self._path.name} has no time stamp. Ask for an archive, which has the ledger's."
            return
        self._said = [f"Its seal was witnessed at {clock.show(at)} IST. That says nothing of any time before."]

    def _of_an_archive(self) -> Iterator[str]:
        with zipfile.ZipFile(self._path) as archive:
            names = [each.filename for each in archive.infolist() if not each.is_dir()]
            proofs = [name for name in names if name.startswith(FOLDER)]
            if self._terms is None:
                self._said = [f"Time stamps: {len(proofs)}. Give --authority to check them."] if proofs else []
                return
            timing = Timing(self._terms)
            times: dict[Place, datetime] = {}
            seal_times: list[datetime | None] = []
            faults: list[str] = []
            for name in names:
                try:
                    if name.startswith(FOLDER):
                        faults += self._of_a_stamp(json.loads(archive.read(name)), timing, times)
                    elif name.startswith("forms/"):
                        seal_times.append(_sealed_at(archive.read(name), self._terms))
                except BadToken as error:
                    yield f"The time stamp in {name} {error}"
                    return
        for place, entry in self._entries.items():
            timing.entry(entry, times.get(place))
        if faults := faults or list(timing.faults()):
            yield from faults
            return
        stamped = len(list(filter(None, seal_times)))
        self._said = [*timing.summary(), f"Seals with a time stamp: {stamped} of {len(seal_times)}."]

    def _of_a_stamp(self, proof: Mapping[str, Any], timing: Timing, times: dict[Place, datetime]) -> Iterator[str]:
        statement = proof["statement"]
        at = timing.terms.trusted.time_of(b64decode(proof["token"]), bytes.fromhex(statements.digest(statement)))
        timing.stamp(at)
        for head in proof["heads"]:
            for seq, path in head["entries"].items():
                if entry := self._entries.get(place := (head["chain"], int(seq))):
                    line = head_line(head["chain"], head["seq"], root_from(entry["digest"], path))
                    if statements.root_in(statement) == root_from(line, head["path"]):
                        times[place] = min(at, times.get(place, at))
                    else:
                        yield f"{name_of(entry)} is not the entry that was witnessed at {clock.show(at)}."


def _sealed_at(pdf: bytes, terms: Terms) -> datetime | None:
    return seals.time_of(PdfFileReader(io.BytesIO(pdf)).embedded_signatures[0].signer_info, terms.trusted)
