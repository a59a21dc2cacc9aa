"""The station in rear warns trains of a defective approach signal (GR 3.69(1) and (2); GR 3.76).

The other SM is the one in rear. A further, nominated station is recorded with `told`.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from django.db import models

from workflows.engine.act import Act
from workflows.engine.actor import OTHER_SM, STATION_MASTER
from workflows.engine.escalation import Escalation
from workflows.engine.groups import Group
from workflows.engine.inputs import Code, Option, Prose
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import Due, Procedure
from workflows.engine.references import GearRef, SectionRef
from workflows.engine.refusals import Lead, Refused
from workflows.engine.rules import Objection, rule
from workflows.engine.situation import OUT_OF_SERVICE, Claim, Holding, Situation, numbers
from workflows.engine.steps import step
from workflows.network.diagrams.models import plan_of
from workflows.network.models import GearKind, name_of, place_of
from workflows.network.yard import StoredYard, Yard
from workflows.procedures.lines import section_named
from workflows.staff.models import Role
from workflows.wording import joined, listed, say, sentence

ADVISED, WARNING, CALLED_OFF = "advised", "warning", "called_off"
CLOSED, CANCELLED = "closed", "cancelled"


@rule("already-open", id="rear_warning.one_at_a_time")
def one_at_a_time(warning: "RearWarning", act: Act) -> Objection | None:
    """A signal has one warning in rear at a time."""
    if held := act.held(Held.WARNED_OF):
        message = say("{about}: {numbers} is still open.", about=warning.about, numbers=numbers(held))
        return Objection(message, Lead.to(held[0].number))
    return None


@rule("signal-in-service", id="rear_warning.has_a_defect")
def has_a_defect(warning: "RearWarning", act: Act) -> Objection | None:
    """Trains are warned only of a signal that a recorded defect stops from being taken OFF."""
    if not warning.defects(act.situation):
        message = say(
            "Signal {name} and the gear on its routes are in service. Take the signal OFF.", name=name_of(warning.gear)
        )
        return Objection(message, Lead(say("Report a failure"), kind="failure", given={"gear": warning.gear}))
    return None


@rule("train-authorised", id="rear_warning.no_train_on_its_way")
def no_train_on_its_way(warning: "RearWarning", act: Act) -> Objection | None:
    """A warning stays open while a train that was warned has still to pass the signal."""
    if held := act.held(Held.TRAIN_WARNED):
        message = say(
            "Train {train} is warned under {numbers}. It must pass first, or its form be cancelled.",
            train=listed(each.detail for each in held),
            numbers=numbers(held),
        )
        return Objection(message, Lead.to(held[0].number))
    return None


def sections_in_rear(yard: Yard, signal: str) -> list[str]:
    """Those from which trains come to this signal. With no diagram to say so, it could be any of its station's."""
    station = place_of(signal)
    plan = plan_of(station, yard.shelf) if isinstance(yard, StoredYard) else None
    spot = plan.gear.get(name_of(signal)) if plan else None
    behind = plan.sections(-plan[spot].way) if plan and spot else []
    return behind or [section.code for section in yard.sections_at(station)]


class SectionInRear(SectionRef):
    def offer(self, act: Act, station: str) -> list[Option]:
        """One that lies ahead is still offered, last, since the diagram may be what is wrong."""
        options = super().offer(act, station)
        if not act.record.covers:
            return options
        in_rear = sections_in_rear(act.yard, act.record.covers[0])
        ahead = say("By the diagram this lies ahead of the signal, and its trains do not meet it.")
        return [each for each in options if each.value in in_rear] + [
            Option(each.value, each.value, ahead) for each in options if each.value not in in_rear
        ]


