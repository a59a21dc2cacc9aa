"""Crank handle, clamp and padlock (GR 3.77; JPO 04/2009 paras 1 and 3). These are the Crank Handle Register."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.db import models

from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.actor import STATION_MASTER
from workflows.engine.flags import Flag
from workflows.engine.inputs import Choice, Prose, Text, YesNo
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import Due, Procedure
from workflows.engine.references import GearRef
from workflows.engine.refusals import Lead
from workflows.engine.rules import OURS, Objection, rule
from workflows.engine.situation import OUT_OF_SERVICE, Claim, Situation, Status, numbers
from workflows.engine.steps import step
from workflows.network.models import GearKind, Position
from workflows.procedures.interlocks import no_train_authorised
from workflows.wording import joined, say

SECURED, RELEASED = "secured", "released"


@rule("already-open", id="securing.not_secured_yet")
def not_secured_yet(point: "Securing", act: Act) -> Objection | None:
    """A point is secured one way at a time."""
    if held := act.held(Held.SECURED):
        message = say(
            "{about}: already secured in {position} under {numbers}.",
            about=point.about,
            position=Position(held[0].detail).label,
            numbers=numbers(held),
        )
        return Objection(message, Lead.to(held[0].number))
    return None


@rule("work-in-progress", "JPO 04/2009 para 3, and the Bhabua case behind it", id="securing.nobody_at_work")
def nobody_at_work(point: "Securing", act: Act) -> Objection | None:
    """A point is not secured for trains while it is being worked on."""
    if held := act.held(Held.WORKED_ON):
        message = say(
            "{about}: work is allowed under {numbers}. The Maintainer must pause it first.",
            about=point.about,
            numbers=numbers(held),
        )
        return Objection(message, Lead(say("Record that the work is paused"), held[0].number, "pause"))
    return None


@rule("work-in-progress", id="securing.no_consent_in_force")
def no_consent_in_force(point: "Securing", act: Act) -> Objection | None:
    """A point is not secured for trains while staff are at it under a consent."""
    if held := act.held(Held.ATTENDED):
        message = say(
            "{about}: staff are at it under {numbers}. The Maintainer must finish first.",
            about=point.about,
            numbers=numbers(held),
        )
        return Objection(message, Lead(say("Record that the work is finished"), held[0].number, "finish"))
    return None


@rule("train-authorised", id="securing.as_authorised", on_input=True)
def as_authorised(point: "Securing", act: Act) -> Objection | None:
    """A point is not secured against a train that holds an authority over it."""
    if held := [holding for holding in act.held(Held.AUTHORISED) if holding.detail != act["position"]]:
        message = say(
            "{about}: {numbers} needs it in {position}.",
            about=point.about,
            numbers=numbers(held),
            position=Position(held[0].detail).label,
        )
        return Objection(message, Lead.to(held[0].number))
    return None


@rule("secure-first", "JPO 04/2009 paras 1 and 3", id="securing.clamped_and_padlocked", on_input=True)
def clamped_and_padlocked(point: "Securing", act: Act) -> Objection | None:
    """A point is secured when it is both clamped and padlocked; a crossover, at both ends."""
    if not (act["clamped"] and act["padlocked"]):
        return Objection(say("{about}: it is not secured until it is both clamped and padlocked.", about=point.about))
    return None


@rule(
    "secure-first", "JPO 04/2009 para 3; both ends is our own rule", id="securing.at_both_ends", answered_by="both_ends"
)
def at_both_ends(point: "Securing", act: Act) -> Objection | None:
    """The two ends of a crossover are one gear, and both are secured."""
    if len(point.covers) > 1 and not act["both_ends"]:
        return Objection(
            say("{about} are one crossover.", about=point.about), way_out=say("Clamp and padlock both ends.")
        )
    return None


@rule("handle-still-out", id="securing.handle_back", on_input=True, waiver_flag=Flag.HANDLE_STILL_OUT)
def handle_back(point: "Securing", act: Act) -> Objection | None:
    """A crank handle that was taken out is back in its box before the point is released, or the reason is given."""
    if point.crank_handle and not act["handle_returned"]:
        return Objection(
            say("{about}: the crank handle was taken under {number}.", about=point.about, number=point.number),
            way_out=say("Have it returned. If it must stay out, say why; it then stays on your desk until it is back."),
        )
    return None


CLAMPING = {
    "position": Choice("Set to", Position),
    "crank_handle": YesNo("Crank handle taken out?", optional=True),
    "clamped": YesNo("Clamped?"),
    "padlocked": YesNo("Padlocked?"),
    "both_ends": YesNo("At both ends?", optional=True),
    "by": Text("Secured by"),
}


class Securing(Procedure):
    KIND, SERIES = "securing", "CH"
    TITLE, REGISTER = "Securing", "Crank handle"
    STATES = {SECURED: "Clamped and padlocked", RELEASED: "Released"}
    PATH = (SECURED, RELEASED)
    ENDINGS = (RELEASED,)
    HANDED_OVER = True
    CHOSEN_FIRST = "gear"
    API_FIELDS = (
        *("gear", "position", "by", "crank_handle", "handle_out", "because", "released_at", "handle_returned_at"),
    )

    gear = models.CharField(max_length=62)
    position = models.CharField(max_length=10, choices=Position)
    by = models.CharField(max_length=200)
    crank_handle = models.BooleanField(default=False)
    handle_out = models.BooleanField(default=False, help_text="It was released, and the handle is still not back")
    because = models.TextField(blank=True, help_text="Why the handle stayed out")
    released_at = models.DateTimeField(null=True)
    handle_returned_at = models.DateTimeField(null=True, help_text="If that was after the release")

    @step(
        NEW,
        to=SECURED,
        by=STATION_MASTER,
        signed=True,
        label="Secure a point",
        done="Point secured",
        cites="GR 3.77; JPO 04/2009 paras 1 and 3",
        takes={"gear": GearRef("Point", GearKind.POINT), **CLAMPING},
        rules=[
            not_secured_yet,
            nobody_at_work,
            no_consent_in_force,
            as_authorised,
            clamped_and_padlocked,
            at_both_ends,
        ],
        keeps=["gear", "position", "by", "crank_handle"],
    )
    def open(self, act: Act) -> None:
        """This point is set as stated, and is clamped and padlocked."""
        act.link(*(holding.number for holding in act.held(*OUT_OF_SERVICE)))

    @step(
        SECURED,
        by=STATION_MASTER,
        signed=True,
        label="Re-crank the point",
        done="Re-cranked and secured",
        cites="JPO 04/2009 para 3",
        takes=CLAMPING,
        rules=[no_train_authorised, clamped_and_padlocked, at_both_ends],
        keeps=["position", "by"],
    )
    def change(self, act: Act) -> None:
        """This point is now set as stated, and is clamped and padlocked again."""
        self.crank_handle |= bool(act["crank_handle"])

    @step(
        SECURED,
        to=RELEASED,
        by=STATION_MASTER,
        signed=True,
        label="Release the point",
        done="Released",
        cites=OURS,
        takes={
            "handle_returned": YesNo("Crank handle returned?", optional=True),
            "because": Prose("Why the handle stays out", optional=True),
        },
        rules=[no_train_authorised, handle_back],
        keeps=["because"],
        stamps="released_at",
    )
    def release(self, act: Act) -> None:
        """The clamp and padlock are off. No train moves over this point on the strength of this entry."""
        self.handle_out = self.crank_handle and not act["handle_returned"]

    @step(
        RELEASED,
        when=lambda point: point.handle_out,
        by=STATION_MASTER,
        label="The crank handle is back",
        done="Crank handle returned",
        cites=OURS,
        stamps="handle_returned_at",
    )
    def return_handle(self, act: Act) -> None:
        self.handle_out = False

    def locate(self, act: Act) -> None:
        placing.place(act, [act["gear"]])
        placing.cover(self, act.situation, [act["gear"]])

    def holds(self) -> Iterator[Claim]:
        if self.state == SECURED:
            yield from (Claim(Held.SECURED, ref, self.position) for ref in self.covers)
        if self.handle_out:
            yield Claim(Held.OUTSTANDING)

    def unasked(self, step: str) -> tuple[str, ...]:
        if step == "change" and self.crank_handle:
            return ("crank_handle",)
        return ("handle_returned",) if step == "release" and not self.crank_handle else ()

    def suggest(self, step: str, given: Mapping[str, Any], situation: Situation) -> dict[str, Any]:
        return {"by": self.by} if step == "change" else {}

    def if_in_error(self, situation: Situation) -> Due | None:
        words = say("For the wrong position, re-crank it. For the wrong point, release it and secure the right one.")
        return None if self.has_ended else self.owed(STATION_MASTER, words, "change", "release")

    def due(self, situation: Situation) -> Iterator[Due]:
        if self.handle_out:
            words = say("The crank handle is still out: {because}", because=self.because)
            yield self.owed(STATION_MASTER, words, "return_handle")
        if self.has_ended:
            return
        if held := situation.on(self.covers, Held.AUTHORISED):
            yield self.waiting(
                STATION_MASTER, say("It stays secured for {numbers}.", numbers=numbers(held)), held[0].number
            )
        elif held := situation.on(self.covers, Held.ASKED_FOR, Held.DISCONNECTED):
            yield self.owed(
                STATION_MASTER,
                say("Work under {numbers} waits until you release it.", numbers=numbers(held)),
                "release",
            )
        elif situation.status(self.gear) == Status.IN_SERVICE:
            yield self.owed(STATION_MASTER, say("The point is in service, and still secured."), "release")
        else:
            words = say("Re-crank it if a train needs it the other way. Release it when the Maintainer is to work.")
            yield Due(STATION_MASTER, words, (self.lead("change"), self.lead("release")), waits=True)

    def summary(self) -> str:
        return joined(
            [
                say("{position}, by {by}.", position=self.get_position_display(), by=self.by),
                self.crank_handle and say("Crank handle taken."),
            ]
        )
