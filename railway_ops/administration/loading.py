"""Loading sheets from the browser: upload, read what will change, confirm."""

import io
from typing import Any

from django import forms
from django.http import FileResponse, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render

from railway_ops.accounts.signing import digest
from railway_ops.administration.common import administrators_only, keep_uploads, uploaded
from railway_ops.administration.differences import difference
from railway_ops.administration.receipts import safe_to_repeat, show_saved
from railway_ops.errands.models import Errand
from railway_ops.errands.views import send
from railway_ops.spreadsheets import network, template
from railway_ops.spreadsheets.cells import slug
from railway_ops.spreadsheets.old_rows import HEADINGS
from railway_ops.spreadsheets.reading import BadFiles
from railway_ops.web.access import Visit
from railway_ops.web.tables import Table
from workflows.network.models import Station
from workflows.wording import say

MOST_SHOWN = 500


def _preview(report: network.Report) -> list[Table]:
    counts = [[name, tally["new"], tally["changed"], tally["same"]] for name, tally in report.tallies.items()]
    rows = []
    for table, changes in report.changes.items():
        for key, after in changes.items():
            before = report.before[table, key]
            rows.append([key, table, say("Changed") if before else say("New"), difference(before, after)])
    rows.sort(key=lambda row: row[2] == "New")
    note = say("The first {most} are shown.", most=MOST_SHOWN) if len(rows) > MOST_SHOWN else ""
    return [
        Table("", [say("Sheet"), say("New"), say("Changed"), say("Unchanged")], counts),
        Table(
            say("What will change"),
            [say("Name"), say("Sheet"), say("State"), say("Details")],
            rows[:MOST_SHOWN],
            note,
            when_empty=say("Nothing will change."),
        ),
    ]


@administrators_only
@safe_to_repeat
def network_page(request: Visit) -> HttpResponse:
    context: dict[str, Any] = {"is_empty": not Station.objects.exists()}
    if request.method == "POST":
        try:
            note = request.POST.get("upload") or keep_uploads(request)
            path = uploaded(note, request.user.username)
            report = network.load(path, dry_run=True, by=request.user)
            shown = digest([report.changes, list(report.before.values())])
            if request.POST.get("shown") == shown:
                return show_saved(request, network.load(path, by=request.user))
            context |= {"report": report, "tables": _preview(report), "upload": note, "shown": shown}
        except BadFiles as error:
            context["problems"] = error.problems
    return render(request, "administration/network.html", context, status=422 if "problems" in context else 200)


@administrators_only
def workbook(request: Visit) -> HttpResponseBase:
    template.write(file := io.BytesIO())
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename="railway-ops-network.xlsx")


class MappingForm(forms.Form):
    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self.fields |= {
            slug(name): forms.CharField(label=say(name), required=False, max_length=200) for name in HEADINGS
        }


@administrators_only
def old_register(request: Visit) -> HttpResponse:
    """A long file would hold up a web process, so a worker makes the preview and the load."""
    title, form = say("Old failure register"), MappingForm(request.POST or None)
    context: dict[str, Any] = {"form": form}
    if (token := request.POST.get("confirm")) and token.isprintable():
        previewed = get_object_or_404(Errand, token=token, user=request.actor.user, name="old_register")
        return send(request, "old_register", title, **previewed.given | {"dry_run": False})
    if form.is_valid():
        mapping = {name: theirs for name, theirs in form.cleaned_data.items() if theirs}
        try:
            return send(request, "old_register", title, upload=keep_uploads(request), mapping=mapping, dry_run=True)
        except BadFiles as error:
            context["problems"] = error.problems
    return render(request, "administration/old_register.html", context)
