"""A point will not set (JPO 1/2020; JPO 04/2009 para 1; SR 3.68(1)(iii))."""

from collections.abc import Iterator

from django.db import models

from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.actor import STATION_MASTER
from workflows.engine.deciding import follows
from workflows.engine.escalation import Escalation
from workflows.engine.flags import Flag
from workflows.engine.inputs import Choice, Prose, Text, YesNo
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import Due, Procedure, Via, link_to_record
from workflows.engine.references import GearRef
from workflows.engine.refusals import Lead
from workflows.engine.rules import OURS, Objection, rule
from workflows.engine.situation import Claim, Situation, numbers
from workflows.engine.steps import step
from workflows.network.models import GearKind, Position
from workflows.procedures.failure import CLOSED, Failure, Symptom
from workflows.staff.models import Role
from workflows.wording import Terms, joined, say

SUSPECTED, INSPECTING, INSPECTED = OPEN = ("suspected", "inspecting", "inspected")
INCIDENCE, FAILED, CANCELLED = "incidence", "failed", "cancelled"


class Deputy(Terms):
    POINTSMAN = "pointsman"
    PORTER = "porter"
    CABINMAN = "cabinman"
    STATION_MASTER = "station_master", say("Station Master")


class Finding(Terms):
    REMOVED = "removed", say("Obstruction found and removed")
    NOT_REMOVABLE = "not_removable", say("Obstruction cannot be removed")
    NOTHING = "nothing", say("Nothing found")


@rule("already-open", id="obstruction.not_reported_yet")
def not_reported_yet(point: "Obstruction", act: Act) -> Objection | None:
    """A point has one obstruction check at a time, and none once it has been declared failed."""
    if held := act.held(Held.SUSPECT, Held.DEFECTIVE):
        number = held[0].number
        return Objection(
            say("{about}: already reported under {numbers}.", about=point.about, numbers=numbers(held)), Lead.to(number)
        )
    return None


@rule("already-open", id="obstruction.no_failure_open")
def no_failure_open(point: "Obstruction", act: Act) -> Objection | None:
    """A point under a failure memo returns to service only when that memo is closed."""
    if held := act.held(Held.DEFECTIVE):
        number = held[0].number
        message = say(
            "{about}: failure memo {number} is open. Only closing it restores the point.",
            about=point.about,
            number=number,
        )
        return Objection(message, Lead.to(number))
    return None


@rule(
    "inspect-first",
    "JPO 1/2020 para 1; SR 3.68(1)(iii)",
    id="obstruction.inspected_first",
    waiver_flag=Flag.OUT_OF_ORDER,
)
def inspected_first(point: "Obstruction", act: Act) -> Objection | None:
    """Someone looks in the point for an obstruction before it is restored or declared failed."""
    if point.state == INSPECTED:
        return None
    return Objection(
        say("{about}: no inspection is recorded yet under {number}.", about=point.about, number=point.number),
        point.lead("depute" if point.state == SUSPECTED else "record_finding"),
        way_out=say("If that cannot wait, give the reason; the record is then flagged."),
    )


@rule("not-steady", "JPO 04/2009 para 1", id="obstruction.nothing_left_in_it")
def nothing_left_in_it(point: "Obstruction", act: Act) -> Objection | None:
    """A point with an obstruction still in it does not return to normal working."""
    if point.finding == Finding.NOT_REMOVABLE:
        message = say(
            "{about}: the obstruction has not been removed. Have it cleared, or declare the point failed.",
            about=point.about,
        )
        return Objection(message, point.lead("declare_failure"))
    return None


@rule("not-steady", "JPO 04/2009 para 1", id="obstruction.indication_steady", on_input=True)
def indication_steady(point: "Obstruction", act: Act) -> Objection | None:
    """Normal working resumes only if the indication has become steady; otherwise the point is defective."""
    if not act["steady"]:
        message = say(
            "{about}: the indication is not steady, so the point is to be declared failed.", about=point.about
        )
        return Objection(message, point.lead("declare_failure"))
    return None


WILL_NOT_SET = say("Will not set {position}.")
BECAUSE = Prose("Why the inspection was not done first", optional=True)


