"""A form as HTML, from ledger entries alone: never from the record's row."""

from typing import Any

from django.conf import settings
from django.template.loader import render_to_string
from django.utils import translation

from railway_ops.web.kinds import SITES
from workflows import clock
from workflows.engine.history import history
from workflows.engine.procedure import KINDS
from workflows.engine.snapshots import fold
from workflows.ledger.models import Entry
from workflows.network.models import Station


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
        "linked": record.get("linked", []),
    }
    family = [history(KINDS[each[0].content["changes"]["kind"]], each) for each in related]
    told = [line for each in (lines, *([] if outsider else family)) for line in each]
    context["by_passkey"] = any(line.entry.get("passkey_checked") for line in told)
    context["passkeys"] = sorted({(line.entry["actor"]["name"], line.passkey) for line in told if line.passkey})
    context |= SITES[kind.KIND].print_context(record, lines, family)
    return render_to_string(f"printing/{kind.KIND}.html", context | more)
