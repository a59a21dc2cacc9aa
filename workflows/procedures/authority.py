"""Form T/369(3b), to pass a defective signal at ON (GR 3.68 to 3.70; SR 3.68(1)(ii))."""

from collections.abc import Iterator
from typing import Any

from django.db import models

from workflows.engine.act import Act
from workflows.engine.actor import STATION_MASTER, THAT_PILOT
from workflows.engine.deciding import follows
from workflows.engine.flags import Flag
from workflows.engine.inputs import Code, Prose, Text, YesNo
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import Due, Procedure
from workflows.engine.references import RouteRef, UserName
from workflows.engine.refusals import Lead
from workflows.engine.rules import OURS, Objection, rule
from workflows.engine.situation import OUT_OF_SERVICE, Claim, Situation, Status, numbers
from workflows.engine.steps import step
from workflows.network.models import GearKind, Position, Route, Working, name_of
from workflows.procedures import failure, obstruction
from workflows.staff.models import Role
from workflows.wording import joined, listed, lowered, say, sentence

ISSUED, RECEIVED = OPEN = ("issued", "received")
PASSED, CANCELLED = "passed", "cancelled"

ROUTE_SET = say(
    "Every point on the route is set and secured as the Station Working Rules require, every gate is "
    "closed, and the line is clear."
)
# A Loco Pilot is told that they may not go, and never why (JPO 02/2024 step 14).
NOT_READY = Objection(say("The route is not ready. Do not move, and speak to the Station Master."))


@rule("signal-in-service", id="authority.has_a_defect")
def has_a_defect(form: "Authority", act: Act) -> Objection | None:
    """An authority is given only where a recorded defect stops the signal from being taken OFF."""
    route = act.yard.route(form.route)
    if route and not is_barred(act.situation, route):
        message = say(
            "Signal {name} and the gear on this route are in service. Take the signal OFF.", name=name_of(form.signal)
        )
        return Objection(message, Lead(say("Report a failure"), kind="failure", given={"gear": form.signal}))
    return None


@rule("train-authorised", id="authority.no_conflict")
def no_conflict(form: "Authority", act: Act) -> Objection | None:
    """Two authorities never share a signal, a line or a point end, or need a crossover both ways."""
    for other in open_authorities(act.situation, form.station_id):
        theirs = other.positions()
        shared = [
            *([say("signal {name}", name=name_of(form.signal))] if other.signal == form.signal else []),
            *(
                [form.line]
                if (other.station_id, other.line.casefold()) == (form.station_id, form.line.casefold())
                else []
            ),
            *(
                say("point {name}", name=name_of(ref))
                for ref, position in form.points.items()
                if ref in other.points or theirs.get(ref, position) != position
            ),
        ]
        if shared:
            message = say(
                "Train {train} holds {number}, which also needs {shared}. It must pass first.",
                train=other.train,
                number=other.number,
                shared=shared[0],
            )
            return Objection(message, Lead.to(other.number))
    return None


@rule("inspect-first", "JPO 1/2020 para 1; SR 3.68(1)(iii)", id="authority.no_point_suspect")
def no_point_suspect(form: "Authority", act: Act) -> Objection | None:
    """No train is sent over a point whose obstruction check is unfinished."""
    suspect = [ref for ref in form.points if act.situation.status(ref) == Status.SUSPECT]
    if not (held := act.held(Held.SUSPECT, on=suspect)):
        return None
    if act.party == THAT_PILOT:
        return NOT_READY
    message = say(
        "{gear} may be obstructed. Finish {numbers} first.",
        gear=sentence(act.situation.held_gear(held)),
        numbers=numbers(held),
    )
    return Objection(message, Lead.to(held[0].number))


@rule("secure-first", "GR 3.77; JPO 04/2009 para 3", id="authority.points_secured")
def points_secured(form: "Authority", act: Act) -> Objection | None:
    """Each point of the route that is not in service is secured, and none is secured the other way."""
    for ref, position in form.points.items():
        point, held = sentence(act.situation.named([ref])), act.held(Held.SECURED, on=[ref])
        if held and held[0].detail != position:
            message = say(
                "{point} is secured in {position} under {numbers}, and this route needs {other_position}.",
                point=point,
                position=Position(held[0].detail).label,
                numbers=numbers(held),
                other_position=Position(position).label,
            )
            objection = Objection(
                message, Lead(say("Re-crank it"), held[0].number, "change", given={"position": position})
            )
        elif not held and (out := act.held(*OUT_OF_SERVICE, on=[ref])):
            objection = Objection(
                say(
                    "{point} is out of use under {numbers}, and is not secured. Clamp and padlock it in {position} "
                    "before a train moves over it.",
                    point=point,
                    numbers=numbers(out),
                    position=Position(position).label,
                ),
                Lead(
                    say("Secure {point}", point=lowered(point)),
                    kind="securing",
                    given={"gear": ref, "position": position},
                ),
            )
        else:
            continue
        return NOT_READY if act.party == THAT_PILOT else objection
    return None


