"""The pages on which a failure is reported, acknowledged and rectified."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect

from railway_ops.kinds.point_check import RestOfCheck
from railway_ops.records.controls import Control
from railway_ops.records.opening_page import OpeningPage
from railway_ops.records.together import Companion, Together
from railway_ops.web.access import Visit
from railway_ops.web.links import address_of
from workflows.engine import gateway
from workflows.engine.inputs import Option
from workflows.engine.models import Held
from workflows.engine.refusals import Lead, Refused
from workflows.network.models import GearKind, Position
from workflows.procedures.disconnection import IN_HAND, Disconnection
from workflows.procedures.failure import ISSUED, Failure, Symptom
from workflows.procedures.obstruction import WILL_NOT_SET, Obstruction
from workflows.staff.models import Role
from workflows.wording import joined, say

# Offered among a point's symptoms, so that one press says both what is wrong and which way it was wanted.
FLASHING = {f"will_not_set:{position.value}": position for position in Position}
MOST_AT_ONCE = 20


class FailurePage(RestOfCheck, OpeningPage):
    """The SM's one button. A point that will not set is checked for an obstruction on the same page."""

    template = "kinds/failure_opening.html"

    def __init__(self, request: Visit) -> None:
        super().__init__(request, Failure)
        if request.GET.get("gear"):
            # It was pressed on the yard, so the list of gear is not needed.
            self.first = "gear"

    @property
    def is_point(self) -> bool:
        return self.situation.yard.is_a(self.typed.get("gear") or "", GearKind.POINT)

    def respond(self) -> HttpResponse:
        typed = self.typed
        flashing = self.is_point and typed.get("symptom") == Symptom.NO_INDICATION
        if self.posted and flashing and not (typed.get("also") or typed.get("because") or self.looking):
            # What was typed goes on to the check, and must not come back into the next memo.
            self.drop_draft()
            given = {name: typed.get(name) for name in ("gear", "details", "at")}
            return redirect(address_of(Lead("", kind=Obstruction.KIND, given=given)))
        return super().respond()

    def requests(self, data: dict[str, Any]) -> list[gateway.Request]:
        position = FLASHING.get(data["symptom"])
        if position and not self.is_point:
            raise Refused.invalid(symptom=say("Only a point can fail to set. Choose the gear, and its symptom."))
        if position and not data["also"]:
            self.last = Obstruction.steps["open"]
            # A check has no place for a paper memo's number but its details.
            paper = data["paper_number"] and joined([self.takes["paper_number"].label, data["paper_number"]], ": ")
            check = data | {"position": position.value, "details": joined([data["details"], paper])}
            return [gateway.Request(Obstruction.KIND, "open", check), *self.further(data)]
        if position:
            # With other gear failed at once, the cause is not a stone in this point.
            details = joined([WILL_NOT_SET.given(position=position.label), data["details"]])
            data = data | {"symptom": Symptom.NO_INDICATION.value, "details": details}
        return OpeningPage.requests(self, data)

    def fields(self, errors: Mapping[str, list[str]], objecting: set[str]) -> list[Control]:
        built = super().fields(errors, objecting)
        for control in built:
            if control.name == "symptom" and (self.is_point or not self.record.covers):
                words = say("Flashing: will not set {position}")
                control.options[:0] = (
                    Option(value, words.given(position=position.label), kind=GearKind.POINT.value)
                    for value, position in FLASHING.items()
                )
        return built


class AcknowledgePage(Together):
    """A cable cut brings a Maintainer several memos at once."""

    def companions(self) -> Iterator[Companion]:
        stations = sorted(self.act.actor.stations(Role.MAINTAINER))
        self.situation.survey(*stations)
        held = (each for code in stations for each in self.situation.at(code, Held.DEFECTIVE))
        issued = dict.fromkeys(
            each.number for each in held if each.state == ISSUED and each.number != self.record.number
        )
        for memo in self.situation.records(Failure, list(issued)[:MOST_AT_ONCE]):
            if not memo.attended:
                yield Companion(memo.lead("acknowledge"))


class RectifyPage(Together):
    def companions(self) -> Iterator[Companion]:
        held = self.situation.on(self.record.covers, Held.DISCONNECTED)
        for notice in self.situation.records(Disconnection, (each.number for each in held if each.state in IN_HAND)):
            yield Companion(notice.reconnection_lead())
