"""Form T/351's first half on the site."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.urls import reverse

from railway_ops.programme.asking import CARRIED, LikeAnother
from railway_ops.records import controls
from railway_ops.records.controls import Control
from railway_ops.records.foresight import would_bar
from railway_ops.records.narrowing import LOOKING
from railway_ops.records.timeline import Story
from railway_ops.registers.columns import DETAINED, about, minutes, plain, signer
from railway_ops.web.access import Visit
from railway_ops.web.forms import whole_number
from railway_ops.web.kinds import WORK, KindSite, Panel, Shown, Task, register
from railway_ops.web.tables import Link
from workflows import clock
from workflows.engine.archive import StoredSituation
from workflows.engine.history import Line
from workflows.engine.models import Held, Record
from workflows.engine.placing import as_stated
from workflows.engine.refusals import Refused
from workflows.engine.situation import OUT_OF_SERVICE
from workflows.engine.steps import AT
from workflows.procedures.disconnection import Disconnection
from workflows.procedures.disconnection.planned import slot_is_open
from workflows.procedures.disconnection.terms import IN_HAND, REQUESTED
from workflows.procedures.failure import Failure
from workflows.procedures.reconnection import OFFERED, Reconnection
from workflows.procedures.repercussion import repercussion
from workflows.wording import say, span


class RequestPage(LikeAnother):
    """Raised from a failure memo, with no gear named, it is for the memo's gear."""

    template = "kinds/disconnection_opening.html"

    def __init__(self, request: Visit) -> None:
        super().__init__(request, Disconnection)
        if not self.posted and "gear" not in self.typed and (pk := whole_number(self.typed.get("failure"))):
            number = self.situation.archive.number_of(Failure.KIND, pk) or ""
            for memo in filter(request.actor.sees, self.situation.records(Failure, [number])):
                refs = memo.never_disconnected(self.situation, memo.covers) or memo.covers
                self.typed.setlist("gear", [as_stated(ref) for ref in refs])

    def fields(self, errors: Mapping[str, list[str]], objecting: set[str]) -> list[Control]:
        if slot_is_open.id in objecting:
            self.typed.pop("slot", None)
        return super().fields(errors, objecting)

    def show(self, refusal: Refused | None = None, **more: Any) -> HttpResponse:
        """A time in the future may be a slip, so the form stays, beside a way to a slot that keeps it all."""
        if refusal and "at" in refusal.fields and (starts_at := self._time_ahead()):
            carried = [(name, value) for name in CARRIED for value in self.typed.getlist(name)]
            more |= {"starts_at": starts_at, "carried": [*carried, ("starts_at", starts_at), (LOOKING, "again")]}
        return super().show(refusal, **more)

    def _time_ahead(self) -> str:
        try:
            at = AT.clean(controls.read({"at": AT}, self.typed)["at"])
        except ValidationError:
            return ""
        return AT.show(at) if at and clock.parse(at) > self.act.now else ""


@register
class DisconnectionSite(KindSite[Disconnection]):
    kind = Disconnection
    shelf = WORK
    manual = "roles/maintainer.md#a-call"
    columns = (
        about(say("Gear")),
        plain(say("Work"), "work"),
        plain(say("Repercussion on signals"), "repercussion", to_read=False),
        plain(say("Asked"), "began_at"),
        minutes(say("For"), "minutes"),
        signer(say("Asked by"), "open"),
        plain(say("Allowed"), "allowed_at"),
        signer(say("Answered by"), "allow", "refuse", "from_paper"),
        plain(say("Reason"), "reason"),
        plain(say("Reconnected"), "reconnected_at"),
        signer(say("Offered by"), "offer"),
        signer(say("Accepted by"), "reconnect"),
        *DETAINED,
    )
    reviewed = True
    blank = "printing/blanks/disconnection.html"
    precedence = 20
    opening_page = RequestPage

    def called_out(self, record: Disconnection) -> list[str]:
        return list(record.called_out)

    def title(self, record: Disconnection) -> str:
        if record.state == REQUESTED:
            return say("{gear}: disconnection asked for {span}", gear=record.about, span=span(record.minutes_allowed))
        if record.put_off:
            return say("{gear}: disconnection put off", gear=record.about)
        if record.has_ended:
            return say("{gear}: disconnection", gear=record.about)
        return say("{gear}: disconnected", gear=record.about)

    def tasks(self, record: Disconnection) -> list[Task]:
        if record.state == REQUESTED:
            return Task.for_signers(record, say("Waiting for the SM’s answer"), record.began_at)
        return Task.for_signers(record, say("Has a disconnection"), record.allowed_at)

    def overdue(self, record: Disconnection) -> str:
        is_over = record.overdue and record.state in IN_HAND
        return super().overdue(record) or (say("A disconnection has run over its time.") if is_over else "")

    def out_since(self, record: Disconnection) -> datetime:
        return record.allowed_at or record.began_at

    def panels(self, shown: Shown) -> Iterator[Panel]:
        """Whoever asks, and whoever answers, sees on the yard what it would cost."""
        notice, step = shown.record, shown.step
        is_asked = notice.state == REQUESTED and (not step or step.name in ("allow", "refuse"))
        if notice.covers and (is_asked or (step and step.name == "open")):
            barred = would_bar(shown.situation.yard, notice.covers)
            yield Panel("lead", "kinds/barring.html", {"station": notice.station_id, "barred": barred})

    def incident_panels(self, story: Story) -> Iterator[Panel]:
        claims = (claim for record in story.incident.records for claim in record.claims())
        if out := list(dict.fromkeys(claim.on for claim in claims if claim.what in OUT_OF_SERVICE)):
            yield Panel("lead", "kinds/for_trains.html", {"effect": repercussion(story.situation, out, in_full=True)})

    def panels_anywhere(self, shown: Shown) -> Iterator[Panel]:
        is_out = not shown.step and any(
            claim.what in (*OUT_OF_SERVICE, Held.ASKED_FOR) for claim in shown.record.claims()
        )
        if is_out and not shown.outsider:
            effect = repercussion(shown.situation, shown.record.covers, in_full=True)
            yield Panel("aside", "kinds/effect.html", {"effect": effect})

    def desk_links(self, station: str, situation: StoredSituation) -> Iterator[Link]:
        yield Link(
            say("A Maintainer asks for a disconnection on this screen"),
            reverse("new", args=[Disconnection.KIND]) + "?guest=1",
        )

    def family(self, record: Record) -> list[Record]:
        """Form T/351 is one notice, and its second half is each reconnection offered under it."""
        return list(Reconnection.objects.filter(disconnection__number=record.number).order_by("pk"))

    def extent(self, record: Record, family: Iterable[Record]) -> int:
        # Count a reconnection's steps but its offer and its answer, which raise this record's own version.
        return sum(each.version - 1 - (each.state != OFFERED) for each in family)

    def print_context(self, record: Mapping[str, Any], lines: list[Line], family: list[list[Line]]) -> dict[str, Any]:
        """An earlier version may be sealed late. It must show only the offers and answers made by then."""
        caused = (line for line in lines if line.step.name in ("offer", "take_back", "reconnect"))
        met = Counter(line.entry["cause"]["subject"] for line in caused if line.entry["cause"])
        halves = {
            story[0].entry["subject"]: [line for line in story if line.step.name in ("open", "accept", "reject")]
            for story in family
        }
        return {"reconnections": [(number, half[: met[number]]) for number, half in halves.items() if met[number]]}
