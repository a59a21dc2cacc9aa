"""A form that lets one train pass signals at ON. It holds its way, goes to a Loco Pilot, and can be taken back."""

from collections.abc import Iterable, Iterator
from typing import ClassVar

from django.db import models

from workflows.engine import timing
from workflows.engine.act import Act
from workflows.engine.actor import THAT_PILOT, Party
from workflows.engine.deciding import follows
from workflows.engine.flags import Flag
from workflows.engine.inputs import Code, Prose, Text, YesNo
from workflows.engine.models import Held
from workflows.engine.procedure import KINDS, Due, Procedure
from workflows.engine.references import UserName
from workflows.engine.situation import OUT_OF_SERVICE, Claim, Holding, Situation, Status, numbers
from workflows.procedures import failure, obstruction
from workflows.procedures.interlocks import staff_at
from workflows.procedures.written_authority.way import Way, defects_on
from workflows.staff.models import Role
from workflows.wording import joined, listed, lowered, say

ISSUED, RECEIVED, CANCELLED = "issued", "received", "cancelled"

ROUTE_SET = say(
    "Every point on the route is set and secured as the Station Working Rules require, every gate is "
    "closed, and the line is clear."
)
GATE_NUMBER = Code("Gateman's private number", optional=True)
LOCO_PILOT = UserName("Send it to a Loco Pilot's phone", Role.LOCO_PILOT, rare=True)
HANDED_TO = {"to": Text("Handed to")}
CANCELLING = {"reason": Prose("Reason"), "retrieved": YesNo("Taken back from the Loco Pilot?", optional=True)}


class WrittenAuthority(Procedure):
    HANDED_OVER = ALERTS = True
    # The steps before which the SM is shown what is wrong on the way.
    WARNS_BEFORE: ClassVar[tuple[str, ...]] = ("open", "issue", "hand_over")

    train = models.CharField(max_length=40)
    loco_pilot = models.CharField(max_length=60, blank=True)
    gate_private_number = models.CharField(max_length=40, blank=True)
    # The way as it was on the day, since the network may be loaded again.
    points = models.JSONField(default=dict, help_text="Each listed end, with its position")
    far_ends = models.JSONField(default=dict, help_text="The other ends of its crossovers, likewise")
    gates = models.JSONField(default=list)
    defects = models.JSONField(default=list, help_text="The route's gear that was out of service at its issue")
    first_written = models.JSONField(default=dict, help_text="What each corrected column first held")

    class Meta:
        abstract = True

    def way(self) -> Way:
        """As it is written on the form."""
        raise NotImplementedError

    def way_asked(self, act: Act) -> Way:
        """The way that this act is judged on."""
        return self.way()

    def way_held(self) -> Way:
        """As much of it as the train has still to pass."""
        return Way() if self.has_ended else self.way()

    def keep(self, way: Way, situation: Situation) -> None:
        self.points, self.far_ends, self.gates, self.covers = way.points, way.far_ends, way.gates, way.gear
        self.defects = defects_on(situation, way.gear)

    def positions(self) -> dict[str, str]:
        return self.way().positions

    def holds(self) -> Iterator[Claim]:
        return self.way_held().claims(self.train)

    def take_the_route(self, act: Act) -> None:
        act.link(*(holding.number for holding in act.held(*OUT_OF_SERVICE, Held.SECURED)))
        if held := act.held(Held.WORKED_ON):
            text = say(
                "Train {train} is authorised past {gear}. Stand clear.",
                train=self.train,
                gear=act.situation.held_gear(held),
            )
            act.advise(Role.MAINTAINER, text=text, urgent=True, event=say("Train coming: stand clear"))

    def send_to_pilot(self, act: Act) -> None:
        self.shown_to = self.loco_pilot
        self._tell_pilot(act, say("An authority waits for your signature."))

    def withdraw_from_pilot(self, act: Act) -> None:
        self._tell_pilot(act, say("This authority is cancelled. Do not act on it."), urgent=True)

    def stop_the_train(self, act: Act, *also_at: str) -> None:
        cause = act.caused_by.record if act.caused_by else self
        act.flag(Flag.ROUTE_CHANGED)
        act.link(cause.number)
        text = say(
            "{about}: reported under {number}, and train {train} is authorised over it.",
            about=cause.about,
            number=cause.number,
            train=self.train,
        )
        text, event = joined([say("Stop the train if you can."), text]), say("Stop the train: point trouble")
        for station in (self.station_id, *also_at):
            act.advise(Role.STATION_MASTER, station=station, text=text, urgent=True, event=event)

    def delivery(self, by: Party) -> Iterator[Due]:
        if self.state == ISSUED:
            if self.loco_pilot:
                yield self.owed(THAT_PILOT, say("Read the authority, and sign for it."), "receive")
            yield self.owed(by, say("Get the authority to the Loco Pilot of {train}.", train=self.train), "hand_over")

    def cautions(self, step: str, situation: Situation) -> Iterator[str]:
        if step in self.WARNS_BEFORE:
            yield from troubles_on(situation, self.covers)
        if step == "correct" and not self.has_ended:
            yield say(
                "This is only for a slip of the pen. For another train, cancel the authority and issue a new one."
            )

    def before_correction(self, column: str, act: Act) -> None:
        if column in self.OUTSIDE_COLUMNS:
            self.first_written.setdefault(column, getattr(self, column))
        if column in (*self.OUTSIDE_COLUMNS, "at"):
            self._tell_pilot(act, say("This authority has been corrected. Read it again."), urgent=not self.has_ended)
        if column == "train" and not self.has_ended:
            text = say("The train is {train}, and not {first}.", train=act["value"], first=self.train)
            act.advise_both_ends(text, urgent=True)

    def is_handed_out(self, act: Act) -> bool:
        is_corrected = act.step.name == timing.CORRECT and self.state in (ISSUED, RECEIVED)
        return act.changes.get("state") == ISSUED or is_corrected

    def summary(self) -> str:
        if first := self.first_written.get("train"):
            return say("Train {train} (corrected from {first}).", train=self.train, first=first)
        return say("Train {train}.", train=self.train)

    def _tell_pilot(self, act: Act, text: str, urgent: bool = False) -> None:
        if self.loco_pilot:
            act.advise(Role.LOCO_PILOT, user=self.loco_pilot, text=text, urgent=urgent)