@rule("secure-first", "GR 3.68 to 3.70", id="authority.route_is_set", on_input=True)
def route_is_set(form: "Authority", act: Act) -> Objection | None:
    """The SM states that the route is set, its gates closed and its line clear."""
    if not act["route_set"]:
        return Objection(say("Set the route to the {line}, and see that it is clear.", line=form.line))
    return None


@rule("gate-first", id="authority.gates_closed", answered_by="gate_private_number")
def gates_closed(form: "Authority", act: Act) -> Objection | None:
    """For a gate that is out of service, the gateman's private number shows that it is closed."""
    if (held := act.held(*OUT_OF_SERVICE, on=form.gates)) and not act["gate_private_number"]:
        message = say(
            "{gear} is out of use under {numbers}.", gear=sentence(act.situation.held_gear(held)), numbers=numbers(held)
        )
        return Objection(message, way_out=say("Have it closed, and give the gateman's private number."))
    return None


@rule("line-clear-first", "GR 3.70", id="authority.line_clear_obtained", answered_by="line_clear_private_number")
def line_clear_obtained(form: "Authority", act: Act) -> Objection | None:
    """A train is sent into a section that is not automatic only once Line Clear is obtained."""
    if form.section and not form.automatic and not act["line_clear_private_number"]:
        message = say("This route leads into the section {section}.", section=form.section)
        return Objection(message, way_out=say("Obtain Line Clear, and give its private number."))
    return None


@rule("retrieve-first", id="authority.taken_back", answered_by="retrieved")
def taken_back(form: "Authority", act: Act) -> Objection | None:
    """An authority that the Loco Pilot holds is not cancelled behind their back."""
    if form.state == RECEIVED and not act["retrieved"]:
        message = say("The Loco Pilot of {train} holds {number}.", train=form.train, number=form.number)
        return Objection(message, way_out=say("Tell them, and take it back, before you cancel it."))
    return None


