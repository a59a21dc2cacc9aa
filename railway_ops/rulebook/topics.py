"""Which part of the manual explains each page. A kind of record names its own, in `KindSite.manual`."""

from django.urls import Resolver404, resolve

from railway_ops.web.access import Visit
from railway_ops.web.kinds import SITES, site_of
from workflows.staff.models import Role

ROLES = {
    Role.STATION_MASTER: "roles/station-master.md",
    Role.MAINTAINER: "roles/maintainer.md",
    Role.SUPERVISOR: "roles/supervisor.md",
    Role.SECTION_CONTROLLER: "roles/controller.md",
    Role.FAULT_CONTROL: "roles/fault-control.md",
    Role.OFFICER: "roles/officer.md",
    Role.LOCO_PILOT: "roles/loco-pilot.md",
}
ADMINISTRATOR = "roles/administrator.md"

# Each part, with the names of the routes that it explains.
PARTS = {
    "using.md#one-trouble-one-page": ("incident",),
    "using.md#registers-and-the-rulebook": ("search", "rulebook", "rule"),
    "using.md#if-you-are-locked-out": ("account", "unlock"),
    "using.md#when-the-link-drops": ("paper", "blanks", "from-paper"),
    "roles/station-master.md#a-flashing-point": ("incidence",),
    "roles/station-master.md#the-intermediate-block": ("section",),
    "roles/station-master.md#the-diary": ("diary",),
    "roles/officer.md#circulars": ("circular", "new-circular"),
    "roles/officer.md#the-divisions-settings": ("division-settings",),
    "train-working.md#a-suspension": ("working",),
    "keys-and-counters.md#the-relay-rooms-key": ("keys",),
    "keys-and-counters.md#what-is-the-work": ("work",),
    "passkeys.md": ("passkeys",),
    "phone.md": ("phone", "kept"),
    "phone.md#qr-labels": ("labels", "label"),
    "planned-work.md#the-weeks-programme": ("programme",),
    "planned-work.md#time-asked-granted-and-used": ("planned-work",),
    "office.md#registers": ("register", "reviews", "review"),
    "office.md#the-morning-meeting": ("meeting",),
    "office.md#the-morning-position": ("morning",),
    "office.md#analysis-and-the-monthly-statement": ("analysis", "statement"),
    "office.md#a-gears-page": ("gear",),
    "office.md#irregularities": ("irregularities",),
    "office.md#circulars": ("circulars", "station-circulars"),
    "office.md#evidence-for-an-inquiry": ("evidence",),
    "replay.md": ("replay", "replay-incident"),
    "yards.md#read-a-diagram": ("station",),
    "yards.md#write-a-yard": ("yards", "yard"),
    "yards.md#draft-the-routes": ("yard-routes",),
    "importing.md#the-network-and-staff": ("network",),
    "importing.md#an-old-failure-register": ("old-register",),
    ADMINISTRATOR: ("gear-list", "unlisted", "staff", "new-person", "person", "log"),
    "api.md#webhooks": ("other-systems", "webhook"),
    "operating.md#watching-it": ("status",),
}
_BY_ROUTE = {route: part for part, routes in PARTS.items() for route in routes}


def part_for(request: Visit, path: str) -> str:
    """Empty for a desk, whose help is by role, and for any page that has no part of its own."""
    try:
        route = resolve(path)
    except Resolver404:
        return ""
    if route.url_name in _BY_ROUTE:
        return _BY_ROUTE[route.url_name]
    if route.kwargs.get("step") == "correct":
        return "using.md#mistakes"
    if site := SITES.get(route.kwargs.get("kind", "")):
        return site.manual
    numbers = [route.kwargs["number"]] if "number" in route.kwargs else []
    seen = filter(request.actor.sees, request.situation.of_any_kind(numbers))
    return next((site_of(record).manual for record in seen), "")
