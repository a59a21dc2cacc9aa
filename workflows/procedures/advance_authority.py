"""Form T/369(1), given in rear of a defective signal (GR 3.69(3)(a) and 3.80(2); South Central Railway's SR 3.69.1).

The train need not stop at the signal for a form, so its route is ready, and held, before it leaves the station in rear.
"""

from collections.abc import Iterator

from django.db import models

from workflows.engine.act import Act
from workflows.engine.actor import OTHER_SM, STATION_MASTER, THAT_PILOT
from workflows.engine.escalation import Escalation
from workflows.engine.flags import Flag
from workflows.engine.groups import Group
from workflows.engine.inputs import Option
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import Due, link_to_record
from workflows.engine.references import RecordId, RouteRef
from workflows.engine.refusals import WRONG_STATE, Lead, Refused
from workflows.engine.rules import OURS, Objection, rule
from workflows.engine.situation import Claim, Situation
from workflows.engine.steps import step
from workflows.network.models import name_of
from workflows.procedures import paper
from workflows.procedures.lines import SCR
from workflows.procedures.rear_warning import WARNING, RearWarning
from workflows.procedures.written_authority.form import CANCELLED, CANCELLING, HANDED_TO, ISSUED, LOCO_PILOT, RECEIVED
from workflows.procedures.written_authority.one_route import LINE_VERIFIED_BY, PASSED, ROUTE, OverOneRoute
from workflows.procedures.written_authority.rules import POINTS, ROUTE_READY, taken_back
from workflows.staff.models import Role
from workflows.wording import say

READY = "route_ready"
OPEN = (READY, ISSUED, RECEIVED)
SOURCE = f"{SCR} SR 3.69.1"


@rule(WRONG_STATE, "GR 3.69(2)", id="advance_authority.rear_is_warning")
def rear_is_warning(form: "AdvanceAuthority", act: Act) -> Objection | None:
    """A train is warned only from when the station in rear has acknowledged, until the warning is called off."""
    if not form.is_under_a_warning(act.situation):
        message = say("Trains are not being warned under {number}.", number=form.rear_warning_id)
        return Objection(message, Lead.to(str(form.rear_warning_id)))
    return None


class WarnedRoute(RouteRef):
    def offer(self, act: Act, station: str) -> list[Option]:
        warned = {each.on for each in act.situation.at(station, Held.WARNED_OF)}
        routes = (route for route in act.yard.routes_at(station) if route.signal in warned and not route.section_id)
        return [Option(route.ref, str(route)) for route in routes if act.situation.is_barred(route)]


