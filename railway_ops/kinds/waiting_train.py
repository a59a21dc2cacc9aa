"""Trains waiting, on the site. They are listed from the SM's desk."""

from collections.abc import Iterator
from datetime import datetime
from itertools import islice

from django.http import HttpResponse
from django.shortcuts import redirect

from railway_ops.records.opening_page import OpeningPage
from railway_ops.registers.columns import about, link, minutes, plain
from railway_ops.web.access import Visit
from railway_ops.web.kinds import TRAINS, KindSite, Panel, register
from workflows.engine import gateway
from workflows.engine.archive import StoredSituation
from workflows.procedures.waiting_train import WaitingTrain
from workflows.wording import say

# With more barred routes than this, the route is chosen on a page of its own.
MOST_ROUTES = 12


class ListingPage(OpeningPage):
    def __init__(self, request: Visit) -> None:
        super().__init__(request, WaitingTrain)

    def done(self, reply: gateway.Reply) -> HttpResponse:
        # Its new row on the desk says all that a message would.
        self.drop_draft()
        return redirect("desk")


@register
class WaitingTrainSite(KindSite[WaitingTrain]):
    kind = WaitingTrain
    shelf = TRAINS
    columns = (
        plain(say("Train"), "train"),
        about(say("Route")),
        plain(say("At a stand"), "began_at"),
        link(say("Authority"), "authorised_under"),
        plain(say("Passed"), "passed_at"),
        minutes(say("Minutes detained"), "minutes"),
        link(say("Held by"), "held_by"),
    )
    opening_page = ListingPage
    returns_to_desk = True
    in_morning_position = False

    def train(self, record: WaitingTrain) -> str:
        return record.train

    def left_at(self, record: WaitingTrain) -> datetime | None:
        return record.passed_at

    def under_trains(self, station: str, situation: StoredSituation) -> Iterator[Panel]:
        barred = (route for route in situation.yard.routes_at(station) if situation.is_barred(route))
        if routes := list(islice(barred, MOST_ROUTES + 1)):
            yield Panel("aside", "kinds/another_train.html", {"routes": routes if len(routes) <= MOST_ROUTES else []})
