"""A Loco Pilot's report on the site."""

from collections.abc import Iterator

from django.db.models import Exists, OuterRef, Q
from django.urls import reverse

from railway_ops.records.opening_page import OpeningPage
from railway_ops.registers.columns import Column, about, plain, term
from railway_ops.web.access import Visit
from railway_ops.web.kinds import FAILURES, KindSite, register
from railway_ops.web.tables import Link
from workflows.engine.archive import StoredSituation
from workflows.engine.inputs import Code
from workflows.network.models import SIGNALS, Gear, Station
from workflows.procedures.report import Report, View
from workflows.staff.models import Role
from workflows.wording import say


class ReportPage(OpeningPage):
    """A signal anywhere may be reported, so the station chosen only says where to look for it."""

    template = "kinds/report_opening.html"
    which_station = say("At or near which station?")

    def __init__(self, request: Visit) -> None:
        super().__init__(request, Report)
        if not request.actor.on_duty_at:
            self.takes = {name: each for name, each in self.takes.items() if name != "reported_by"}
            self.takes = {**self.takes, "train": Code("Your train")}

    def places(self) -> list[str]:
        actor = self.request.actor
        if not actor.on_duty_at and Role.LOCO_PILOT not in actor.roles:
            return []
        signals = Gear.objects.filter(Q(place=OuterRef("code")) | Q(towards=OuterRef("code")), kind__in=SIGNALS)
        return list(Station.objects.filter(Exists(signals)).order_by("name").values_list("code", flat=True))


@register
class ReportSite(KindSite[Report]):
    kind = Report
    shelf = FAILURES
    manual = "roles/loco-pilot.md"
    columns = (
        about(say("Signal")),
        plain(say("Reported"), "began_at"),
        plain(say("Train"), "train"),
        plain(say("Heard from"), "reported_by"),
        term(say("View ahead"), "view", View),
        Column(say("Speed past it, in km/h"), ("speed",), lambda speed: None if speed is None else f"{speed:g}"),
        plain(say("What was seen"), "details"),
    )
    reviewed = True
    opening_page = ReportPage
    expected = ("reported_by",)

    def desk_links(self, station: str, situation: StoredSituation) -> Iterator[Link]:
        yield Link(say("Record a report heard of a signal"), reverse("new", args=[Report.KIND]))
