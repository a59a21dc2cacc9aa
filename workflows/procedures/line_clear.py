"""Line Clear on a single line with an intermediate block (GR 3.42(2); Board's letter of 25.09.2019)."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from django.db import models

from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.actor import OTHER_SM, STATION_MASTER
from workflows.engine.inputs import Code, Prose, YesNo
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import Due, Procedure
from workflows.engine.references import BlockSection
from workflows.engine.refusals import Lead
from workflows.engine.rules import OURS, Objection, rule
from workflows.engine.situation import OUT_OF_SERVICE, Claim, Holding, Situation, numbers
from workflows.engine.steps import step
from workflows.network.models import GearKind, place_of
from workflows.procedures import reset
from workflows.procedures.direction import ESTABLISHED, SOURCE, Direction, section_is_empty
from workflows.procedures.interlocks import line_not_suspended, suspensions_ahead
from workflows.wording import say

if TYPE_CHECKING:
    from workflows.procedures.ticket import Ticket

ASKED, GRANTED, ENTERED = "asked", "granted", "entered"
ARRIVED, RETURNED, DECLINED, CANCELLED = "arrived", "returned", "declined", "cancelled"


@rule("direction-first", SOURCE, id="line_clear.direction_established")
def direction_established(request: "LineClear", act: Act) -> Objection | None:
    """Line Clear is granted only once the direction of traffic is established from the asking end."""
    if request.has_the_direction(act.situation):
        return None
    message = say(
        "The direction of traffic on {section} is not established from {station}.",
        section=request.section,
        station=request.station_id,
    )
    if held := act.held(Held.DIRECTION, on=[request.section]):
        return Objection(
            say("{message} See {numbers}.", message=message, numbers=numbers(held)), Lead.to(held[0].number)
        )
    return Objection(message, request.direction_lead() if act.party == STATION_MASTER else None)


@rule("reset-in-progress", f"{reset.DRAWING}, note 4", id="line_clear.no_reset_agreed")
def no_reset_agreed(request: "LineClear | Ticket", act: Act) -> Objection | None:
    """A section stays vacant from when a reset is agreed until it is applied."""
    if held := resets_of(request, act.situation, reset.AGREED):
        message = say(
            "A reset of {gear} is agreed under {numbers}, and not yet applied.",
            gear=act.situation.held_gear(held),
            numbers=numbers(held),
        )
        return Objection(message, Lead.to(held[0].number))
    return None


@rule("train-in-section", id="line_clear.is_complete", on_input=True)
def is_complete(request: "LineClear | Ticket", act: Act) -> Objection | None:
    """A section is occupied until the whole train is out of it."""
    if not act["complete"]:
        return Objection(
            say(
                "Train {train} is not complete, so {section} is still occupied.",
                train=request.train,
                section=request.section,
            ),
            request.lead("remark", say("Record what was seen")),
        )
    return None


def resets_of(request: "LineClear | Ticket", situation: Situation, state: str) -> list[Holding]:
    held = situation.at(request.station_id, Held.RESETTING)
    return [each for each in held if place_of(each.on) == request.section and each.state == state]


COMPLETE = {"complete": YesNo("Is the train complete?")}
REASON = {"reason": Prose("Reason")}


class LineClear(Procedure):
    KIND, SERIES = "line-clear", "LC"
    TITLE, REGISTER = "Line Clear", "Line Clear"
    STATES = {
        ASKED: "Asked",
        GRANTED: "Granted",
        ENTERED: "Train in the section",
        ARRIVED: "Arrived complete",
        RETURNED: "Came back complete",
        DECLINED: "Declined",
        CANCELLED: "Cancelled",
    }
    PATH = (ASKED, GRANTED, ENTERED, ARRIVED)
    ENDINGS = (ARRIVED, RETURNED, DECLINED, CANCELLED)
    HANDED_OVER = True
    CHOSEN_FIRST = "section"
    API_FIELDS = ("section", "train", "private_number", "entered_at", "arrived_at")

    section = models.CharField(max_length=21)
    train = models.CharField(max_length=40)
    private_number = models.CharField(max_length=40, blank=True)
    entered_at = models.DateTimeField(null=True)
    arrived_at = models.DateTimeField(null=True)

    @step(
        NEW,
        to=ASKED,
        by=STATION_MASTER,
        label="Ask Line Clear",
        done="Line Clear asked",
        cites=SOURCE,
        takes={"section": BlockSection("Section"), "train": Code("Train")},
        keeps=["train"],
    )
    def open(self, act: Act) -> None:
        act.advise_other_end(say("Line Clear is asked for {train}.", train=self.train))

    @step(
        ASKED,
        to=GRANTED,
        by=OTHER_SM,
        signed=True,
        relayable=True,
        label="Grant Line Clear",
        done="Line Clear granted",
        cites=SOURCE,
        takes={"private_number": Code("Private number")},
        rules=[line_not_suspended, direction_established, section_is_empty, no_reset_agreed],
        keeps=["private_number"],
    )
    def grant(self, act: Act) -> None:
        """The receiving end grants Line Clear for this train."""
        act.link(*(holding.number for holding in act.held(Held.DIRECTION, on=[self.section])))

    @step(
        GRANTED,
        to=ENTERED,
        by=STATION_MASTER,
        label="The train has entered",
        done="Entered",
        cites=OURS,
        stamps="entered_at",
    )
    def enter(self, act: Act) -> None:
        act.advise_other_end(say("Train {train} has entered the section.", train=self.train))

    @step(
        ENTERED,
        to=ARRIVED,
        by=OTHER_SM,
        relayable=True,
        label="The train has arrived",
        done="Arrived",
        cites=OURS,
        takes=COMPLETE,
        rules=[is_complete],
        stamps="arrived_at",
    )
    def arrive(self, act: Act) -> None:
        pass

    @step(
        ENTERED,
        to=RETURNED,
        by=STATION_MASTER,
        signed=True,
        label="The train has come back",
        done="Came back",
        cites=OURS,
        takes=COMPLETE | REASON,
        rules=[is_complete],
    )
    def come_back(self, act: Act) -> None:
        """This train has come back complete, and the section is clear of it."""
        act.advise_other_end(say("Train {train} has come back: {reason}", train=self.train, reason=act["reason"]))

    @step(ASKED, to=DECLINED, by=OTHER_SM, label="Decline", done="Declined", cites=OURS, takes=REASON)
    def decline(self, act: Act) -> None:
        act.advise_other_end(
            say("Line Clear for {train} is declined: {reason}", train=self.train, reason=act["reason"]), urgent=True
        )

    @step([ASKED, GRANTED], to=CANCELLED, by=STATION_MASTER, label="Cancel", done="Cancelled", cites=OURS, takes=REASON)
    def cancel(self, act: Act) -> None:
        act.advise_other_end(
            say("Line Clear for {train} is cancelled: {reason}", train=self.train, reason=act["reason"])
        )

    def locate(self, act: Act) -> None:
        placing.place_in_section(act)
        self.section, self.about = (
            act["section"],
            say("Line Clear from {start} to {end}", start=self.stations[0], end=self.stations[1]),
        )

    def holds(self) -> Iterator[Claim]:
        if self.state in (GRANTED, ENTERED):
            yield Claim(Held.LINE_CLEAR, self.section)

    def due(self, situation: Situation) -> Iterator[Due]:
        if self.state == ASKED:
            yield from self._answering(situation)
        elif self.state == GRANTED:
            yield self.owed(
                STATION_MASTER,
                say("Granted, with the private number {private_number}.", private_number=self.private_number),
                "enter",
            )
        elif self.state == ENTERED:
            yield self.owed(OTHER_SM, say("Say when {train} has arrived, complete.", train=self.train), "arrive")
            yield self.by_phone("arrive")

    def _answering(self, situation: Situation) -> Iterator[Due]:
        if suspended := suspensions_ahead(self, situation):
            words = say(
                "Working is suspended under {numbers}. Cancel this: the train needs a ticket.",
                numbers=numbers(suspended),
            )
            yield self.owed(STATION_MASTER, words, "cancel")
            return
        if self.has_the_direction(situation):
            yield self.owed(OTHER_SM, say("Is the line clear for {train}?", train=self.train), "grant", "decline")
            yield self.by_phone("grant")
            return
        words = say(
            "The direction of traffic on {section} is not established from {station}.",
            section=self.section,
            station=self.station_id,
        )
        held = situation.on([self.section], Held.DIRECTION)
        onward = Lead.to(held[0].number) if held else self.direction_lead()
        yield Due(STATION_MASTER, words, (onward, self.lead("cancel")))
        yield self.owed(OTHER_SM, words, "decline")

    def has_the_direction(self, situation: Situation) -> bool:
        held = situation.on([self.section], Held.DIRECTION)
        return any((holding.state, holding.detail) == (ESTABLISHED, self.station_id) for holding in held)

    def direction_lead(self) -> Lead:
        return Lead(say("Propose it"), kind=Direction.KIND, given={"section": self.section})

    def cautions(self, step: str, situation: Situation) -> Iterator[str]:
        if step not in ("open", "grant"):
            return
        counters = [gear.ref for gear in situation.yard.gear_in(self.section) if gear.kind == GearKind.AXLE_COUNTER]
        if held := situation.on(counters, *OUT_OF_SERVICE):
            yield say(
                "Out of service in this section, under {numbers}: {gear}. The panel does not prove the line clear.",
                gear=situation.held_gear(held),
                numbers=numbers(held),
            )
        if held := self.resets(situation, reset.REQUESTED):
            yield say(
                "A reset of {gear} is asked for under {numbers}. It cannot be agreed while a train has Line Clear.",
                gear=situation.held_gear(held),
                numbers=numbers(held),
            )

    def resets(self, situation: Situation, state: str) -> list[Holding]:
        return resets_of(self, situation, state)

    def summary(self) -> str:
        return say("Train {train}.", train=self.train)
