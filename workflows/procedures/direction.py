"""The direction of traffic on a single line with an intermediate block (GR 3.42(2); Board's letter of 25.09.2019)."""

from collections.abc import Iterator

from django.db import models

from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.actor import OTHER_SM, STATION_MASTER
from workflows.engine.inputs import Code
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import Due, Procedure
from workflows.engine.references import BlockSection
from workflows.engine.refusals import Lead
from workflows.engine.rules import OURS, Objection, rule
from workflows.engine.situation import Claim, Situation, numbers
from workflows.engine.steps import step
from workflows.wording import say

PROPOSED, ESTABLISHED, ENDED = "proposed", "established", "ended"
SOURCE = "GR 3.42(2); Railway Board letter of 25.09.2019"


@rule("already-open", SOURCE, id="direction.one_way_at_a_time")
def one_way_at_a_time(direction: "Direction", act: Act) -> Objection | None:
    """A section has one direction of traffic at a time."""
    if held := act.held(Held.DIRECTION, on=[direction.section]):
        message = say(
            "{section} has a direction of traffic from {detail}, under {numbers}.",
            section=direction.section,
            detail=held[0].detail,
            numbers=numbers(held),
        )
        return Objection(message, Lead.to(held[0].number))
    return None


@rule("train-in-section", SOURCE, id="direction.section_is_empty")
def section_is_empty(record: Procedure, act: Act) -> Objection | None:
    """While one train has Line Clear, no other is given it, and the direction of traffic stands."""
    section = getattr(record, "section", "")
    if held := act.held(Held.LINE_CLEAR, on=[section]):
        return Objection(
            say("A train has Line Clear on {section} under {numbers}.", section=section, numbers=numbers(held)),
            Lead.to(held[0].number),
        )
    return None


class Direction(Procedure):
    KIND, SERIES = "direction", "TD"
    TITLE, REGISTER = "Direction of traffic", "Direction of traffic"
    STATES = {PROPOSED: "Proposed", ESTABLISHED: "Established", ENDED: "Ended"}
    PATH = (PROPOSED, ESTABLISHED, ENDED)
    ENDINGS = (ENDED,)
    CHOSEN_FIRST = "section"
    API_FIELDS = ("section", "private_number", "given_up_at")

    section = models.CharField(max_length=21)
    private_number = models.CharField(max_length=40, blank=True)
    given_up_at = models.DateTimeField(null=True)

    @step(
        NEW,
        to=PROPOSED,
        by=STATION_MASTER,
        label="Propose the direction of traffic",
        done="Direction proposed",
        cites=SOURCE,
        takes={"section": BlockSection("Section")},
        rules=[one_way_at_a_time],
    )
    def open(self, act: Act) -> None:
        act.advise_other_end(say("The direction of traffic is proposed towards you."))

    @step(
        PROPOSED,
        to=ESTABLISHED,
        by=OTHER_SM,
        signed=True,
        relayable=True,
        label="Agree",
        done="Direction agreed",
        cites=SOURCE,
        takes={"private_number": Code("Private number")},
        keeps=["private_number"],
    )
    def agree(self, act: Act) -> None:
        """The receiving end agrees to this direction of traffic."""

    @step(
        [PROPOSED, ESTABLISHED],
        to=ENDED,
        by=[STATION_MASTER, OTHER_SM],
        label="End this direction",
        done="Direction ended",
        cites=OURS,
        rules=[section_is_empty],
        stamps="given_up_at",
    )
    def end(self, act: Act) -> None:
        act.advise_other_end(say("This direction of traffic has ended."))

    def locate(self, act: Act) -> None:
        placing.place_in_section(act)
        self.section, self.about = (
            act["section"],
            say("Traffic from {start} to {end}", start=self.stations[0], end=self.stations[1]),
        )

    def holds(self) -> Iterator[Claim]:
        if not self.has_ended:
            yield Claim(Held.DIRECTION, self.section, self.station_id)

    def due(self, situation: Situation) -> Iterator[Due]:
        if self.state == PROPOSED:
            yield self.owed(OTHER_SM, say("Agree to receive trains, or end the proposal."), "agree", "end")
            yield self.by_phone("agree")
        elif self.state == ESTABLISHED and not situation.on([self.section], Held.LINE_CLEAR):
            ask = Lead(say("Ask Line Clear"), kind="line-clear", given={"section": self.section})
            yield Due(STATION_MASTER, say("Line Clear may be asked for."), (ask,), waits=True)