class RearWarning(Procedure):
    KIND, SERIES = "rear-warning", "RW"
    TITLE, REGISTER = "Warning in rear", "Warning in rear"
    GROUP = Group.REAR_WARNING
    STATES = {
        ADVISED: "Station in rear advised",
        WARNING: "Trains are being warned",
        CALLED_OFF: "Called off",
        CLOSED: "Closed",
        CANCELLED: "Cancelled",
    }
    PATH = (ADVISED, WARNING, CALLED_OFF, CLOSED)
    ENDINGS = (CLOSED, CANCELLED)
    HANDED_OVER = ALERTS = True
    CHOSEN_FIRST = "gear"
    ESCALATIONS = (
        Escalation(
            "rear_warning_unanswered",
            "The station in rear has not acknowledged a defective signal, so no train is being warned.",
            event="Warning not acknowledged",
            minutes=10,
            to=(Role.SECTION_CONTROLLER,),
            applies=lambda warning: warning.state == ADVISED,
        ),
    )
    API_FIELDS = ("gear", "signal_words", "section", "first_train", "last_train", "acknowledged_at", "called_off_at")

    gear = models.CharField(max_length=62)
    signal_words = models.CharField(max_length=200, blank=True)
    section = models.CharField(max_length=21)
    first_train = models.CharField(max_length=40, blank=True)
    last_train = models.CharField(max_length=40, blank=True)
    acknowledged_at = models.DateTimeField(null=True)
    called_off_at = models.DateTimeField(null=True)

    @step(
        NEW,
        to=ADVISED,
        by=STATION_MASTER,
        signed=True,
        label="Advise the station in rear",
        done="Station in rear advised",
        cites="GR 3.69(1)",
        takes={"gear": GearRef("Signal", GearKind.SIGNAL), "section": SectionInRear("Its trains come from")},
        rules=[one_at_a_time, has_a_defect],
        keeps=["section"],
    )
    def open(self, act: Act) -> None:
        """This signal cannot be taken OFF. I ask the station in rear to warn each train of it."""
        act.link(*(holding.number for holding in self.defects(act.situation)))
        text = say(
            "{about} at {station} cannot be taken OFF. Name the first train that you will warn.",
            about=self.about,
            station=self.station_id,
        )
        act.advise_other_end(text, urgent=True, event=say("Warn trains of a signal"))
        act.advise(Role.SECTION_CONTROLLER, text=say("{station} is asked to warn trains.", station=self.rear))

    @step(
        ADVISED,
        to=WARNING,
        by=OTHER_SM,
        signed=True,
        relayable=True,
        label="Acknowledge",
        done="Acknowledged in rear",
        cites="GR 3.69(2)",
        takes={"first_train": Code("First train to be warned")},
        keeps=["first_train"],
        stamps="acknowledged_at",
    )
    def acknowledge(self, act: Act) -> None:
        """The station in rear will warn each train of this signal, beginning with the one named."""
        act.advise_other_end(say("Trains will be warned, beginning with {train}.", train=self.first_train))

    @step(
        [ADVISED, WARNING],
        to={ADVISED: CANCELLED, WARNING: CALLED_OFF},
        by=STATION_MASTER,
        signed=True,
        label="Call off the warning",
        done="Called off",
        cites="GR 3.76",
        takes={"reason": Prose("Reason", optional=True)},
        stamps="called_off_at",
    )
    def call_off(self, act: Act) -> None:
        """No further train is to be warned of this signal."""
        text = joined([say("Warn no more trains of this signal."), act["reason"]])
        act.overtakes.append(say("Warn trains of a signal"))
        act.advise_other_end(text, urgent=True)
        act.advise(Role.SECTION_CONTROLLER, text=text)

    @step(
        CALLED_OFF,
        to=CLOSED,
        by=OTHER_SM,
        relayable=True,
        label="Close the warning",
        done="Closed",
        cites="GR 3.69(2); GR 3.76",
        takes={"last_train": Code("Last train warned", optional=True)},
        rules=[no_train_on_its_way],
        keeps=["last_train"],
    )
    def close(self, act: Act) -> None:
        act.advise_other_end(joined([say("The station in rear has stopped warning trains."), self.summary()]))

    def locate(self, act: Act) -> None:
        signal = act.yard.gear(act["gear"])
        assert signal is not None
        if act.yard.section(signal.place):
            raise Refused.invalid(gear=say("{value} is in a section, and not at a station.", value=signal.ref))
        self.station_id, self.stations = signal.place, [signal.place]
        self.gear, self.covers, self.signal_words = signal.ref, [signal.ref], signal.description
        self.about = sentence(act.situation.named(self.covers))
        # A page locates the record from its signal, before the section is chosen.
        if act["section"]:
            section = section_named(act.yard, act["section"])
            if signal.place not in section.ends:
                words = say("{section} does not lead to {station}.", section=section, station=signal.place)
                raise Refused.invalid(section=words)
            self.stations.append(section.other_end(signal.place))

    @property
    def rear(self) -> str:
        return self.other_ends[0]

    def defects(self, situation: Situation) -> list[Holding]:
        """What stops the signal from being taken OFF, for any of its routes."""
        routes = (route for route in situation.yard.routes_at(place_of(self.gear)) if route.signal == self.gear)
        on_routes = (ref for route in routes for ref in (*route.points, *route.other_gear))
        return situation.on([self.gear, *on_routes], *OUT_OF_SERVICE)

    def holds(self) -> Iterator[Claim]:
        if not self.has_ended:
            yield Claim(Held.WARNED_OF, self.gear, self.section)

    def due(self, situation: Situation) -> Iterator[Due]:
        if self.state in (ADVISED, WARNING) and not self.defects(situation):
            yield self.owed(
                STATION_MASTER, say("The signal is in service again. Tell the station in rear."), "call_off"
            )
        elif self.state == ADVISED:
            yield self.owed(OTHER_SM, say("Name the first train that you will warn."), "acknowledge")
            yield self.by_phone("acknowledge")
        elif self.state == WARNING:
            words = say("Make each train's route ready before you give Line Clear for it (GR 3.69(3)(a)).")
            yield Due(STATION_MASTER, words, (self.next_train(),), waits=True)
            words = say("Stop each train for {station}, and give it its T/369(1).", station=self.station_id)
            yield self.waiting(OTHER_SM, words, self.number)
        elif self.state == CALLED_OFF:
            if held := situation.on(self.covers, Held.TRAIN_WARNED):
                words = say("It can be closed once the train of {numbers} has passed.", numbers=numbers(held))
                yield self.waiting(OTHER_SM, words, held[0].number)
            else:
                yield self.owed(OTHER_SM, say("Name the last train that you warned."), "close")
                yield self.by_phone("close")

    def next_train(self, **given: str) -> Lead:
        given = {name: value for name, value in given.items() if value}
        return Lead(say("Make a route ready"), kind="advance-authority", given={"rear_warning": self.pk, **given})

    def cautions(self, step: str, situation: Situation) -> Iterator[str]:
        if step == "open":
            yield say(
                "If a further station in rear is nominated, advise it too, and record the call. No warning is needed "
                "where the signal has a calling-on signal or a telephone at its post (GR 3.69(1))."
            )
        if step == "call_off" and (held := self.defects(situation)):
            yield say(
                "{gear} is still out of use. Each train must then stop at the signal for T/369(3b).",
                gear=sentence(situation.held_gear(held)),
            )

    def suggest(self, step: str, given: Mapping[str, Any], situation: Situation) -> dict[str, Any]:
        if step == "open" and given.get("gear"):
            sections = sections_in_rear(situation.yard, given["gear"])
            return {"section": sections[0]} if len(sections) == 1 else {}
        return {}

    def before_correction(self, column: str, act: Act) -> None:
        if column == "first_train" and not self.has_ended:
            words = say("The first train to be warned is {train}, and not {first}.")
            act.advise_both_ends(words.given(train=act["value"], first=self.first_train), urgent=True)

    def if_in_error(self, situation: Situation) -> Due | None:
        if self.state in (ADVISED, WARNING):
            return self.owed(STATION_MASTER, say("Call it off, and open another."), "call_off")
        return None

    def summary(self) -> str:
        first = self.first_train and say("First train warned: {train}.", train=self.first_train)
        return joined([first, self.last_train and say("Last: {train}.", train=self.last_train)])
