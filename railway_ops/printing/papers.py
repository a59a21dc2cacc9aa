"""The office's sealed papers: a register, the morning position, a statement, a certificate."""

import gc
import io
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise

from django.conf import settings
from django.template.loader import render_to_string
from pypdf import PdfReader, PdfWriter

from railway_ops.printing.sealing import CannotSeal, proof, seal, typeset, verify_address
from railway_ops.web.qr import qr_code
from railway_ops.web.tables import Paper, Table
from workflows import clock

# WeasyPrint keeps every box of a document in memory, so a long one is laid out in parts.
ROWS_A_PART = 150


def sealed(paper: Paper, token: str, asked_by: str) -> bytes:
    address = verify_address(token)
    context = {"paper": paper, "demo": settings.DEMO, "printed_at": clock.now(), "asked_by": asked_by}
    context |= {"address": address, "qr": qr_code(address)}
    context["passkeys"] = sorted({(each.name, each.passkey) for each in paper.signatures if each.passkey})
    entries = list(filter(None, (each.entry() for each in paper.signatures)))
    if len(entries) < len(paper.signatures):
        raise CannotSeal("A signature on this paper differs from its entry in the ledger. Run verify.")
    attached = proof(entries)
    done: list[bytes] = []
    pages = 0
    for tables, following in pairwise(chain(_parts(paper.tables), [None])):
        place = {"tables": tables, "pages_before": pages, "is_last": following is None}
        done.append(typeset(render_to_string("printing/paper.html", context | place), {} if done else attached))
        pages += len(PdfReader(io.BytesIO(done[-1])).pages)
        # A part's boxes refer to each other, and would otherwise still be there while the next is laid out.
        gc.collect()
    return seal(_joined(done) if done[1:] else done[0])


def _joined(parts: list[bytes]) -> bytes:
    whole = PdfWriter(clone_from=io.BytesIO(parts[0]), keep_initial_header=True)
    for part in parts[1:]:
        whole.append(PdfReader(io.BytesIO(part)), import_outline=False)
    whole.write(joined := io.BytesIO())
    return joined.getvalue()


def _parts(tables: list[Table]) -> Iterator[list[Table]]:
    part: list[Table] = []
    for table in tables:
        rows = iter(table.rows)
        part.append(replace(table, rows=list(islice(rows, ROWS_A_PART))))
        while more := list(islice(rows, ROWS_A_PART)):
            yield part
            part = [replace(table, rows=more, note="")]
    yield part