class Obstruction(Procedure):
    KIND, SERIES = "obstruction", "OB"
    TITLE, REGISTER = "Obstruction check", "Incidence"
    STATES = {
        SUSPECTED: "Obstruction suspected",
        INSPECTING: "Being inspected",
        INSPECTED: "Inspected",
        INCIDENCE: "Restored as an incidence",
        FAILED: "Declared failed",
        CANCELLED: "Cancelled",
    }
    PATH = (*OPEN, INCIDENCE)
    ENDINGS = (INCIDENCE, FAILED, CANCELLED)
    HANDED_OVER = DETAINS = ALERTS = True
    ESCALATIONS = (
        Escalation(
            "obstruction_open",
            "An obstruction check has been left open.",
            event="Obstruction check left open",
            minutes=20,
            to=(Role.STATION_MASTER, Role.SECTION_CONTROLLER),
        ),
    )
    CHOSEN_FIRST = "gear"
    API_FIELDS = (
        *("gear", "position", "details", "name", "designation", "finding", "what", "anything_removed"),
        *("restored_at", "failure"),
    )

    gear = models.CharField(max_length=62)
    position = models.CharField(max_length=10, choices=Position)
    details = models.TextField(blank=True)
    name = models.CharField(max_length=200, blank=True)
    designation = models.CharField(max_length=20, choices=Deputy, blank=True)
    finding = models.CharField(max_length=20, choices=Finding, blank=True)
    what = models.TextField(blank=True)
    anything_removed = models.BooleanField(default=False)
    restored_at = models.DateTimeField(null=True)
    failure = link_to_record("The failure memo that this became")

    @step(
        NEW,
        to=SUSPECTED,
        by=STATION_MASTER,
        label="Start the obstruction check",
        done="Indication flashing",
        cites="JPO 1/2020 para 1; JPO 04/2009 para 1",
        takes={
            "gear": GearRef("Point", GearKind.POINT),
            "position": Choice(
                "Will not set to",
                Position,
                hint="The indication still flashes 8 to 10 seconds after you worked it.",
            ),
            "details": Prose("Details", rare=True),
        },
        rules=[not_reported_yet],
        keeps=["gear", "position", "details"],
    )
    def open(self, act: Act) -> None:
        pass

    @step(
        [SUSPECTED, INSPECTED],
        to=INSPECTING,
        by=STATION_MASTER,
        label="Send someone to look",
        done="Sent to inspect",
        cites="JPO 1/2020 para 1; SR 3.68(1)(iii)",
        takes={"name": Text("Who is going"), "designation": Choice("Their post", Deputy)},
        keeps=["name", "designation"],
    )
    def depute(self, act: Act) -> None:
        pass

    @step(
        INSPECTING,
        to=INSPECTED,
        by=STATION_MASTER,
        label="Record what was found",
        done="Inspected",
        cites="JPO 1/2020 paras 1 and 2",
        takes={
            "finding": Choice("Finding", Finding),
            "what": Prose("What was in the point", optional=True),
            "via": Choice("Reported by", Via),
        },
        keeps=["finding", "what"],
    )
    def record_finding(self, act: Act) -> None:
        self.anything_removed |= self.finding == Finding.REMOVED

    @step(
        OPEN,
        to=INCIDENCE,
        by=STATION_MASTER,
        signed=True,
        label="Restore normal working",
        done="Normal working restored",
        cites="JPO 1/2020 para 4",
        takes={"steady": YesNo("Is the indication steady now?"), "because": BECAUSE},
        rules=[no_failure_open, inspected_first, nothing_left_in_it, indication_steady],
        stamps="restored_at",
    )
    def restore(self, act: Act) -> None:
        """The point shows a steady indication. I restore normal working, and report this as an incidence."""
        act.advise(
            Role.SECTION_CONTROLLER, text=say("Incidence: the point would not set, and is now working normally.")
        )
        if not self.anything_removed:
            act.flag(Flag.NO_OBSTRUCTION_FOUND)
            act.advise(Role.MAINTAINER, text=say("The point would not set, then came right with nothing removed."))

    @step(
        OPEN,
        to=FAILED,
        by=STATION_MASTER,
        signed=True,
        label="Declare the point failed",
        done="Declared failed",
        cites="JPO 04/2009 paras 1 and 2",
        takes={"because": BECAUSE},
        rules=[inspected_first],
    )
    def declare_failure(self, act: Act) -> None:
        """I declare this point failed in both positions, and issue the failure memo to the Maintainer."""
        stated = {"symptom": Symptom.NO_INDICATION.value, "details": self.summary(), "because": act["because"]}
        self.failure_id = Failure.issue_or_join(act, self.finding == Finding.NOT_REMOVABLE, gear=self.gear, **stated)

    @step(
        [SUSPECTED, INSPECTING],
        to=CANCELLED,
        by=STATION_MASTER,
        signed=True,
        label="Cancel: opened in error",
        done="Cancelled",
        cites=OURS,
        takes={"reason": Prose("Reason")},
        rules=[nothing_left_in_it],
    )
    def cancel(self, act: Act) -> None:
        """This check was opened in error, and I cancel it."""

    @step(OPEN, to=FAILED, done="Dealt with under the failure memo")
    def join_failure(self, act: Act) -> None:
        self.failure_id = act.first.record.number
        act.link(self.failure_id)

    def locate(self, act: Act) -> None:
        placing.place(act, [act["gear"]])
        placing.cover(self, act.situation, [act["gear"]])

    def holds(self) -> Iterator[Claim]:
        if not self.has_ended:
            yield from (Claim(Held.SUSPECT, ref) for ref in self.covers)

    def due(self, situation: Situation) -> Iterator[Due]:
        if self.state == SUSPECTED:
            yield self.owed(STATION_MASTER, say("Have the point looked at for an obstruction."), "depute")
        elif self.state == INSPECTING:
            yield self.owed(STATION_MASTER, say("{name} has gone to look.", name=self.name), "record_finding")
        elif self.state == INSPECTED and self.finding == Finding.NOT_REMOVABLE:
            yield self.owed(STATION_MASTER, say("The obstruction is still in the point."), "declare_failure", "depute")
        elif self.state == INSPECTED:
            words = say("Work the point again. If the indication is steady, restore it; if not, it has failed.")
            yield self.owed(STATION_MASTER, words, "restore", "declare_failure")

    def if_in_error(self, situation: Situation) -> Due | None:
        if self.state != INSPECTED:
            return super().if_in_error(situation)
        if self.finding == Finding.NOT_REMOVABLE:
            words = say("Send someone to look at this point, and record what they find. It can then be restored.")
            return self.owed(STATION_MASTER, words, "depute")
        words = say(
            "Send someone to look at this point: the check can then be cancelled. Or restore it, if it is steady."
        )
        return self.owed(STATION_MASTER, words, "depute", "restore")

    def summary(self) -> str:
        found = joined([self.get_finding_display(), self.what.rstrip(".")], ": ")
        return joined(
            [
                WILL_NOT_SET.given(position=self.get_position_display()),
                found and say("{text}.", text=found),
                self.details,
            ]
        )


@follows(Failure, CLOSED)
def end_with_the_memo(act: Act) -> None:
    for point in act.situation.records(Obstruction, (holding.number for holding in act.held(Held.SUSPECT))):
        act.cause(point, "join_failure")
