"""The copy of a Maintainer's calls that their phone keeps, and shows when it has no signal."""

import hashlib
from dataclasses import dataclass
from functools import cache
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.templatetags.static import static
from django.utils import translation
from django.views.decorators.cache import never_cache

from railway_ops.accounts import phones
from railway_ops.desks import cards
from railway_ops.desks.phones import Contact, directory
from railway_ops.desks.rows import Row, rows_of
from railway_ops.kinds.failure import Past, gone_before
from railway_ops.phone.facts import awaits_arrival, stamp
from railway_ops.web.access import Visit, signed_in
from workflows import clock
from workflows.engine.procedure import Procedure
from workflows.network.models import Station
from workflows.staff.models import Role

STYLES = ("fonts.css", "site.css", "forms.css", "yard.css", "phone/phone.css")
SCRIPTS = ("site.js", "yard.js", "phone/store.js", "phone/photographs.js", "phone/app.js", "phone/kept.js")
FONTS = {"en": ["NotoSans"], "hi": ["NotoSans", "NotoSansDevanagari"]}
# Stations with no call are added only up to this many in all, since someone may be posted to a whole division.
STATIONS = 6


@dataclass(frozen=True)
class Call:
    row: Row
    past: Past

    @property
    def record(self) -> Procedure:
        return self.row.incident.main

    @property
    def awaits_arrival(self) -> bool:
        return awaits_arrival(self.record)


@dataclass(frozen=True)
class Place:
    station: Station
    # The gear of its gravest call, on which its yard opens.
    focus: list[str]
    contacts: list[Contact]


@never_cache
def kept_page(request: HttpRequest) -> HttpResponseBase:
    """Once a session has ended the page has no records, and so takes them off the phone."""
    return _with_calls(request) if request.user.is_authenticated else _page(request)


@signed_in
def _with_calls(request: Visit) -> HttpResponse:
    if Role.MAINTAINER not in request.actor.roles:
        return _page(request)
    calls = _calls(request)
    response = _page(request, calls=calls, places=_places(request, calls))
    phones.claim(request, response)
    return response


def _calls(request: Visit) -> list[Call]:
    found = cards.of_role(request.actor, Role.MAINTAINER, request.situation)
    rows = sorted((row for row in rows_of(found) if row.open_cards), key=lambda row: not row.calls)
    pasts = gone_before(request.actor, [row.incident.main for row in rows])
    return list(map(Call, rows, pasts))


def _places(request: Visit, calls: list[Call]) -> list[Place]:
    gear: dict[str, list[str]] = {}
    for call in calls:
        gear.setdefault(call.record.station_id, call.record.covers)
    quiet = sorted(request.actor.stations(Role.MAINTAINER) - gear.keys())
    codes = [*gear, *quiet[: max(0, STATIONS - len(gear))]]
    situation = request.situation
    return [Place(situation.yard.station(code), gear.get(code, []), directory(code, situation)) for code in codes]


def _page(request: HttpRequest, **context: Any) -> HttpResponse:
    styles, scripts = _addresses(STYLES), _addresses(SCRIPTS)
    context |= {"made": clock.now(), "styles": styles, "scripts": scripts}
    response = render(request, "phone/kept.html", context)
    families = FONTS[translation.get_language() or settings.LANGUAGE_CODE]
    fonts = [static(f"fonts/{family}-{weight}.woff2") for family in families for weight in ("Regular", "Bold")]
    # The service worker keeps these with the page, and learns from the time how wrong the phone's clock is.
    response["X-Needs"], response["X-Now"] = " ".join(styles + scripts + fonts), stamp()
    return response


@cache
def _addresses(names: tuple[str, ...]) -> list[str]:
    """Each has its file's digest, so that a phone fetches a file once, and again only when it has changed."""
    digests = (hashlib.sha256((settings.PACKAGE_DIR / "static" / name).read_bytes()).hexdigest() for name in names)
    return [f"{static(name)}?kept={digest[:12]}" for name, digest in zip(names, digests, strict=True)]
