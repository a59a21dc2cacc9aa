"""A Loco Pilot's report of a signal (JPO 02/2024 step 1; GR 3.68(2))."""

from collections.abc import Iterator

from django.db import models

from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.actor import ANY_PILOT, ANY_SM, STATION_MASTER
from workflows.engine.escalation import Escalation
from workflows.engine.flags import Flag
from workflows.engine.inputs import Choice, Code, Measure, Prose, Text
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import Due, Procedure
from workflows.engine.references import GearRef
from workflows.engine.refusals import Lead, Refused
from workflows.engine.rules import OURS
from workflows.engine.situation import Situation
from workflows.engine.steps import step
from workflows.network.models import AUTOMATIC_SIGNALS, SIGNALS, GearKind
from workflows.staff.models import Role
from workflows.wording import Terms, joined, lowered, say

REPORTED, ACKNOWLEDGED = "reported", "acknowledged"


class View(Terms):
    CLEAR = "clear"
    OBSTRUCTED = "obstructed"


class Speed(Measure):
    most = 300


def who_saw_it(act: Act) -> None:
    if act.actor.on_duty_at and not act["reported_by"]:
        raise Refused.invalid(reported_by=say("Say who reported it to you."))
    if not act.actor.on_duty_at and Role.LOCO_PILOT in act.actor.roles:
        act.stated.pop("reported_by", None)
        if not act["train"]:
            raise Refused.invalid(train=say("This is required."))


class Report(Procedure):
    KIND, SERIES = "report", "LR"
    TITLE, REGISTER = "Loco Pilot's report", "Loco Pilots' reports"
    STATES = {REPORTED: "Reported", ACKNOWLEDGED: "Acknowledged by the SM"}
    PATH = (REPORTED, ACKNOWLEDGED)
    ENDINGS = (ACKNOWLEDGED,)
    ESCALATIONS = (
        Escalation(
            "report_unanswered",
            "A report of a signal has not been acknowledged.",
            minutes=5,
            to=(Role.STATION_MASTER, Role.SECTION_CONTROLLER),
        ),
    )
    OUTSIDE_COLUMNS = ("gear", "train", "view", "speed", "details")
    OUTSIDE_FLAGS = (Flag.OVER_SPEED, Flag.LATE_ENTRY)
    OUTSIDE_STEPS = {"open": OUTSIDE_COLUMNS, "acknowledge": ()}
    API_FIELDS = ("gear", "train", "view", "speed", "details", "reported_by")

    gear = models.CharField(max_length=62)
    train = models.CharField(max_length=40, blank=True)
    view = models.CharField(max_length=12, choices=View, blank=True)
    speed = models.FloatField(null=True)
    details = models.TextField(blank=True)
    reported_by = models.CharField(max_length=200, blank=True)

    @step(
        NEW,
        to=REPORTED,
        by=[ANY_SM, ANY_PILOT],
        label="Report a signal",
        done="Signal reported",
        cites="JPO 02/2024 step 1; GR 3.68(2)",
        takes={
            "gear": GearRef("Signal", *SIGNALS),
            "reported_by": Text("Reported to you by", optional=True, hint="A Loco Pilot, Guard or other staff."),
            "train": Code("Train", optional=True),
            "view": Choice("View ahead", View, optional=True),
            "speed": Speed("Speed past it, in km/h", optional=True),
            "details": Prose("What was seen", optional=True),
        },
        settles=who_saw_it,
        keeps=["gear", "reported_by", "train", "view", "speed", "details"],
    )
    def open(self, act: Act) -> None:
        self.shown_to = act.actor.user
        act.advise(Role.STATION_MASTER, text=say("A signal has been reported."))
        if act.party == ANY_SM and act.actor.on_duty_at != self.station_id:
            act.advise(
                Role.SECTION_CONTROLLER,
                text=say("Reported to the SM at {on_duty_at} (GR 3.68(2)).", on_duty_at=act.actor.on_duty_at),
            )
        # JPO 02/2024 step 1, and GR 3.75 for an intermediate block signal.
        limit = 15 if self.view == View.CLEAR else 8 if act.yard.is_a(self.gear, GearKind.IBS_SIGNAL) else 10
        if len(self.stations) > 1 and (self.speed or 0) > limit:
            act.flag(Flag.OVER_SPEED)

    @step(REPORTED, to=ACKNOWLEDGED, by=STATION_MASTER, label="Acknowledge", done="Acknowledged", cites=OURS)
    def acknowledge(self, act: Act) -> None:
        pass

    def locate(self, act: Act) -> None:
        gear = act.yard.gear(act["gear"])
        assert gear is not None
        self.station_id = gear.towards if act.yard.section(gear.place) else gear.place
        placing.cover(self, act.situation, [gear.ref])

    def due(self, situation: Situation) -> Iterator[Due]:
        onward = Lead(say("Report a failure"), kind="failure", given={"gear": self.gear})
        if held := situation.on(self.covers, Held.WATCHED, Held.DEFECTIVE):
            onward = Lead.to(held[0].number)
        elif situation.yard.is_a(self.gear, *AUTOMATIC_SIGNALS):
            onward = Lead(say("Look into the signal"), kind="auto-signal", given={"gear": self.gear, "report": self.pk})
        if self.state == REPORTED:
            yield Due(STATION_MASTER, say("Acknowledge it, and look at the panel."), (self.lead("acknowledge"), onward))
        else:
            yield Due(STATION_MASTER, say("If the signal needs it:"), (onward,), waits=True)

    def summary(self) -> str:
        speed = "" if self.speed is None else say("Passed at {speed} km/h.", speed=f"{self.speed:g}")
        view = self.view and say("View {view}.", view=lowered(self.get_view_display()))
        return joined([self.train and say("Train {train}.", train=self.train), speed, view, self.details])
