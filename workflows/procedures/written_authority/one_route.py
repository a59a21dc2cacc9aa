"""A form for one defective signal and one of its routes: T/369(3b) at the post, or T/369(1) in rear."""

from collections.abc import Iterator

from django.db import models

from workflows.engine.act import Act
from workflows.engine.actor import STATION_MASTER
from workflows.engine.flags import Flag
from workflows.engine.inputs import Code, Text, YesNo
from workflows.engine.procedure import Due
from workflows.engine.references import RouteRef
from workflows.network.models import GearKind, Route
from workflows.procedures.written_authority.form import GATE_NUMBER, RECEIVED, ROUTE_SET, WrittenAuthority
from workflows.procedures.written_authority.way import Way
from workflows.wording import say

PASSED = "passed"

ROUTE = {
    "route": RouteRef("Route"),
    "train": Code("Train"),
    "route_set": YesNo(ROUTE_SET),
    "gate_private_number": GATE_NUMBER,
}
LINE_VERIFIED_BY = Text("Who has seen that the line is clear", optional=True, hint="A name. The panel cannot show it.")


class OverOneRoute(WrittenAuthority):
    route = models.CharField(max_length=62)
    signal = models.CharField(max_length=62)
    signal_words = models.CharField(max_length=200, blank=True)
    line = models.CharField(max_length=100)
    line_number = models.PositiveSmallIntegerField(null=True)
    line_verified_by = models.CharField(max_length=200, blank=True)
    passed_at = models.DateTimeField(null=True)

    class Meta:
        abstract = True

    def lay(self, act: Act) -> Route:
        """Write the opening's route on the form."""
        route = act.yard.route(act["route"])
        assert route is not None
        signal = act.yard.gear(route.signal)
        self.route, self.line, self.line_number = route.ref, route.line, route.line_number
        self.signal, self.signal_words = route.signal, signal.description if signal else ""
        self.about = say("Signal {route}", route=route)
        self.keep(Way.over([route], act.yard), act.situation)
        return route

    def way(self) -> Way:
        return Way(self.station_id, [self.signal], [self.line], self.points, self.far_ends, self.gates, self.covers)

    def take_the_route(self, act: Act) -> None:
        if self.detection_lost and not self.line_verified_by:
            act.flag(Flag.LINE_NOT_VERIFIED)
        super().take_the_route(act)

    @property
    def detection_lost(self) -> bool:
        """The panel cannot show that this line is clear, so someone must have seen it. This is our own rule."""
        return any(each["kind"] in (GearKind.TRACK_CIRCUIT, GearKind.AXLE_COUNTER) for each in self.defects)

    def unasked(self, step: str) -> tuple[str, ...]:
        return () if self.detection_lost else ("line_verified_by",)

    def passing(self) -> Iterator[Due]:
        if self.state == RECEIVED:
            words = say("Say when {train} has passed, complete.", train=self.train)
            yield self.owed(STATION_MASTER, words, "train_passed")
