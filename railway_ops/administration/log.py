"""What administrators and the command line have done, from the installation's own chain."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from railway_ops.administration.common import administrators_only
from railway_ops.administration.differences import difference
from railway_ops.web.access import Visit
from railway_ops.web.forms import PAGE, whole_number
from railway_ops.web.tables import Table
from workflows.ledger.models import Entry
from workflows.ledger.writing import INSTALLATION
from workflows.wording import say

MOST_TOLD = 8


def _summary(changes: dict[str, Any]) -> str:
    def some(value: Any) -> str:
        if not isinstance(value, dict | list):
            return str(value)
        return ", ".join(list(value)[:MOST_TOLD]) + (f" +{len(value) - MOST_TOLD}" if len(value) > MOST_TOLD else "")

    return "; ".join(f"{name}: {some(value)}" for name, value in changes.items())


def _as_left(changes: dict[str, Any]) -> str:
    """A small change is told in full, as it left each row."""
    rows = [f"{key} ({difference(None, row)})" for table in changes.values() for key, row in table.items()]
    return _summary(changes) if len(rows) > MOST_TOLD else "; ".join(rows)


@administrators_only
def log_page(request: Visit) -> HttpResponse:
    before = whole_number(request.GET.get("before")) or 2**62
    entries = list(Entry.objects.filter(chain=INSTALLATION, seq__lt=before).order_by("-seq")[:PAGE])
    rows = [
        [
            each.at,
            each.content["actor"]["name"],
            f"{each.subject}: {each.content['step'].replace('_', ' ')}",
            _as_left(each.content["changes"]) if each.subject == "network" else _summary(each.content["changes"]),
        ]
        for each in entries
    ]
    table = Table("", [say("When"), say("By"), say("Entry"), say("Details")], rows)
    older = entries[-1].seq if entries and entries[-1].seq > 1 else None
    return render(request, "administration/log.html", {"table": table, "older": older})
