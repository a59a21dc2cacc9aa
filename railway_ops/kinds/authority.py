"""Form T/369(3b) on the site. One page and one PIN declare a route's points failed, secure them, and issue it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from railway_ops.kinds.gates import number_just_given
from railway_ops.records import controls
from railway_ops.records.cards import Card
from railway_ops.records.opening_page import OpeningPage
from railway_ops.registers.columns import (
    SM,
    about,
    plain,
    signer,
)
from railway_ops.web.access import Visit
from railway_ops.web.kinds import TRAINS, KindSite, Panel, Shown, register
from railway_ops.web.tables import Link
from workflows.engine import gateway
from workflows.engine.actor import Actor
from workflows.engine.archive import StoredSituation
from workflows.engine.deciding import foresee
from workflows.engine.flags import Flag
from workflows.engine.gateway import Request
from workflows.engine.history import Line
from workflows.engine.inputs import Choice, Input, Prose, Text, YesNo, is_blank
from workflows.engine.models import Held
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import STALE, Lead, Refused
from workflows.engine.situation import Holding, Status
from workflows.network.models import Position
from workflows.procedures.authority import CANCELLED, ROUTE_SET, Authority
from workflows.procedures.obstruction import INSPECTED, Obstruction
from workflows.procedures.securing import Securing
from workflows.procedures.train_working import authority_for
from workflows.staff.models import Role
from workflows.wording import Terms, joined, say, sentence

# Not marked for translation, since it goes into the ledger, which is in English.
HANDED_TO = "Loco Pilot of {train}"


@dataclass
class Point:
    """A point of the route that is not ready for a train."""

    ref: str
    words: str
    position: str
    crossover: bool
    suspect_under: Holding | None
    to_secure: bool
    # The securing that holds it the other way, under which it is re-cranked.
    secured_under: str = ""

    @property
    def statement(self) -> str:
        position = Position(self.position).label
        if self.crossover:
            return say(
                "{words}: set {position}, clamped and padlocked at both ends.",
                words=sentence(self.words),
                position=position,
            )
        return say("{words}: set {position}, clamped and padlocked.", words=sentence(self.words), position=position)


class Secured(Terms):
    """One press affirms what is stated of each point, and says whether the crank handle was taken."""

    CRANKED = "cranked", say("Yes, with the crank handle")
    BY_MOTOR = "by_motor", say("Yes, without the crank handle")


class TrainPage(OpeningPage):
    template = "kinds/authority_opening.html"

    def __init__(self, request: Visit) -> None:
        super().__init__(request, Authority)
        self.title = say("Pass a train at ON")
        self.statement = f"{ROUTE_SET} {self.statement}"
        self.points = list(self._points())
        own = {name: each for name, each in self.takes.items() if name != "route_set"}
        self.takes = {"route": own["route"], "train": own["train"], **self._asked_for_points(), **own}
        if not self.posted and (name := self._last_secured_by()):
            self.typed.setdefault("by", name)

    @property
    def plan(self) -> str:
        """What the page showed. If the points have changed since, the signature would be for something else."""
        return " ".join(
            f"{each.ref}:{bool(each.suspect_under):d}{each.to_secure:d}{each.secured_under}" for each in self.points
        )

    @property
    def needs_line_verified(self) -> bool:
        """The API takes an authority without the name, and flags it. A page can simply ask."""
        return isinstance(self.record, Authority) and self.record.detection_lost

    @property
    def instead(self) -> Lead | None:
        """What the state of the line calls for, if that is not this form."""
        route = self.situation.yard.route(self.record.route) if isinstance(self.record, Authority) else None
        lead = route and authority_for(self.situation, route, self.typed.get("train", ""), standing=True)
        return lead if lead and lead.kind != Authority.KIND else None

    def _last_secured_by(self) -> str:
        """Whoever clamped a point is likely to re-crank it, and whoever went to look at it to clamp it."""
        held = self.situation.on((point.ref for point in self.points), Held.SECURED, Held.SUSPECT, Held.DEFECTIVE)
        records = self.situation.of_any_kind(each.number for each in held)
        checks = self.situation.records(Obstruction, (number for record in records for number in record.linked))
        names = [record.by for record in records if isinstance(record, Securing)]
        names += [record.name for record in (*records, *checks) if isinstance(record, Obstruction)]
        return next(filter(None, names), "")

    def _points(self) -> Iterator[Point]:
        situation, seen = self.situation, set()
        route = situation.yard.route(self.typed.get("route") or "")
        for ref, position in route.points.items() if route and route.station_id == self.station else ():
            ends, status = situation.yard.whole(ref), situation.status(ref)
            check = situation.on([ref], Held.SUSPECT)[0] if status == Status.SUSPECT else None
            to_secure = status != Status.IN_SERVICE and situation.secured(ref) != position
            under = next((each.number for each in situation.on([ref], Held.SECURED) if to_secure), "")
            if ref not in seen and (check or to_secure):
                yield Point(ref, situation.named(ends), position, len(ends) > 1, check, to_secure, under)
            seen.update(ends)

    def _asked_for_points(self) -> dict[str, Input]:
        asked: dict[str, Input] = {}
        for point in self.points:
            if point.suspect_under and point.suspect_under.state != INSPECTED:
                hint = say("JPO 1/2020 para 1 wants the point inspected first. The record will be flagged.")
                asked["because"] = Prose("Why the inspection cannot wait", hint=hint)
        if statements := [point.statement for point in self.points if point.to_secure]:
            asked |= {"secured": Choice(joined(statements), Secured), "by": Text("Secured by")}
        return asked

    def submit(self) -> gateway.Reply:
        if reply := gateway.replayed(self.request.actor.user, self.key):
            return reply
        if self.typed.get("plan", "") != self.plan:
            raise Refused(STALE, say("The points of this route have changed since you opened the page. Read it again."))
        return super().submit()

    def requests(self, data: dict[str, Any]) -> list[Request]:
        if self.needs_line_verified and is_blank(data["line_verified_by"]):
            raise Refused.invalid(line_verified_by=say("This is required."))
        if "secured" in self.takes and data["secured"] not in Secured.values:
            raise Refused.invalid(secured=say("No train may move until this is so."))
        requests = []
        for point in self.points:
            if point.suspect_under:
                requests.append(Request(Obstruction.KIND, "declare_failure", data, point.suspect_under.number))
            if point.to_secure:
                answers = dict.fromkeys(("clamped", "padlocked", "both_ends"), True)
                if not point.crossover:
                    del answers["both_ends"]
                answers["crank_handle"] = data["secured"] == Secured.CRANKED
                stated = data | answers | {"gear": point.ref, "position": point.position}
                step = "change" if point.secured_under else "open"
                requests.append(Request(Securing.KIND, step, stated, point.secured_under or None))
        # The statement stands in full above the PIN, so signing is what makes it.
        return [*requests, Request(Authority.KIND, "open", data | {"route_set": True})]

    def obstacles(self) -> list[Refused]:
        """Whatever would refuse even the best answers to this page."""
        if not self.record.station_id:
            return super().obstacles()
        best: dict[str, Any] = {name: True if isinstance(each, YesNo) else "1" for name, each in self.takes.items()}
        best |= {"secured": Secured.BY_MOTOR, "route": self.typed["route"], "loco_pilot": None, "at": None}
        return list(filter(None, [gateway.rehearse(self.request.actor.user, *self.requests(best))]))

    def fields(self, errors: Mapping[str, list[str]], objecting: set[str]) -> list[controls.Control]:
        if self.needs_line_verified:
            self.takes = {**self.takes, "line_verified_by": controls.required(self.takes["line_verified_by"])}
        if not self.posted and isinstance(self.record, Authority):
            given = number_just_given(self.situation, self.record.gates, self.typed.get("train", ""))
            self.typed.setdefault("gate_private_number", given)
        foreseen = foresee(self.act) if self.record.station_id else []
        return super().fields(errors, objecting | {refusal.rule for refusal in foreseen})

    def show(self, refusal: Refused | None = None, **more: Any) -> HttpResponse:
        # One notice for all the route's defects, so that the form stays in view under the drawing.
        cautions = list(self.record.cautions(self.step.name, self.situation))
        return super().show(refusal, cautions=[joined(cautions)] if cautions else [], **more)

    def done(self, reply: gateway.Reply) -> HttpResponse:
        super().done(reply)
        return redirect("print", reply["number"])


@register
class AuthoritySite(KindSite[Authority]):
    kind = Authority
    shelf = TRAINS
    manual = "roles/station-master.md#trains-waiting"
    columns = (
        plain(say("Train"), "train"),
        about(say("Route")),
        plain(say("Issued"), "began_at"),
        signer(SM, "open"),
        signer(say("Loco Pilot"), "receive"),
        plain(say("Passed"), "passed_at"),
        plain(say("Line seen clear by"), "line_verified_by", to_read=False),
    )
    reviewed = True
    opening_page = TrainPage
    carried = True
    blank = "printing/blanks/authority.html"

    def train(self, record: Authority) -> str:
        return record.train

    def desk_links(self, station: str, situation: StoredSituation) -> Iterator[Link]:
        yield Link(say("Pass a train at ON"), reverse("new", args=[Authority.KIND]))

    def dress_cards(self, cards: list[Card], role: Role, actor: Actor) -> None:
        for card in cards if role == Role.STATION_MASTER else ():
            card.mine = [
                replace(due, leads=tuple(_brief(lead, card.record) for lead in due.leads)) for due in card.mine
            ]

    def panels(self, shown: Shown) -> Iterator[Panel]:
        if shown.record.state == CANCELLED:
            yield Panel("top", "kinds/cancelled.html")
        if shown.record.number:
            yield Panel("lead", "kinds/authority_terms.html")

    def print_context(self, record: Mapping[str, Any], lines: list[Line], family: list[list[Line]]) -> dict[str, Any]:
        return {
            "route_changed": Flag.ROUTE_CHANGED in record["flags"],
            "route_set": ROUTE_SET,
            "onward": "kinds/handing_over.html",
            "handed_to": HANDED_TO.format(train=record["train"]),
        }


def _brief(lead: Lead, form: Procedure) -> Lead:
    """As it reads beside the train's number."""
    assert isinstance(form, Authority)
    if lead.step == "hand_over":
        return form.lead(lead.step, say("Hand it over"), to=HANDED_TO.format(train=form.train))
    return replace(lead, label=say("Passed")) if lead.step == "train_passed" else lead
