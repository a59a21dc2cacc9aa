import io
from typing import Any

from django.contrib import messages
from django.http import FileResponse, Http404, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import translation
from django.views.decorators.http import require_POST

from railway_ops.errands.views import send
from railway_ops.registers.register import MOST_COUNTED, Register
from railway_ops.spreadsheets.writing import WRITERS
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.forms import PAGE, whole_number
from railway_ops.web.kinds import SITES, STATION, shelved
from workflows import clock, sql
from workflows.oversight.endorsements import Endorsement
from workflows.wording import say

AT_ONCE = 2000
MOST_ROWS = {"pdf": 20_000, "xlsx": 1_000_000, "csv": 1_000_000}


def tabs() -> dict[str, Any]:
    """What the list from which a register is chosen needs."""
    return {"shelves": shelved(), "diary_shelf": STATION}


def _count_in_words(count: int, most: int) -> int | str:
    return say("over {most}", most=most) if count > most else count


def _register(request: Visit, kind: str) -> Register:
    if kind not in SITES or not request.actor.sight:
        raise Http404
    return Register(kind, request.actor.sight, request.GET, request.situation.yard)


def _last_review(station: str, kind: str) -> Endorsement | None:
    latest = "WHERE what = %s AND place = %s AND topic = %s ORDER BY day DESC, id DESC LIMIT 1"
    return next(iter(sql.select(Endorsement, latest, [Endorsement.What.REVIEW, station, kind])), None)


@signed_in
def register(request: Visit, kind: str) -> HttpResponse:
    found = _register(request, kind)
    before = whole_number(request.GET.get("before"))
    table, older = found.page(PAGE, before)
    # A common word is looked for record by record, and finding 500 would take half as long again as the page.
    most = PAGE if found.filters.is_common else MOST_COUNTED
    count, open_count = len(list(table.rows)), len(table.open_rows)
    if before or older:
        count, open_count = found.counts(most, at_least=count + bool(older))
    station = request.GET.get("station") or request.actor.on_duty_at
    context = {
        "kind": found.kind,
        "title": found.title,
        "links": list(SITES[kind].register_links(request.actor)),
        "table": table,
        "older": older,
        "count": _count_in_words(count, most),
        "open_count": _count_in_words(open_count, most),
        "is_filtered": any(request.GET.get(name) for name in found.filters.filters),
        "form": found.filters.form,
        "review": _last_review(station, kind) if station in request.actor.sight else None,
    }
    return render(request, "registers/register.html", context | tabs())


@require_POST
@signed_in
def export(request: Visit, kind: str) -> HttpResponseBase:
    found, form = _register(request, kind), request.POST.get("as", "")
    if form not in MOST_ROWS:
        raise Http404
    count = found.records.values("pk")[: MOST_ROWS[form] + 1].count()
    if count > MOST_ROWS[form] or not found.filters.is_valid():
        too_many = say("That is more than {most} rows. Choose a shorter span of days.", most=MOST_ROWS[form])
        messages.error(request, too_many if count else say("Put the filters right first."))
        return redirect(f"{request.path.removesuffix('/export')}?{request.GET.urlencode()}")
    if form == "pdf" or count > AT_ONCE:
        return send(request, "register", found.title, kind=kind, form=form, given=request.GET.dict())
    # A sheet is in English for every reader, so that it loads back.
    with translation.override(None):
        WRITERS[form](found.whole(in_sheet=True), file := io.BytesIO())
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{kind}-register-{clock.today()}.{form}")
