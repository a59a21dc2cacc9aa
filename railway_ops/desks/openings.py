"""The openings that need more than the plain page."""

from typing import Any

from django.db.models import Exists, OuterRef, Q
from django.http import Http404, HttpResponse
from django.shortcuts import redirect

from railway_ops.desks.access import Visit, signed_in
from railway_ops.desks.inspecting import InspectionPage
from railway_ops.desks.links import address_of
from railway_ops.desks.opening import OpeningPage
from railway_ops.desks.train_waiting import TrainPage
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


class FailurePage(OpeningPage):
    """The SM's one button. A point with no indication goes to the obstruction check instead."""

    template = "records/report.html"

    def __init__(self, request: Visit) -> None:
        super().__init__(request, Failure)

    def respond(self) -> HttpResponse:
        typed = self.typed
        is_point = self.situation.yard.is_a(typed.get("gear") or "", GearKind.POINT)
        flashing = is_point and typed.get("symptom") == Symptom.NO_INDICATION
        if self.posted and flashing and not (typed.get("also") or typed.get("because") or self.looking):
            # What was typed goes on to the check, and must not come back into the next memo.
            self.drop_draft()
            given = {name: typed.get(name) for name in ("gear", "details", "at")}
            return redirect(address_of(Lead("", kind=Obstruction.KIND, given=given)))
        return super().respond()


class IncidencePage(OpeningPage):
    """A whole incidence, filed afterwards: four steps on one page, under one PIN."""

    STEPS = ("open", "depute", "record_finding", "restore")

    def __init__(self, request: Visit) -> None:
        super().__init__(request, Obstruction)
        steps = Obstruction.steps
        self.first, self.signed = "", True
        self.title, self.statement = say("File an incidence"), steps["restore"].statement
        self.takes = {
            **steps["open"].takes,
            "at": Moment("When it was seen flashing, and someone was sent"),
            **steps["depute"].takes,
            **steps["record_finding"].takes,
            "steady": steps["restore"].takes["steady"],
            "restored_at": Moment("When it was inspected and restored", optional=True, hint="Leave it empty for now."),
        }

    def requests(self, data: dict[str, Any]) -> list[gateway.Request]:
        if not data["at"]:
            raise Refused.invalid(at=say("This is required."))
        later = data | {"at": data["restored_at"]}
        return [
            gateway.Request(Obstruction.KIND, step, data if step in self.STEPS[:2] else later) for step in self.STEPS
        ]

    def errors(self, refusal: Refused) -> dict[str, list[str]]:
        late = refusal.step in self.STEPS[2:]
        return {"restored_at" if late and name == "at" else name: causes for name, causes in refusal.fields.items()}

    def show(self, refusal: Refused | None = None, **more: Any) -> HttpResponse:
        if refusal and refusal.step in self.STEPS[1:] and refusal.lead:
            # Nothing was filed, so there is no record to lead to.
            refusal.lead = Lead(
                say("Start the obstruction check"), kind=Obstruction.KIND, given={"gear": self.typed["gear"]}
            )
        return super().show(refusal, **more)

    def done(self, reply: gateway.Reply) -> HttpResponse:
        self.step = Obstruction.steps["restore"]
        return super().done(reply)


class ReportPage(OpeningPage):
    """A signal anywhere may be reported, so the station chosen only says where to look for it."""

    template = "records/signal_report.html"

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


PAGES = {"failure": FailurePage, "report": ReportPage, "authority": TrainPage, "inspection": InspectionPage}


@signed_in
def new_record(request: Visit, kind: str) -> HttpResponse:
    if kind not in KINDS:
        raise Http404
    return (PAGES[kind](request) if kind in PAGES else OpeningPage(request, KINDS[kind])).respond()


@signed_in
def from_paper(request: Visit, kind: str) -> HttpResponse:
    if kind not in KINDS or "from_paper" not in KINDS[kind].steps:
        raise Http404
    return OpeningPage(request, KINDS[kind], "from_paper").respond()


@signed_in
def incidence(request: Visit) -> HttpResponse:
    return IncidencePage(request).respond()
