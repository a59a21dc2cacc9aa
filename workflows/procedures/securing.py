"""Crank handle, clamp and padlock (GR 3.77; JPO 04/2009 paras 1 and 3). These are the Crank Handle Register."""

from collections.abc import Iterator

from django.db import models

from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.actor import STATION_MASTER
from workflows.engine.inputs import Choice, Text, YesNo
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import Due, Procedure
from workflows.engine.references import GearRef
from workflows.engine.refusals import Lead
from workflows.engine.rules import Objection, rule
from workflows.engine.situation import OUT_OF_SERVICE, Claim, Situation, Status, numbers
from workflows.engine.steps import step
from workflows.network.models import GearKind, Position
from workflows.procedures.interlocks import no_train_authorised

SECURED, RELEASED = "secured", "released"


@rule("already-open")
def not_secured_yet(point: "Securing", act: Act) -> Objection | None:
    """A point is secured one way at a time."""
    if held := act.held(Held.SECURED):
        message = f"{point.about}: already secured in {held[0].detail.title()} under {numbers(held)}."
        return Objection(message, Lead.to(held[0].number))
    return None


@rule("work-in-progress", "JPO 04/2009 paras 3 and 4")
def nobody_at_work(point: "Securing", act: Act) -> Objection | None:
    """A point is not secured for trains while it is being worked on."""
    if held := act.held(Held.WORKED_ON):
        message = f"{point.about}: work is allowed under {numbers(held)}. The Maintainer must pause it first."
        return Objection(message, Lead("Record that the work is paused", held[0].number, "pause"))
    return None


@rule("train-authorised", on_input=True)
def as_authorised(point: "Securing", act: Act) -> Objection | None:
    """A point is not secured against a train that holds an authority over it."""
    if held := [holding for holding in act.held(Held.AUTHORISED) if holding.detail != act["position"]]:
        message = f"{point.about}: {numbers(held)} needs it in {held[0].detail.title()}."
        return Objection(message, Lead.to(held[0].number))
    return None


@rule("secure-first", "JPO 04/2009 paras 1 and 3", on_input=True)
def clamped_and_padlocked(point: "Securing", act: Act) -> Objection | None:
    """A point is secured when it is both clamped and padlocked; a crossover, at both ends."""
    if not (act["clamped"] and act["padlocked"]):
        return Objection(f"{point.about}: it is not secured until it is both clamped and padlocked.")
    return None


@rule("secure-first", "JPO 04/2009 para 3; both ends is our own rule", answered_by="both_ends")
def at_both_ends(point: "Securing", act: Act) -> Objection | None:
    """The two ends of a crossover are one gear, and both are secured."""
    if len(point.covers) > 1 and not act["both_ends"]:
        return Objection(f"{point.about} are one crossover.", way_out="Clamp and padlock both ends.")
    return None


@rule("handle-still-out", answered_by="handle_returned")
def handle_back(point: "Securing", act: Act) -> Objection | None:
    """A crank handle that was taken out is back in its box before the point is released."""
    if point.crank_handle and not act["handle_returned"]:
        return Objection(f"{point.about}: the crank handle was taken under {point.number}.", way_out="Return it first.")
    return None


class Securing(Procedure):
    KIND, SERIES = "securing", "CH"
    TITLE, REGISTER = "Securing", "Crank handle register"
    STATES = {SECURED: "Clamped and padlocked", RELEASED: "Released"}
    PATH = (SECURED, RELEASED)
    ENDINGS = (RELEASED,)
    HANDED_OVER = True
    CHOSEN_FIRST = "gear"

    gear = models.CharField(max_length=62)
    position = models.CharField(max_length=10, choices=Position)
    by = models.CharField(max_length=200)
    crank_handle = models.BooleanField(default=False)
    released_at = models.DateTimeField(null=True)

    @step(
        NEW,
        to=SECURED,
        by=STATION_MASTER,
        signed=True,
        label="Secure a point",
        done="Point secured",
        takes={
            "gear": GearRef("Point", GearKind.POINT),
            "position": Choice("Set to", Position),
            "crank_handle": YesNo("Crank handle taken out?", optional=True),
            "clamped": YesNo("Clamped?"),
            "padlocked": YesNo("Padlocked?"),
            "both_ends": YesNo("At both ends?", optional=True),
            "by": Text("Secured by"),
        },
        rules=[not_secured_yet, nobody_at_work, as_authorised, clamped_and_padlocked, at_both_ends],
        keeps=["gear", "position", "by", "crank_handle"],
    )
    def open(self, act: Act) -> None:
        """This point is set as stated, and is clamped and padlocked."""
        act.link(*(holding.number for holding in act.held(*OUT_OF_SERVICE)))

    @step(
        SECURED,
        to=RELEASED,
        by=STATION_MASTER,
        signed=True,
        label="Release the point",
        done="Released",
        takes={"handle_returned": YesNo("Crank handle returned?", optional=True)},
        rules=[no_train_authorised, handle_back],
        stamps="released_at",
    )
    def release(self, act: Act) -> None:
        """The clamp and padlock are off. No train moves over this point on the strength of this entry."""

    def locate(self, act: Act) -> None:
        placing.place(act, [act["gear"]])
        placing.cover(self, act.situation, [act["gear"]])

    def holds(self) -> Iterator[Claim]:
        if self.state == SECURED:
            yield from (Claim(Held.SECURED, ref, self.position) for ref in self.covers)

    def due(self, situation: Situation) -> Iterator[Due]:
        if self.has_ended:
            return
        if held := situation.on(self.covers, Held.AUTHORISED):
            yield self.waiting(STATION_MASTER, f"It stays secured for {numbers(held)}.", held[0].number)
        elif held := situation.on(self.covers, Held.ASKED_FOR, Held.DISCONNECTED):
            yield self.owed(STATION_MASTER, f"Work under {numbers(held)} waits until you release it.", "release")
        elif situation.status(self.gear) == Status.IN_SERVICE:
            yield self.owed(STATION_MASTER, "The point is in service, and still secured.", "release")
        else:
            yield Due(STATION_MASTER, "Release it when the Maintainer is to work.", (self.lead("release"),), waits=True)

    def summary(self) -> str:
        return f"{self.get_position_display()}, by {self.by}." + (" Crank handle taken." if self.crank_handle else "")
