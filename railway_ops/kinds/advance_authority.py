"""Form T/369(1) on the site. It is made ready at the signal's station, and printed at the one in rear."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect

from railway_ops.records.opening_page import OpeningPage
from railway_ops.records.step_page import StepPage
from railway_ops.registers.columns import SM, about, link, plain, signer, signer_or_caller
from railway_ops.web.access import Visit
from railway_ops.web.kinds import TRAINS, KindSite, Panel, Shown, register
from workflows.engine import gateway
from workflows.engine.flags import Flag
from workflows.engine.history import Line
from workflows.engine.models import Held
from workflows.network.models import Station
from workflows.procedures.advance_authority import AdvanceAuthority
from workflows.procedures.rear_warning import RearWarning
from workflows.procedures.written_authority.form import CANCELLED
from workflows.wording import say


class RouteReadyPage(OpeningPage):
    """The route says which signal is meant, and so under which warning the train comes."""

    def __init__(self, request: Visit) -> None:
        super().__init__(request, AdvanceAuthority)
        route = self.situation.yard.route(self.typed.get("route") or "")
        for held in self.situation.on([route.signal], Held.WARNED_OF) if route else ():
            self.typed["rear_warning"] = str(self.situation.record(RearWarning, held.number).pk)


class IssuePage(StepPage):
    def done(self, reply: gateway.Reply) -> HttpResponse:
        onward = super().done(reply)
        return onward if self.act.relayed else redirect("print", reply["number"])


@register
class AdvanceAuthoritySite(KindSite[AdvanceAuthority]):
    kind = AdvanceAuthority
    shelf = TRAINS
    manual = "train-working.md#a-warning-in-rear"
    columns = (
        plain(say("Train"), "train"),
        about(say("Route")),
        plain(say("Route ready"), "began_at"),
        signer(SM, "open"),
        plain(say("Issued"), "issued_at"),
        signer_or_caller(say("Issued by"), "issue"),
        plain(say("Passed"), "passed_at"),
        link(say("Warning in rear"), "rear_warning_id"),
    )
    opening_page = RouteReadyPage
    step_pages = {"issue": IssuePage}
    expected = ("line_verified_by",)
    carried = True
    blank = "printing/blanks/advance-authority.html"

    def title(self, record: AdvanceAuthority) -> str:
        return say("T/369(1) for {train}: {about}", train=record.train, about=record.about)

    def train(self, record: AdvanceAuthority) -> str:
        return record.train

    def panels(self, shown: Shown) -> Iterator[Panel]:
        record = shown.record
        if record.state == CANCELLED:
            yield Panel("top", "kinds/cancelled.html")
        if record.number:
            yield Panel(
                "lead", "kinds/advance_terms.html", {"station": shown.situation.yard.station(record.station_id)}
            )

    def print_context(self, record: Mapping[str, Any], lines: list[Line], family: list[list[Line]]) -> dict[str, Any]:
        return {
            "issued": next((line for line in lines if line.step.name == "issue"), None),
            "rear": Station.objects.get(code=record["rear"]),
            "route_changed": Flag.ROUTE_CHANGED in record["flags"],
        }
