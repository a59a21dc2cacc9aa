"""A Loco Pilot's report on the site."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any
from railway_ops.registers.columns import DETAINED
from railway_ops.registers.columns import Column
from railway_ops.registers.columns import about
from railway_ops.registers.columns import in_readers_language
from workflows.wording import labels
from railway_ops.registers.columns import link
from railway_ops.registers.columns import minutes
from railway_ops.registers.columns import plain
from railway_ops.registers.columns import signer
from railway_ops.registers.columns import term
from railway_ops.registers.columns import yes_no
from workflows.network.models import Position, is_unlisted, name_of, place_of
from workflows.procedures.auto_signal.terms import Why
from workflows.procedures.inspection import Result
from workflows.procedures.obstruction import Finding
from workflows.procedures.report import View
from workflows.wording import joined, say
from typing import Any
from workflows.procedures.auto_signal.family import families
from workflows.engine.history import stories
from workflows.engine.flags import Flag
from workflows.engine.models import Record
from workflows.procedures.auto_signal import AutoSignal
from collections.abc import Collection, Iterator, Sequence, Iterable
from datetime import timedelta
from django.urls import reverse
from railway_ops.records.cards import Card
from railway_ops.registers.columns import MAINTAINER, SM
from railway_ops.web.kinds import FAILURES, STATION, TRAINS, WORK, KindSite, Panel, Shown, register
from railway_ops.web.tables import Link
from workflows import clock
from workflows.engine import queries
from workflows.engine.actor import FAULT_CONTROL, Actor
from workflows.engine.archive import UNINDEXED_STATION, StoredSituation, naming
from workflows.engine.history import Line
from workflows.engine.models import Held
from workflows.engine.procedure import Due, Procedure
from workflows.engine.situation import OUT_OF_SERVICE
from workflows.engine.snapshots import fold
from workflows.engine.steps import Step
from workflows.network.models import Working
from workflows.staff.models import Role
from workflows.procedures.report import Report
from typing import Any
from django.db.models import Exists, OuterRef, Q
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from railway_ops.web.access import Visit
from railway_ops.web.access import signed_in
from railway_ops.web.links import address_of
from railway_ops.records.opening_page import OpeningPage
from workflows.engine import gateway
from workflows.engine.inputs import Code, Moment
from workflows.engine.procedure import KINDS
from workflows.engine.refusals import Lead, Refused
from workflows.network.models import SIGNALS, Gear, GearKind, Station
from workflows.procedures.failure import Failure, Symptom
from workflows.procedures.obstruction import Obstruction
from workflows.procedures.report import Report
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
