"""A form as HTML, from ledger entries alone: never from the record's row."""

from typing import Any

import segno
from django.conf import settings
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.safestring import mark_safe

from railway_ops.families import naming
from railway_ops.fourteen import fourteen_steps
from railway_ops.history import Line, history
from workflows import clock
from workflows.engine.flags import Flag
from workflows.engine.procedure import KINDS
from workflows.engine.snapshots import fold
from workflows.ledger.models import Entry
from workflows.network.models import Station
from workflows.procedures.authority import ROUTE_SET
from workflows.procedures.auto_signal import AutoSignal
from workflows.procedures.failure import Failure
from workflows.procedures.inspection import Inspection
from workflows.procedures.inspection.terms import answered
from workflows.procedures.reconnection import Reconnection


def compose(entries: list[Entry], related: list[list[Entry]], outsider: bool, **more: Any) -> str:
    """`related` holds the entries of each other record whose story this form tells."""
    # A form is the same for every reader: English, with headings in both languages.
    with translation.override(None):
        return _composed(entries, related, outsider, more)


def _composed(entries: list[Entry], related: list[list[Entry]], outsider: bool, more: dict[str, Any]) -> str:
    record = fold(entry.content for entry in entries)
    kind = KINDS[record["kind"]]
    lines = history(kind, entries, outsider)
    if outsider:
        record = kind.for_outsider(record)
    signed_from = next((line.version for line in lines if line.signed), record["version"] + 1)
    apart = [line for line in lines if line.after_end or not line.step.in_table]
    context = {
        "record": record,
        "kind": kind,
        "state": kind.STATES[record["state"]],
        "station": Station.objects.get(code=record["station"]),
        "lines": [line for line in lines if line.step.in_table and not line.after_end],
        "before_signing": [line for line in apart if line.version < signed_from],
        "after_signing": [line for line in apart if line.version >= signed_from],
        "last_entry": entries[-1],
        "printed_at": clock.now(),
        "demo": settings.DEMO,
        "outsider": outsider,
        "ended": record["state"] in kind.ENDINGS,
        "route_changed": Flag.ROUTE_CHANGED in record["flags"],
        "route_set": ROUTE_SET,
        "linked": record.get("linked", []),
    }
    if kind is Failure:
        # Its securings, authorities and reconnection name it, and it does not name them.
        ever_covered = {ref for entry in entries for ref in entry.content["changes"].get("covers", ())}
        context["linked"] = list(dict.fromkeys([*record["linked"], *naming(record["number"], ever_covered)]))
        context["ever_had_a_gate"] = any(entry.content["changes"].get("has_gate") for entry in entries)
    if kind is Reconnection:
        moves = (line for line in lines if "except" in line.facts)
        context["left_out"] = [(line.facts["except"].text, line.entry["changes"]["remainder"]) for line in moves]
    if kind is Inspection and record.get("questions"):
        context["answered"] = list(answered(record["questions"], record["observed"]["answers"]))
    if kind is AutoSignal:
        others = [history(KINDS[each[0].content["changes"]["kind"]], each) for each in related]
        context |= _of_a_case(record, lines, others)
    return render_to_string(f"printing/{kind.KIND}.html", context | more)


def _of_a_case(case: dict[str, Any], lines: list[Line], others: list[list[Line]]) -> dict[str, Any]:
    family = [(story[0].kind, fold(line.entry for line in story)) for story in others]
    apart = [line for story in others for line in story if not line.step.in_table and line.step.name != "note"]
    detentions = [each for record in (case, *(record for _, record in family)) for each in record["detentions"]]
    return {
        "fourteen": fourteen_steps(lines, others),
        "family": [(kind.TITLE, kind.STATES[record["state"]], record) for kind, record in family],
        "their_other_entries": sorted(apart, key=lambda line: line.at),
        "detentions": detentions,
        # The table of its family says more than a list of numbers would.
        "linked": [],
    }


def qr_code(address: str) -> str:
    return mark_safe(segno.make(address, error="m").svg_inline(omitsize=True, border=0))
