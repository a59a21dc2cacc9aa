"""The obstruction check on the site, with the page that files a whole incidence afterwards."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django.http import HttpResponse
from django.urls import reverse

from railway_ops.kinds.point_check import RestOfCheck, will_not_set
from railway_ops.records.opening_page import OpeningPage
from railway_ops.registers.columns import DETAINED, SM, about, link, plain, signer, term
from railway_ops.web.access import Visit, signed_in
from railway_ops.web.kinds import FAILURES, KindSite, register
from railway_ops.web.tables import Link
from workflows.engine import gateway
from workflows.engine.archive import StoredSituation
from workflows.engine.inputs import Moment
from workflows.engine.refusals import Lead, Refused
from workflows.network.models import Position
from workflows.procedures.obstruction import Finding, Obstruction
from workflows.wording import say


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
        fields = {"restored_at" if late and name == "at" else name: causes for name, causes in refusal.fields.items()}
        return super().errors(replace(refusal, fields=fields))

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


class CheckPage(RestOfCheck, OpeningPage):
    def __init__(self, request: Visit) -> None:
        super().__init__(request, Obstruction)


@signed_in
def incidence(request: Visit) -> HttpResponse:
    return IncidencePage(request).respond()


@register
class ObstructionSite(KindSite[Obstruction]):
    kind = Obstruction
    shelf = FAILURES
    manual = "roles/station-master.md#a-flashing-point"
    columns = (
        about(say("Point")),
        term(say("Wanted"), "position", Position),
        plain(say("Flashing"), "began_at"),
        plain(say("Inspected by"), "name"),
        term(say("Finding"), "finding", Finding),
        plain(say("What was in the point"), "what"),
        plain(say("Restored"), "restored_at"),
        link(say("Failure memo"), "failure"),
        *DETAINED,
        signer(SM, "restore", "declare_failure", "cancel"),
    )
    reviewed = True
    precedence = 30
    opening_page = CheckPage
    step_pages = {"depute": RestOfCheck, "record_finding": RestOfCheck}

    def title(self, record: Obstruction) -> str:
        return will_not_set(record.about, record.position)

    def desk_links(self, station: str, situation: StoredSituation) -> Iterator[Link]:
        yield Link(say("File an incidence afterwards"), reverse("incidence"))
