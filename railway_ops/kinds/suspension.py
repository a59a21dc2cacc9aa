"""A suspended section on the site: one picture for both SMs and the Controller, from which each train is worked."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse

from railway_ops.records import controls
from railway_ops.records.cards import card_for
from railway_ops.records.opening_page import OpeningPage
from railway_ops.records.step_page import StepPage
from railway_ops.registers.columns import SM, about, plain, signer, term
from railway_ops.rulebook.entries import IN_FORCE, OTHER_ZONE, Entry
from railway_ops.web.access import Visit, find, signed_in
from railway_ops.web.kinds import TRAINS, KindSite, Panel, Shown, register
from railway_ops.web.links import address_of
from railway_ops.web.polling import look, nothing_new
from railway_ops.web.tables import Link
from workflows import clock, sql
from workflows.engine import gateway
from workflows.engine.act import Act
from workflows.engine.actor import OTHER_SM, STATION_MASTER, Actor
from workflows.engine.archive import StoredSituation
from workflows.engine.deciding import cast, foresee
from workflows.engine.history import Line
from workflows.engine.models import Held, Record
from workflows.engine.procedure import Due
from workflows.engine.refusals import Lead, Refused
from workflows.engine.steps import Step
from workflows.network.models import Station
from workflows.procedures.suspension import RESUMED, SUSPENDED, Means, Reason, Suspension
from workflows.procedures.suspension.terms import NOT_COVERED
from workflows.procedures.ticket import ASKED, ENTERED, Ticket
from workflows.staff.models import Role
from workflows.wording import say


@dataclass
class Track:
    """One line, with the train that has it and those that wait for it."""

    leftward: bool
    rightward: bool
    train: Ticket | None
    waiting: list[Ticket]

    @property
    def in_section(self) -> bool:
        return self.train is not None and self.train.state == ENTERED


@dataclass
class Picture:
    """The section's own `from` is on the left for everyone, so that two SMs on the telephone see the same."""

    suspension: Suspension
    ends: list[Station]
    tracks: list[Track]
    next: list[tuple[str, Due]]
    last_trains: list[Ticket]


def picture_of(suspension: Suspension, situation: StoredSituation) -> Picture:
    line = suspension.line(situation.yard)
    left, right = line.section.ends
    held = (each.number for each in situation.at(left, Held.OPEN) if each.kind == Ticket.KIND)
    tickets = [each for each in situation.records(Ticket, held) if each.section == suspension.section]
    if suspension.has_ended:
        tickets = [each for each in tickets if each.suspension_id == suspension.number]
    tracks = []
    for senders in [[end] for end in line.senders] if line.section.tracks == 2 else [line.senders]:
        own = [each for each in tickets if each.station_id in senders]
        train = next((each for each in own if each.state != ASKED), None)
        tracks.append(Track(right in senders, left in senders, train, [each for each in own if each.state == ASKED]))
    # Of the trains that wait for a line, only the first is answered.
    speaking = [each for track in tracks for each in ([track.train] if track.train else track.waiting[:1])]
    dues = [(record, due) for record in (*speaking, suspension) for due in record.due(situation) if not due.waits]
    granted = Ticket.objects.filter(suspension__number=suspension.number, granted_at__isnull=False)
    return Picture(
        suspension,
        [situation.yard.station(end) for end in (left, right)],
        tracks,
        [(due.party.named_in(record), due) for record, due in dues],
        list(granted.order_by("-granted_at", "-pk")[:3]),
    )


@dataclass
class Turn:
    """A step of a ticket that is this SM's to take now, as a form on the picture's own page."""

    ticket: Ticket
    step: Step
    words: str
    address: str
    controls: list[controls.Control]
    cautions: list[str]
    blocked: Refused | None
    otherwise: list[Lead]


def turns(picture: Picture, actor: Actor, situation: StoredSituation) -> Iterator[Turn]:
    suspension = picture.suspension
    for _, due in picture.next:
        lead, *others = due.leads
        if lead.number != suspension.number and due.party in (STATION_MASTER, OTHER_SM):
            ticket = situation.record(Ticket, lead.number)
            if due.party.role_of(actor, ticket):
                yield _turn(ticket, lead, due.words, others, actor, situation)
    if suspension.state == SUSPENDED and actor.on_duty_at in suspension.line(situation.yard).senders:
        given = {"section": suspension.section}
        # Trains from one end all run the same way.
        earlier = [*picture.last_trains, *(each for track in picture.tracks for each in track.waiting)]
        if last := next((each for each in earlier if each.station_id == actor.on_duty_at), None):
            given["direction"] = last.direction
        yield _turn(Ticket(), Lead("", kind=Ticket.KIND, given=given), say("The next train"), [], actor, situation)