def troubles_on(situation: Situation, refs: list[str]) -> Iterator[str]:
    for each in defects_on(situation, refs):
        yield say(
            "On this route, {gear} is {status} under {numbers}.",
            gear=situation.named([each["gear"]]),
            status=lowered(Status(each["status"]).label),
            numbers=listed(each["numbers"]),
        )
    yield from staff_to_warn(situation, refs)


def staff_to_warn(situation: Situation, refs: list[str]) -> Iterator[str]:
    """Cautions about staff at this gear, under a disconnection or a consent."""
    if held := situation.on(refs, Held.WORKED_ON):
        yield say(
            "Staff may be at work on {gear}, under {numbers}. Warn them before the train moves.",
            gear=situation.held_gear(held),
            numbers=numbers(held),
        )
    yield from staff_at(situation, refs)


def forms_holding(situation: Situation, held: Iterable[Holding]) -> list[WrittenAuthority]:
    """The written authorities, of any kind, among the records that hold these."""
    by_kind: dict[type[WrittenAuthority], list[str]] = {}
    for holding in held:
        if issubclass(kind := KINDS[holding.kind], WrittenAuthority):
            by_kind.setdefault(kind, []).append(holding.number)
    return [form for kind, wanted in by_kind.items() for form in situation.records(kind, wanted)]


def open_forms(situation: Situation, station: str) -> list[WrittenAuthority]:
    return forms_holding(situation, situation.at(station, Held.OPEN))


@follows(obstruction.Obstruction, obstruction.SUSPECTED)
@follows(failure.Failure, failure.ISSUED)
def mind_the_route(act: Act) -> None:
    if act.step.name == "open":
        for form in forms_holding(act.situation, act.held(Held.AUTHORISED)):
            act.cause(form, "route_changed")