class AdvanceAuthority(OverOneRoute):
    KIND, SERIES = "advance-authority", "AA"
    TITLE, REGISTER = "Advance authority T/369(1)", "Advance authority"
    GROUP = Group.REAR_WARNING
    STATES = {
        READY: "Route ready",
        ISSUED: "Issued in rear",
        RECEIVED: "With the Loco Pilot",
        PASSED: "Train passed",
        CANCELLED: "Cancelled",
    }
    PATH = (*OPEN, PASSED)
    ENDINGS = (PASSED, CANCELLED)
    CHOSEN_FIRST = "route"
    ESCALATIONS = (
        Escalation(
            "advance_authority_open",
            "A route is still held for a train that is warned in rear.",
            event="Route still held",
            minutes=60,
            to=(Role.STATION_MASTER, Role.SECTION_CONTROLLER),
        ),
    )
    OUTSIDE_COLUMNS = (
        *("route", "train", "loco_pilot", "signal", "signal_words", "line", "line_number", "points", "gates"),
        *("rear", "first_written"),
    )
    OUTSIDE_STEPS = {
        "open": ("route", "train"),
        "issue": (),
        "receive": (),
        "hand_over": ("to",),
        "train_passed": (),
        "cancel": (),
    }
    API_FIELDS = (
        *("rear_warning", "rear", "route", "train", "loco_pilot", "gate_private_number", "signal", "signal_words"),
        *("line", "line_number", "points", "far_ends", "gates", "defects", "line_verified_by", "first_written"),
        *("issued_at", "passed_at"),
    )

    rear_warning = link_to_record("The warning under which the station in rear issues it")
    rear = models.CharField(max_length=10, help_text="That station")
    issued_at = models.DateTimeField(null=True)

    @step(
        NEW,
        to=READY,
        by=STATION_MASTER,
        signed=True,
        label="The route is ready",
        done="Route ready",
        cites="GR 3.69(3)(a)",
        takes={
            "rear_warning": RecordId("Warning in rear", RearWarning.KIND),
            **ROUTE,
            "route": WarnedRoute("Route"),
            "line_verified_by": LINE_VERIFIED_BY,
            "paper_number": paper.BEGUN_ON,
        },
        rules=[rear_is_warning, *ROUTE_READY, paper.not_entered_yet],
        keeps=["train", "gate_private_number", "line_verified_by", "paper_number"],
    )
    def open(self, act: Act) -> None:
        """The route is ready for this train, and will stay so. The station in rear may warn it and send it."""
        warning = act.situation.record(RearWarning, str(self.rear_warning_id))
        act.link(warning.number, *(holding.number for holding in warning.defects(act.situation)))
        self.take_the_route(act)
        act.advise_other_end(say("The route is ready for {train}. Issue its T/369(1).", train=self.train))

    @step(
        READY,
        to=ISSUED,
        by=OTHER_SM,
        signed=True,
        relayable=True,
        label="Issue T/369(1)",
        done="Issued in rear",
        cites=SOURCE,
        takes={"loco_pilot": LOCO_PILOT},
        rules=[rear_is_warning, *POINTS],
        keeps=["loco_pilot"],
        stamps="issued_at",
    )
    def issue(self, act: Act) -> None:
        """This train is warned of the signal, and may pass it at ON on a hand signal given at its post."""
        self.send_to_pilot(act)
        if not act.relayed:
            text = say("Train {train} is warned. Have the hand signaller at the post.", train=self.train)
            act.advise(Role.STATION_MASTER, text=text)

    @step(
        ISSUED,
        to=RECEIVED,
        by=THAT_PILOT,
        signed=True,
        label="Receive the authority",
        done="Received",
        cites=SOURCE,
        rules=POINTS,
    )
    def receive(self, act: Act) -> None:
        """I have read this authority. It is for my train, this signal and this line only."""
        for station in (self.station_id, self.rear):
            act.advise(Role.STATION_MASTER, station=station, text=say("The Loco Pilot has signed for the authority."))

    @step(
        ISSUED,
        to=RECEIVED,
        by=OTHER_SM,
        relayable=True,
        label="Paper copy handed over",
        done="Handed over",
        cites=SOURCE,
        takes=HANDED_TO,
        rules=POINTS,
    )
    def hand_over(self, act: Act) -> None:
        pass

    @step(
        [ISSUED, RECEIVED],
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
        takes=CANCELLING,
        rules=[taken_back],
    )
    def cancel(self, act: Act) -> None:
        """I cancel this authority. The Loco Pilot does not hold it."""
        self.withdraw_from_pilot(act)
        text = say("The T/369(1) of {train} is cancelled: {reason}", train=self.train, reason=act["reason"])
        act.advise_other_end(text, urgent=True)

    @step(OPEN, done="A point on the route gave trouble")
    def route_changed(self, act: Act) -> None:
        self.stop_the_train(act, self.rear)

    def locate(self, act: Act) -> None:
        if not act["rear_warning"]:
            raise Refused.invalid(rear_warning=say("No warning in rear is open for this signal."))
        self.rear_warning_id = act.situation.archive.number_of(RearWarning.KIND, act["rear_warning"])
        warning = act.situation.record(RearWarning, str(self.rear_warning_id))
        self.station_id, self.rear, self.stations = warning.station_id, warning.rear, list(warning.stations)
        if not STATION_MASTER.role_of(act.actor, self):
            return  # They are refused next, and learn nothing of a warning that they may not see.
        route = self.lay(act)
        if route.signal != warning.gear:
            words = say("{value} is not a route from signal {name}.", value=route.ref, name=name_of(warning.gear))
            raise Refused.invalid(route=words)
        if route.section_id:
            words = say("{value} leads into a section. T/369(1) is for receiving a train.", value=route.ref)
            raise Refused.invalid(route=words)

    @property
    def other_ends(self) -> list[str]:
        """A third station sees it if its route lists gear in another section, and has no part in it."""
        return [self.rear]

    def is_under_a_warning(self, situation: Situation) -> bool:
        held = situation.on([self.signal], Held.WARNED_OF)
        return any((each.number, each.state) == (self.rear_warning_id, WARNING) for each in held)

    def holds(self) -> Iterator[Claim]:
        yield from super().holds()
        if self.state in (ISSUED, RECEIVED):
            yield Claim(Held.TRAIN_WARNED, self.signal, self.train)

    def due(self, situation: Situation) -> Iterator[Due]:
        if self.state == READY and not self.is_under_a_warning(situation):
            yield self.owed(STATION_MASTER, say("The warning is called off. Cancel this, to free its route."), "cancel")
        elif self.state == READY:
            yield self.owed(OTHER_SM, say("Stop {train}, and issue its T/369(1).", train=self.train), "issue")
            yield self.by_phone("issue")
        elif self.state == ISSUED:
            yield from self.delivery(OTHER_SM)
            yield self.by_phone("hand_over")
        yield from self.passing()

    def cautions(self, step: str, situation: Situation) -> Iterator[str]:
        yield from super().cautions(step, situation)
        if step == "open":
            yield say("A hand signaller in uniform must be at the post. With no hand signal, the train will stop.")
        if step == "cancel" and self.state == ISSUED:
            yield say("Ring {station} first. The form may have gone to the Loco Pilot.", station=self.rear)