class Authority(Procedure):
    KIND, SERIES = "authority", "TA"
    TITLE, REGISTER = "Authority T/369(3b)", "Authority"
    STATES = {ISSUED: "Issued", RECEIVED: "With the Loco Pilot", PASSED: "Train passed", CANCELLED: "Cancelled"}
    PATH = (*OPEN, PASSED)
    ENDINGS = (PASSED, CANCELLED)
    HANDED_OVER = ALERTS = True
    CHOSEN_FIRST = "route"
    OUTSIDE_COLUMNS = (
        *("route", "train", "loco_pilot", "signal", "signal_words", "line", "line_number", "points", "gates"),
        *("section", "automatic", "line_clear_private_number", "first_written"),
    )
    OUTSIDE_STEPS = {"open": ("route", "train"), "receive": (), "hand_over": ("to",), "train_passed": (), "cancel": ()}
    API_FIELDS = (
        *("route", "train", "loco_pilot", "gate_private_number", "line_clear_private_number", "signal"),
        *("signal_words", "line", "line_number", "points", "far_ends", "gates", "section", "automatic", "defects"),
        *("line_verified_by", "first_written", "passed_at"),
    )

    route = models.CharField(max_length=62)
    train = models.CharField(max_length=40)
    loco_pilot = models.CharField(max_length=60, blank=True)
    gate_private_number = models.CharField(max_length=40, blank=True)
    line_clear_private_number = models.CharField(max_length=40, blank=True)
    # The route as it was on the day, since the network may be loaded again.
    signal = models.CharField(max_length=62)
    signal_words = models.CharField(max_length=200, blank=True)
    line = models.CharField(max_length=100)
    line_number = models.PositiveSmallIntegerField(null=True)
    points = models.JSONField(default=dict, help_text="Each listed end, with its position")
    far_ends = models.JSONField(default=dict, help_text="The other ends of its crossovers, likewise")
    gates = models.JSONField(default=list)
    section = models.CharField(max_length=21, blank=True)
    automatic = models.BooleanField(default=False)
    defects = models.JSONField(default=list, help_text="The route's gear that was out of service at its issue")
    line_verified_by = models.CharField(max_length=200, blank=True)
    first_written = models.JSONField(default=dict, help_text="What each corrected column first held")
    passed_at = models.DateTimeField(null=True)

    @step(
        NEW,
        to=ISSUED,
        by=STATION_MASTER,
        signed=True,
        label="Issue the authority",
        done="Authority issued",
        cites="GR 3.68(1)(c); SR 3.68(1)(ii)",
        takes={
            "route": RouteRef("Route"),
            "train": Code("Train"),
            "route_set": YesNo(ROUTE_SET),
            "gate_private_number": Code("Gateman's private number", optional=True),
            "line_clear_private_number": Code("Line Clear private number", optional=True),
            "line_verified_by": Text(
                "Who has seen that the line is clear", optional=True, hint="A name. The panel cannot show it."
            ),
            "loco_pilot": UserName("Send it to a Loco Pilot's phone", Role.LOCO_PILOT, rare=True),
        },
        rules=[
            has_a_defect,
            no_conflict,
            no_point_suspect,
            points_secured,
            route_is_set,
            gates_closed,
            line_clear_obtained,
        ],
        keeps=["train", "loco_pilot", "gate_private_number", "line_clear_private_number", "line_verified_by"],
    )
    def open(self, act: Act) -> None:
        """I authorise this train to pass the signal at ON."""
        self.shown_to = self.loco_pilot
        if self.detection_lost and not self.line_verified_by:
            act.flag(Flag.LINE_NOT_VERIFIED)
        act.link(*(holding.number for holding in act.held(*OUT_OF_SERVICE, Held.SECURED)))
        self._tell_pilot(act, say("An authority waits for your signature."))
        if held := act.held(Held.WORKED_ON):
            text = say(
                "Train {train} is authorised past {gear}. Stand clear.",
                train=self.train,
                gear=act.situation.held_gear(held),
            )
            act.advise(Role.MAINTAINER, text=text, urgent=True, event=say("Train coming: stand clear"))

    @step(
        ISSUED,
        to=RECEIVED,
        by=THAT_PILOT,
        signed=True,
        label="Receive the authority",
        done="Received",
        cites="SR 3.68(1)(ii)",
        rules=[no_point_suspect, points_secured],
    )
    def receive(self, act: Act) -> None:
        """I have read this authority. It is for my train, this signal and this line only."""
        act.advise(Role.STATION_MASTER, text=say("The Loco Pilot has signed for the authority."))

    @step(
        ISSUED,
        to=RECEIVED,
        by=STATION_MASTER,
        label="Paper copy handed over",
        done="Handed over",
        cites="SR 3.68(1)(ii)",
        takes={"to": Text("Handed to")},
        rules=[no_point_suspect, points_secured],
    )
    def hand_over(self, act: Act) -> None:
        pass

    @step(
        OPEN,
        to=PASSED,
        by=STATION_MASTER,
        label="The train has passed",
        done="Train passed",
        cites=OURS,
        stamps="passed_at",
    )
    def train_passed(self, act: Act) -> None:
        if self.state == ISSUED:
            act.flag(Flag.NOT_RECEIVED)

    @step(
        OPEN,
        to=CANCELLED,
        by=STATION_MASTER,
        signed=True,
        label="Cancel the authority",
        done="Cancelled",
        cites=OURS,
        takes={"reason": Prose("Reason"), "retrieved": YesNo("Taken back from the Loco Pilot?", optional=True)},
        rules=[taken_back],
    )
    def cancel(self, act: Act) -> None:
        """I cancel this authority. The Loco Pilot does not hold it."""
        self._tell_pilot(act, say("This authority is cancelled. Do not act on it."), urgent=True)

    @step(OPEN, done="A point on the route gave trouble")
    def route_changed(self, act: Act) -> None:
        cause = act.caused_by.record if act.caused_by else self
        act.flag(Flag.ROUTE_CHANGED)
        act.link(cause.number)
        text = say(
            "{about}: reported under {number}, and train {train} is authorised over it.",
            about=cause.about,
            number=cause.number,
            train=self.train,
        )
        text = joined([say("Stop the train if you can."), text])
        act.advise(Role.STATION_MASTER, text=text, urgent=True, event=say("Stop the train: point trouble"))

    def locate(self, act: Act) -> None:
        yard, route = act.yard, act.yard.route(act["route"])
        assert route is not None
        signal, section = yard.gear(route.signal), yard.section(route.section_id or "")
        self.station_id, self.stations = route.station_id, [route.station_id]
        self.route, self.line, self.line_number = route.ref, route.line, route.line_number
        self.signal, self.signal_words = route.signal, signal.description if signal else ""
        self.points = route.points
        ends = {end: position for ref, position in route.points.items() for end in yard.whole(ref)}
        self.far_ends = {end: position for end, position in ends.items() if end not in self.points}
        self.gates = [ref for ref in route.other_gear if yard.is_a(ref, GearKind.GATE)]
        self.section, self.automatic = route.section_id or "", bool(section and section.working == Working.AUTOMATIC)
        self.covers = [route.signal, *ends, *route.other_gear]
        self.about = say("Signal {route}", route=route)
        self.defects = defects_on(act.situation, self.covers)

    @property
    def detection_lost(self) -> bool:
        """The panel cannot show that this line is clear, so someone must have seen it. This is our own rule."""
        return any(each["kind"] in (GearKind.TRACK_CIRCUIT, GearKind.AXLE_COUNTER) for each in self.defects)

    def unasked(self, step: str) -> tuple[str, ...]:
        return () if self.detection_lost else ("line_verified_by",)

    def positions(self) -> dict[str, str]:
        return {**self.points, **self.far_ends}

    def holds(self) -> Iterator[Claim]:
        if not self.has_ended:
            yield from (Claim(Held.AUTHORISED, ref, position) for ref, position in self.positions().items())
            yield from (Claim(Held.ON_ROUTE, ref, self.train) for ref in self.covers if ref not in self.positions())

    def cautions(self, step: str, situation: Situation) -> Iterator[str]:
        for each in defects_on(situation, self.covers) if step in ("open", "hand_over") else ():
            yield say(
                "On this route, {gear} is {status} under {numbers}.",
                gear=situation.named([each["gear"]]),
                status=lowered(Status(each["status"]).label),
                numbers=listed(each["numbers"]),
            )
        if step in ("open", "hand_over") and (held := situation.on(self.covers, Held.WORKED_ON)):
            yield say(
                "Staff may be at work on {gear}, under {numbers}. Warn them before the train moves.",
                gear=situation.held_gear(held),
                numbers=numbers(held),
            )
        if step == "correct" and not self.has_ended:
            yield say(
                "This is only for a slip of the pen. For another train, cancel the authority and issue a new one."
            )

    def due(self, situation: Situation) -> Iterator[Due]:
        if self.state == ISSUED:
            if self.loco_pilot:
                yield self.owed(THAT_PILOT, say("Read the authority, and sign for it."), "receive")
            yield self.owed(
                STATION_MASTER, say("Get the authority to the Loco Pilot of {train}.", train=self.train), "hand_over"
            )
        elif self.state == RECEIVED:
            yield self.owed(
                STATION_MASTER, say("Say when {train} has passed, complete.", train=self.train), "train_passed"
            )

    def before_correction(self, column: str, act: Act) -> None:
        if column in self.OUTSIDE_COLUMNS:
            self.first_written.setdefault(column, getattr(self, column))
        if column in (*self.OUTSIDE_COLUMNS, "at"):
            self._tell_pilot(act, say("This authority has been corrected. Read it again."), urgent=not self.has_ended)

    def summary(self) -> str:
        if first := self.first_written.get("train"):
            return say("Train {train} (corrected from {first}).", train=self.train, first=first)
        return say("Train {train}.", train=self.train)

    def _tell_pilot(self, act: Act, text: str, urgent: bool = False) -> None:
        if self.loco_pilot:
            act.advise(Role.LOCO_PILOT, user=self.loco_pilot, text=text, urgent=urgent)


def defects_on(situation: Situation, refs: list[str]) -> list[dict[str, Any]]:
    return [
        {"gear": ref, "kind": gear.kind, "status": situation.status(ref).value, "numbers": [h.number for h in held]}
        for ref in refs
        if (held := situation.on([ref], *OUT_OF_SERVICE)) and (gear := situation.yard.gear(ref))
    ]


def is_barred(situation: Situation, route: Route) -> bool:
    """Whether a recorded defect stops this route's signal from being taken OFF for it."""
    return situation.kept_at_on(route.signal) or bool(situation.on(route.other_gear, *OUT_OF_SERVICE))


def open_authorities(situation: Situation, station: str) -> list[Authority]:
    held = situation.at(station, Held.OPEN)
    return situation.records(Authority, (holding.number for holding in held if holding.kind == Authority.KIND))


@follows(obstruction.Obstruction, obstruction.SUSPECTED)
@follows(failure.Failure, failure.ISSUED)
def mind_the_route(act: Act) -> None:
    if act.step.name == "open":
        for form in act.situation.records(Authority, (holding.number for holding in act.held(Held.AUTHORISED))):
            act.cause(form, "route_changed")
