"""A ticket's steps."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.db import models

from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.actor import OTHER_SM, STATION_MASTER, THAT_PILOT
from workflows.engine.escalation import Escalation
from workflows.engine.flags import Flag
from workflows.engine.groups import Group
from workflows.engine.inputs import Choice, Code, Option, Several, Text, YesNo
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import Due, link_to_record
from workflows.engine.references import RouteRef, SectionRef
from workflows.engine.rules import OURS
from workflows.engine.situation import Claim, Situation
from workflows.engine.steps import step
from workflows.network.models import SIGNALS, Route
from workflows.network.yard import Yard
from workflows.procedures import paper
from workflows.procedures.line_clear import COMPLETE, REASON, is_complete, no_reset_agreed
from workflows.procedures.lines import Line, section_named
from workflows.procedures.suspension import Suspension
from workflows.procedures.suspension.terms import SR
from workflows.procedures.ticket import guidance, rules
from workflows.procedures.ticket.terms import (
    ARRIVED,
    ASKED,
    DECLINED,
    ENTERED,
    GRANTED,
    HAS_THE_LINE,
    RETURNED,
    UpOrDown,
    form_name,
)
from workflows.procedures.train_working import is_named_an_approach
from workflows.procedures.written_authority.form import (
    CANCELLED,
    CANCELLING,
    GATE_NUMBER,
    HANDED_TO,
    ISSUED,
    LOCO_PILOT,
    RECEIVED,
    ROUTE_SET,
    WrittenAuthority,
)
from workflows.procedures.written_authority.rules import POINTS, gates_closed, no_conflict, taken_back
from workflows.procedures.written_authority.way import Way
from workflows.staff.models import Role
from workflows.wording import say


class Routes(Several):
    control = "choice"

    def offer(self, act: Act, station: str) -> list[Option]:
        leaving = (None, getattr(act.record, "section", None))
        routes = (route for route in act.yard.routes_at(station) if route.section_id in leaving)
        return [Option(route.ref, str(route)) for route in routes if not is_named_an_approach(act.yard, route.signal)]


class Ticket(WrittenAuthority):
    KIND, SERIES = "ticket", "TK"
    TITLE, REGISTER = "Line Clear ticket", "Ticket"
    GROUP = Group.SUSPENSION
    STATES = {
        ASKED: "Asked",
        GRANTED: "Granted",
        ISSUED: "Issued",
        RECEIVED: "With the Loco Pilot",
        ENTERED: "Train in the section",
        ARRIVED: "Arrived complete",
        RETURNED: "Came back complete",
        DECLINED: "Declined",
        CANCELLED: "Cancelled",
    }
    PATH = (ASKED, *HAS_THE_LINE, ARRIVED)
    ENDINGS = (ARRIVED, RETURNED, DECLINED, CANCELLED)
    # The two SMs are on the telephone to each other, and each train would send them several messages.
    ALERTS = False
    CHOSEN_FIRST = "section"
    ESCALATIONS = (
        Escalation(
            "ticket_train_overdue",
            "A train that left on a ticket has not been reported in.",
            event="Train not reported in",
            minutes=60,
            to=(Role.STATION_MASTER, Role.SECTION_CONTROLLER),
            applies=lambda ticket: ticket.state == ENTERED,
        ),
    )
    OUTSIDE_COLUMNS = (
        *("section", "towards", "automatic", "train", "direction", "private_number", "routes", "signals", "points"),
        *("gates", "first_train", "train_manager", "loco_pilot", "first_written"),
    )
    OUTSIDE_STEPS = {
        "open": ("section", "train", "direction"),
        "grant": ("private_number",),
        "issue": ("routes", "train_manager"),
        "receive": (),
        "hand_over": ("to",),
        "enter": (),
        "arrive": (),
        "come_back": (),
        "cancel": (),
    }
    API_FIELDS = (
        *("suspension", "section", "towards", "automatic", "train", "direction", "private_number", "routes"),
        *("signals", "points", "far_ends", "gates", "defects", "gate_private_number", "first_train", "train_manager"),
        *("loco_pilot", "first_written", "granted_at", "issued_at", "entered_at", "arrived_at"),
    )

    suspension = link_to_record("The suspension under which it was granted, or until then asked")
    section = models.CharField(max_length=21)
    towards = models.CharField(max_length=10, help_text="The station that grants it")
    automatic = models.BooleanField(default=False)
    direction = models.CharField(max_length=4, choices=UpOrDown, help_text="It only picks the form")
    private_number = models.CharField(max_length=40, blank=True)
    routes = models.JSONField(default=list)
    signals = models.JSONField(default=list, help_text="Each to be passed at ON, with its words, and a route's line")
    first_train = models.BooleanField(default=True, help_text="No ticket from this end had arrived at its issue")
    train_manager = models.CharField(max_length=200, blank=True)
    granted_at = models.DateTimeField(null=True)
    issued_at = models.DateTimeField(null=True)
    entered_at = models.DateTimeField(null=True)
    arrived_at = models.DateTimeField(null=True)

    @step(
        NEW,
        to=ASKED,
        by=STATION_MASTER,
        label="Ask Line Clear",
        done="Line Clear asked",
        cites=f"GR 14.13; {SR}, para 2",
        takes={
            "section": SectionRef("Section"),
            "train": Code("Train"),
            "direction": Choice("Direction", UpOrDown),
            "paper_number": paper.BEGUN_ON,
        },
        rules=[rules.line_is_suspended, paper.not_entered_yet],
        keeps=["train", "direction", "paper_number"],
    )
    def open(self, act: Act) -> None:
        self._come_under_the_suspension(act)
        act.advise_other_end(say("Line Clear is asked for {train}.", train=self.train))

    @step(
        ASKED,
        to=GRANTED,
        by=OTHER_SM,
        signed=True,
        relayable=True,
        label="Grant Line Clear",
        done="Line Clear granted",
        cites=f"{SR}, para 3",
        takes={
            "last_train_complete": YesNo("Has the last train arrived complete?"),
            "private_number": Code("Private number"),
        },
        rules=[
            rules.line_is_suspended,
            rules.last_train_is_in,
            rules.one_train_on_the_line,
            rules.no_authority_into_the_line,
            no_reset_agreed,
        ],
        keeps=["private_number"],
        stamps="granted_at",
    )
    def grant(self, act: Act) -> None:
        """The receiving end grants Line Clear. Its reception signal is at ON; its line, points and gates are ready."""
        self._come_under_the_suspension(act)
        act.advise_other_end(say("Line Clear is granted for {train}.", train=self.train))

    @step(
        GRANTED,
        to=ISSUED,
        by=STATION_MASTER,
        signed=True,
        label="Issue the ticket",
        done="Ticket issued",
        cites=f"GR 14.25; {SR}, paras 4 and 5",
        takes={
            "routes": Routes("Routes passed at ON in leaving", RouteRef("Route"), optional=True),
            "route_set": YesNo(ROUTE_SET),
            "gate_private_number": GATE_NUMBER,
            "train_manager": Text("Train Manager", optional=True, hint="Their name."),
            "loco_pilot": LOCO_PILOT,
        },
        settles=rules.routes_lead_out,
        rules=[
            rules.route_is_set,
            no_conflict,
            *POINTS,
            gates_closed,
            rules.no_point_loose,
            rules.train_manager_named,
        ],
        keeps=["routes", "gate_private_number", "train_manager", "loco_pilot"],
        stamps="issued_at",
    )
    def issue(self, act: Act) -> None:
        """I have Line Clear for this train. I authorise it to proceed, passing at ON the signals on this ticket."""
        self.keep(self.way_asked(act), act.situation)
        self.signals = list(self._signals_to_pass(act.yard, rules.routes_named(act)))
        self.first_train = not any(self.station_id in each.arrived_from for each in self.suspensions(act.situation))
        self.take_the_route(act)
        self.send_to_pilot(act)

    @step(
        ISSUED,
        to=RECEIVED,
        by=THAT_PILOT,
        signed=True,
        label="Receive the authority",
        done="Received",
        cites=f"{SR}, para 5",
        rules=[*POINTS, rules.no_point_loose],
    )
    def receive(self, act: Act) -> None:
        """I have read this ticket. It is for my train, and this section only."""
        act.advise(Role.STATION_MASTER, text=say("The Loco Pilot has signed for the authority."))

    @step(
        ISSUED,
        to=RECEIVED,
        by=STATION_MASTER,
        label="Paper copy handed over",
        done="Handed over",
        cites=f"{SR}, para 5",
        takes=HANDED_TO,
        rules=[*POINTS, rules.no_point_loose],
    )
    def hand_over(self, act: Act) -> None:
        pass

    @step(
        [ISSUED, RECEIVED],
        to=ENTERED,
        by=STATION_MASTER,
        label="The train has entered",
        done="Entered",
        cites=f"{SR}, para 8",
        stamps="entered_at",
    )
    def enter(self, act: Act) -> None:
        if self.state == ISSUED:
            act.flag(Flag.NOT_RECEIVED)
        act.advise_other_end(say("Train {train} has entered the section.", train=self.train))

    @step(
        ENTERED,
        to=ARRIVED,
        by=OTHER_SM,
        relayable=True,
        label="The train has arrived",
        done="Arrived",
        cites=f"{SR}, para 8",
        takes=COMPLETE,
        rules=[is_complete],
        stamps="arrived_at",
    )
    def arrive(self, act: Act) -> None:
        act.advise_other_end(say("Train {train} has arrived, complete.", train=self.train))
        for suspension in self.suspensions(act.situation):
            if self.station_id not in suspension.arrived_from:
                act.cause(suspension, "first_train_in", train=self.train)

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
        text = say("Train {train} has come back: {reason}", train=self.train, reason=act["reason"])
        act.advise_other_end(text)
        act.advise(Role.SECTION_CONTROLLER, text=text)

    @step(ASKED, to=DECLINED, by=OTHER_SM, label="Decline", done="Declined", cites=OURS, takes=REASON)
    def decline(self, act: Act) -> None:
        text = say("Line Clear for {train} is declined: {reason}", train=self.train, reason=act["reason"])
        act.advise_other_end(text, urgent=True)

    @step(
        [ASKED, GRANTED, ISSUED, RECEIVED],
        to=CANCELLED,
        by=STATION_MASTER,
        signed=True,
        label="Cancel the ticket",
        done="Cancelled",
        cites=OURS,
        takes=CANCELLING,
        rules=[taken_back],
    )
    def cancel(self, act: Act) -> None:
        """I cancel this ticket. The train has not left, and its Loco Pilot does not hold it."""
        self.withdraw_from_pilot(act)
        text = say("Line Clear for {train} is cancelled: {reason}", train=self.train, reason=act["reason"])
        act.advise_other_end(text)

    @step([ISSUED, RECEIVED, ENTERED], done="A point on the route gave trouble")
    def route_changed(self, act: Act) -> None:
        self.stop_the_train(act, self.towards)

    def locate(self, act: Act) -> None:
        placing.place_in_section(act)
        self.section, self.towards = act["section"], self.stations[1]
        self.automatic = section_named(act.yard, self.section).is_automatic
        self.about = say("Line Clear from {start} to {end}", start=self.station_id, end=self.towards)

    @property
    def other_ends(self) -> list[str]:
        """A third station sees it if a route lists gear in another section, and has no part in it."""
        return [self.towards]

    @property
    def form(self) -> str:
        return form_name(self.automatic, self.direction)

    def line(self, yard: Yard) -> Line:
        return Line.leaving(section_named(yard, self.section), self.station_id)

    def suspensions(self, situation: Situation) -> list[Suspension]:
        held = self.line(situation.yard).suspensions(situation)
        return situation.records(Suspension, (each.number for each in held))

    def way(self) -> Way:
        own = [each for each in self.signals if each["line"]]
        signals, lines = [each["signal"] for each in own], [each["line"] for each in own]
        return Way(self.station_id, signals, lines, self.points, self.far_ends, self.gates, self.covers)

    def way_asked(self, act: Act) -> Way:
        return Way.over(rules.routes_named(act), act.yard) if act.step.name == "issue" else self.way()

    def way_held(self) -> Way:
        return self.way().within(self.section) if self.state == ENTERED else super().way_held()

    def holds(self) -> Iterator[Claim]:
        yield from super().holds()
        if self.state in HAS_THE_LINE:
            yield Claim(Held.TICKET, self.section, self.train)

    def due(self, situation: Situation) -> Iterator[Due]:
        return guidance.guidance(self, situation)

    def cautions(self, step: str, situation: Situation) -> Iterator[str]:
        yield from super().cautions(step, situation)
        yield from guidance.cautions(self, step, situation)

    def before_correction(self, column: str, act: Act) -> None:
        super().before_correction(column, act)
        if column == "private_number" and not self.has_ended:
            words = say("The private number is {private_number}, and not {first}.")
            act.advise_both_ends(words.given(private_number=act["value"], first=self.private_number), urgent=True)

    def suggest(self, step: str, given: Mapping[str, Any], situation: Situation) -> dict[str, Any]:
        """The last stop signal is at ON for every train, so its route is named if it has only one."""
        if step != "issue":
            return {}
        out = [route.ref for route in situation.yard.routes_at(self.station_id) if route.section_id == self.section]
        return {"routes": out[0]} if len(out) == 1 else {}

    def unasked(self, step: str) -> tuple[str, ...]:
        return () if self.automatic else ("train_manager",)

    def _come_under_the_suspension(self, act: Act) -> None:
        # A ticket may be asked for under one suspension, and granted under the next.
        for holding in self.line(act.yard).suspensions(act.situation):
            self.suspension_id = holding.number
            act.link(holding.number)

    def _signals_to_pass(self, yard: Yard, routes: list[Route]) -> Iterator[dict[str, str]]:
        """Those of its routes, then each in the section that faces the train, whether or not it has failed."""
        for route in routes:
            signal = yard.gear(route.signal)
            yield {"signal": route.signal, "words": signal.description if signal else "", "line": route.line}
        for gear in yard.gear_in(self.section):
            if gear.kind in SIGNALS and gear.towards != self.station_id:
                yield {"signal": gear.ref, "words": gear.description, "line": ""}
