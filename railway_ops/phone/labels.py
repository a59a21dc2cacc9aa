"""QR labels to fix on gear. Each opens its gear's page."""

from collections.abc import Iterable

from django.conf import settings
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from railway_ops.web.access import Visit, signed_in
from railway_ops.web.qr import qr_code
from workflows.network.models import Gear, Station
from workflows.staff.models import Role

# Five sheets of A4. A junction's thousand codes would take many seconds to draw at once.
AT_A_TIME = 90


@signed_in
def station_labels(request: Visit, code: str) -> HttpResponse:
    _admit(request, [code])
    station, yard = get_object_or_404(Station, code=code), request.situation.yard
    gear = [each for place in yard.places_seen_by(code) for each in yard.gear_by_kind(place) if not each.retired]
    return _sheet(request, str(station), gear)


@signed_in
def gear_label(request: Visit, ref: str) -> HttpResponse:
    yard = request.situation.yard
    if (gear := yard.gear(ref)) is None:
        raise Http404
    _admit(request, yard.seeing(ref))
    return _sheet(request, f"{gear.place} · {gear.name}", [gear])


def _admit(request: Visit, stations: Iterable[str]) -> None:
    """Those who look after the gear, and whoever keeps its list."""
    theirs = request.actor.stations(Role.MAINTAINER) | request.actor.stations(Role.OFFICER)
    if theirs.isdisjoint(stations) and not request.user.is_administrator:
        raise Http404


def _sheet(request: Visit, title: str, gear: list[Gear]) -> HttpResponse:
    page = Paginator(gear, AT_A_TIME).get_page(request.GET.get("page"))
    site = settings.PUBLIC_URL or request.build_absolute_uri("/").rstrip("/")
    labels = [(each, qr_code(site + reverse("gear", args=[each.ref]))) for each in page]
    return render(request, "phone/labels.html", {"title": title, "site": site, "page": page, "labels": labels})
