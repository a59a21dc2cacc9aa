"""Form T/369(3b), to pass a defective signal at ON (GR 3.68 to 3.70; SR 3.68(1)(ii))."""

from collections.abc import Iterator

from django.db import models

from workflows.engine.act import Act
from workflows.engine.actor import STATION_MASTER, THAT_PILOT
from workflows.engine.flags import Flag
from workflows.engine.inputs import Code
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import Due
from workflows.engine.rules import OURS, Objection, rule
from workflows.engine.situation import Situation, numbers
from workflows.engine.steps import step
from workflows.network.models import Route
from workflows.procedures import paper
from workflows.procedures.interlocks import NOT_READY as NOT_READY
from workflows.procedures.interlocks import line_not_suspended, suspensions_ahead
from workflows.procedures.lines import Line
from workflows.procedures.written_authority.form import CANCELLED as CANCELLED
from workflows.procedures.written_authority.form import CANCELLING, HANDED_TO, LOCO_PILOT
from workflows.procedures.written_authority.form import ISSUED as ISSUED
from workflows.procedures.written_authority.form import RECEIVED as RECEIVED
from workflows.procedures.written_authority.form import ROUTE_SET as ROUTE_SET
from workflows.procedures.written_authority.form import mind_the_route as mind_the_route
from workflows.procedures.written_authority.one_route import LINE_VERIFIED_BY, ROUTE, OverOneRoute
from workflows.procedures.written_authority.one_route import PASSED as PASSED
from workflows.procedures.written_authority.rules import POINTS, ROUTE_READY, taken_back
from workflows.procedures.written_authority.rules import gates_closed as gates_closed
from workflows.procedures.written_authority.rules import has_a_defect as has_a_defect
from workflows.procedures.written_authority.rules import no_conflict as no_conflict
from workflows.procedures.written_authority.rules import no_point_suspect as no_point_suspect
from workflows.procedures.written_authority.rules import points_secured as points_secured
from workflows.procedures.written_authority.rules import route_is_set as route_is_set
from workflows.staff.models import Role
from workflows.wording import say

OPEN = (ISSUED, RECEIVED)


@rule("line-clear-first", "GR 3.70", id="authority.line_clear_obtained", answered_by="line_clear_private_number")
def line_clear_obtained(form: "Authority", act: Act) -> Objection | None:
    """A train is sent into a section that is not automatic only once Line Clear is obtained."""
    if form.section and not form.automatic and not act["line_clear_private_number"]:
        message = say("This route leads into the section {section}.", section=form.section)
        return Objection(message, way_out=say("Obtain Line Clear, and give its private number."))
    return None


class Authority(OverOneRoute):
    KIND, SERIES = "authority", "TA"
    TITLE, REGISTER = "Authority T/369(3b)", "Authority"
    STATES = {ISSUED: "Issued", RECEIVED: "With the Loco Pilot", PASSED: "Train passed", CANCELLED: "Cancelled"}
    PATH = (*OPEN, PASSED)
    ENDINGS = (PASSED, CANCELLED)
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

    line_clear_private_number = models.CharField(max_length=40, blank=True)
    section = models.CharField(max_length=21, blank=True)
    automatic = models.BooleanField(default=False)

    @step(
        NEW,
        to=ISSUED,
        by=STATION_MASTER,
        signed=True,
        label="Issue the authority",
        done="Authority issued",
        cites="GR 3.68(1)(c); SR 3.68(1)(ii)",
        takes={
            **ROUTE,
            "line_clear_private_number": Code("Line Clear private number", optional=True),
            "line_verified_by": LINE_VERIFIED_BY,
            "loco_pilot": LOCO_PILOT,
            "paper_number": paper.BEGUN_ON,
        },
        rules=[line_not_suspended, *ROUTE_READY, line_clear_obtained, paper.not_entered_yet],
        keeps=[
            "train",
            "loco_pilot",
            "gate_private_number",
            "line_clear_private_number",
            "line_verified_by",
            "paper_number",
        ],
    )
    def open(self, act: Act) -> None:
        """I authorise this train to pass the signal at ON."""
        self.take_the_route(act)
        self.send_to_pilot(act)

    @step(
        ISSUED,
        to=RECEIVED,
        by=THAT_PILOT,
        signed=True,
        label="Receive the authority",
        done="Received",
        cites="SR 3.68(1)(ii)",
        rules=[line_not_suspended, *POINTS],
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
        takes=HANDED_TO,
        rules=[line_not_suspended, *POINTS],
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
        takes=CANCELLING,
        rules=[taken_back],
    )
    def cancel(self, act: Act) -> None:
        """I cancel this authority. The Loco Pilot does not hold it."""
        self.withdraw_from_pilot(act)

    @step(OPEN, done="A point on the route gave trouble")
    def route_changed(self, act: Act) -> None:
        self.stop_the_train(act)

    def locate(self, act: Act) -> None:
        route = self.lay(act)
        self.station_id, self.stations = route.station_id, [route.station_id]
        if section := act.yard.section(route.section_id or ""):
            self.section, self.automatic = section.code, section.is_automatic

    def cautions(self, step: str, situation: Situation) -> Iterator[str]:
        yield from super().cautions(step, situation)
        if step == "open" and self.section and not self.automatic:
            yield say(
                "GR 3.70 asks for this written authority. South Central Railway gives a paper Line Clear ticket "
                "instead: follow your station's rules on the ticket."
            )

    def due(self, situation: Situation) -> Iterator[Due]:
        if self.state == ISSUED and (suspended := suspensions_ahead(self, situation)):
            words = say(
                "Working is suspended under {numbers}. Cancel this authority: the train needs a ticket.",
                numbers=numbers(suspended),
            )
            yield self.owed(STATION_MASTER, words, "cancel")
        else:
            yield from self.delivery(STATION_MASTER)
            yield from self.passing()


def is_barred(situation: Situation, route: Route) -> bool:
    return situation.is_barred(route)


def open_authorities(situation: Situation, station: str) -> list[Authority]:
    held = situation.at(station, Held.OPEN)
    return situation.records(Authority, (holding.number for holding in held if holding.kind == Authority.KIND))


def authorities_into(line: Line, situation: Situation) -> list[Authority]:
    """The open ones whose route leads into this line."""
    forms = (form for end in line.senders for form in open_authorities(situation, end) if form.station_id == end)
    return [form for form in forms if form.section == line.section.code]