def _turn(ticket: Ticket, lead: Lead, words: str, others: list[Lead], actor: Actor, situation: StoredSituation) -> Turn:
    step = ticket.steps[lead.step or "open"]
    act = Act(ticket, step, actor, situation, clock.now(), stated=dict(lead.given))
    if step.opens:
        ticket.locate(act)
    cast(act)
    typed = QueryDict(mutable=True)
    typed.update({**ticket.suggest(step.name, {}, situation), **lead.given})
    unasked = ("section", *ticket.unasked(step.name))
    built = (
        controls.build(
            name, controls.required(each) if name == "train_manager" else each, typed, [], act, actor.on_duty_at
        )
        for name, each in step.takes.items()
        if name not in unasked and not each.rare
    )
    blocked = next((each for each in foresee(act) if not each.way_out), None)
    cautions = list(ticket.cautions(step.name, situation))
    return Turn(ticket, step, words, address_of(lead), list(filter(None, built)), cautions, blocked, others)


@signed_in
def working_page(request: Visit, number: str) -> HttpResponse:
    actor, situation = request.actor, request.situation
    now = look([number.partition("/")[0]], actor.user)
    suspension = find(request, number)
    if not isinstance(suspension, Suspension):
        raise Http404
    if answer := nothing_new(request, now):
        return answer
    picture = picture_of(suspension, situation)
    own = [each for track in picture.tracks for each in (track.train, *track.waiting) if each]
    cards = [card_for(record, actor, situation) for record in (*own, suspension)]
    context = {
        "record": suspension,
        "beat": now.beat,
        "picture": picture,
        "turns": list(turns(picture, actor, situation)),
        "also": [(card.record, lead) for card in cards for due in card.optional for lead in due.leads if lead.step],
        "card": cards[-1],
        "not_covered": NOT_COVERED,
    }
    return render(request, "kinds/working.html", context)


class ProposalPage(OpeningPage):
    def __init__(self, request: Visit) -> None:
        super().__init__(request, Suspension)

    def done(self, reply: gateway.Reply) -> HttpResponse:
        super().done(reply)
        return redirect("working", reply["number"])


class BackToTheSection(StepPage):
    def done(self, reply: gateway.Reply) -> HttpResponse:
        super().done(reply)
        return redirect("working", reply["number"])


class ResumptionPage(BackToTheSection):
    def respond(self) -> HttpResponse:
        sent = Ticket.objects.filter(suspension__number=self.record.number, entered_at__isnull=False)
        if not self.posted and (last := sent.order_by("entered_at", "pk").last()):
            self.typed.setdefault("last_train", last.train)
        return super().respond()


@register
class SuspensionSite(KindSite[Suspension]):
    kind = Suspension
    shelf = TRAINS
    manual = "train-working.md#a-suspension"
    columns = (
        about(say("Line")),
        term(say("Reason"), "reason", Reason),
        term(say("Line Clear by"), "means", Means),
        plain(say("Suspended"), "suspended_at"),
        signer(SM, "open"),
        signer(say("Certified by"), "certify"),
        plain(say("Resumed"), "resumed_at"),
        plain(say("Review due"), "review_by"),
        signer(say("Reviewed by"), "review"),
    )
    opening_page = ProposalPage
    step_pages = {"offer_resumption": ResumptionPage, **dict.fromkeys(("agree", "resume", "hold_on"), BackToTheSection)}
    expected = ("towards", "controller_private_number", "section_clear", "signals_at_on")
    # Low, so that it joins the incident of the failure or disconnection behind it, if there is one.
    precedence = 10

    def title(self, record: Suspension) -> str:
        return (
            say("{about}: normal working suspended", about=record.about)
            if record.suspended_at
            else super().title(record)
        )

    def board_words(self, record: Suspension) -> str:
        return record.state_words

    def panels(self, shown: Shown) -> Iterator[Panel]:
        record = shown.record
        if isinstance(record, Suspension) and record.number and not record.has_ended:
            yield Panel("lead", "kinds/suspended.html", {"picture": picture_of(record, shown.situation)})

    def desk_links(self, station: str, situation: StoredSituation) -> Iterator[Link]:
        for held in situation.at(station, Held.SUSPENDED):
            yield Link(say("Work {section} by telephone", section=held.on), reverse("working", args=[held.number]))

    def desk_numbers(self, role: Role, stations: Collection[str]) -> Iterable[str]:
        """Those that wait for an officer's review."""
        if role != Role.OFFICER:
            return ()
        # Few wait, so the stations are picked out here. The database would read their whole history by its index.
        waiting = sql.rows(
            """SELECT r.number, r.station_id FROM workflows_record r JOIN workflows_suspension s ON s.record_id = r.id
            WHERE r.kind = %s AND r.state = %s AND s.automatic AND NOT s.reviewed""",
            [Suspension.KIND, RESUMED],
        )
        return [number for number, station in waiting if station in stations]

    def family(self, record: Record) -> list[Record]:
        return list(Ticket.objects.filter(suspension__number=record.number).order_by("pk"))

    def print_context(self, record: Mapping[str, Any], lines: list[Line], family: list[list[Line]]) -> dict[str, Any]:
        tickets = [{name: value for line in story for name, value in line.entry["changes"].items()} for story in family]
        return {"tickets": [each | {"state": Ticket.STATES[each["state"]]} for each in tickets]}

    def rulebook_entries(self) -> Iterator[Entry]:
        words = say("An officer reviews the records of each suspension of automatic working within seven days.")
        review = Suspension.steps["review"]
        yield Entry(
            "suspension.reviewed", "review", words, review.cites, IN_FORCE[OTHER_ZONE], guards=[(Suspension, review)]
        )
