"""A suspension's steps."""

from collections.abc import Iterator

from django.db import models
from django_fsm import ANY_STATE

from workflows import clock
from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.actor import EITHER_MAINTAINER, OFFICER, OTHER_SM, STATION_MASTER
from workflows.engine.deciding import follows
from workflows.engine.escalation import Escalation
from workflows.engine.groups import Group
from workflows.engine.inputs import Choice, Code, Option, Prose, Text, YesNo
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import Due, Procedure
from workflows.engine.references import SectionRef, StationCode
from workflows.engine.refusals import Refused
from workflows.engine.rules import OURS
from workflows.engine.situation import OUT_OF_SERVICE, Claim, Holding, Situation
from workflows.engine.steps import step
from workflows.engine.timing import Happening
from workflows.network.models import place_of
from workflows.network.yard import Yard
from workflows.procedures import disconnection, failure
from workflows.procedures.lines import Line, section_named, towards_of
from workflows.procedures.suspension import guidance, rules
from workflows.procedures.suspension.terms import (
    BWM,
    CANCELLED,
    NOT_VHF_ALONE,
    PROPOSED,
    RESUMED,
    RESUMING,
    REVIEW_WITHIN,
    SR,
    SUSPENDED,
    Means,
    Reason,
)
from workflows.staff.models import Role
from workflows.wording import joined, listed, say

PRIVATE_NUMBER = {"private_number": Code("Private number")}
CONTROLLERS_NUMBER = {"controller_private_number": Code("Controller's private number", optional=True)}
REASON = {"reason": Prose("Reason")}


class Towards(StationCode):
    control = "choice"

    def offer(self, act: Act, station: str) -> list[Option]:
        section = act.yard.section(act["section"] or "")
        if section is None or section.tracks == 1:
            return []
        one_way = (
            Option(end, say("Only towards {station}", station=act.yard.station(end).called)) for end in section.ends
        )
        return [Option("", say("Both lines")), *one_way]

    def show(self, value: str) -> str:
        return say("Only towards {station}", station=value)


class Suspension(Procedure):
    KIND, SERIES = "suspension", "SU"
    TITLE, REGISTER = "Suspension of normal working", "Suspension"
    GROUP = Group.SUSPENSION
    STATES = {
        PROPOSED: "Proposed",
        SUSPENDED: "Worked by telephone",
        RESUMING: "Resumption offered",
        RESUMED: "Normal working resumed",
        CANCELLED: "Cancelled",
    }
    PATH = (PROPOSED, SUSPENDED, RESUMING, RESUMED)
    ENDINGS = (RESUMED, CANCELLED)
    HANDED_OVER = ALERTS = True
    CHOSEN_FIRST = "section"
    ESCALATIONS = (
        Escalation(
            "suspension_unanswered",
            "The other SM has not answered, and no train can enter the line until they do.",
            event="Suspension not answered",
            minutes=10,
            to=(Role.SECTION_CONTROLLER,),
            applies=lambda suspension: suspension.state in (PROPOSED, RESUMING),
        ),
        Escalation(
            "suspension_on_vhf",
            "Line Clear is still being taken on VHF. From three hours, South Central Railway's Block Working Manual "
            "(Part C, 8.9) wants a supervisor present.",
            event="Still working on VHF",
            minutes=180,
            to=(Role.SECTION_CONTROLLER, Role.OFFICER),
            applies=lambda suspension: suspension.means == Means.VHF,
        ),
    )
    API_FIELDS = (
        *("section", "towards", "automatic", "reason", "means", "private_number", "controller_private_number"),
        *("certified", "voided_by", "arrived_from", "last_train", "suspended_at", "resumed_at", "review_by"),
        "reviewed",
    )

    section = models.CharField(max_length=21)
    towards = models.CharField(max_length=10, blank=True, help_text="Empty, if it covers both directions")
    automatic = models.BooleanField(default=False)
    reason = models.CharField(max_length=20, choices=Reason)
    means = models.CharField(max_length=20, choices=Means)
    private_number = models.CharField(max_length=40, help_text="The proposal's. Each later message's is in its entry")
    controller_private_number = models.CharField(max_length=40, blank=True)
    certified = models.BooleanField(default=False)
    voided_by = models.CharField(max_length=40, blank=True, help_text="The record that made its certificate void")
    arrived_from = models.JSONField(default=list, help_text="Each end from which a train has arrived on a ticket")
    last_train = models.CharField(max_length=40, blank=True)
    suspended_at = models.DateTimeField(null=True)
    resumed_at = models.DateTimeField(null=True)
    review_by = models.DateTimeField(null=True)
    reviewed = models.BooleanField(default=False)
    called_out = models.JSONField(default=dict, help_text="Each Maintainer from elsewhere, and the end called to")

    def awaits_review(self) -> bool:
        return self.state == RESUMED and self.automatic and not self.reviewed

    @step(
        NEW,
        to=PROPOSED,
        by=STATION_MASTER,
        signed=True,
        label="Propose the suspension",
        done="Suspension proposed",
        cites=f"GR 9.12 and 14.13; {SR}, para 1",
        takes={
            "section": SectionRef("Section"),
            "towards": Towards("Line", optional=True),
            "reason": Choice("Why", Reason, correctable=True),
            "means": Choice("Line Clear will be taken by", Means, correctable=True, hint=NOT_VHF_ALONE),
            "section_clear": YesNo("Has every train in the section arrived complete?", optional=True),
            "signals_at_on": YesNo("Are the despatch and reception signals in manual mode, at ON?", optional=True),
            **CONTROLLERS_NUMBER,
            **PRIVATE_NUMBER,
        },
        rules=[rules.one_at_a_time, rules.controller_has_spoken, rules.section_is_vacant],
        keeps=["reason", "means", "private_number", "controller_private_number"],
    )
    def open(self, act: Act) -> None:
        """Normal working on this line is to be suspended. Each train will need Line Clear by phone, and a ticket."""
        act.link(*(holding.number for holding in self.line(act.yard).held(act.situation, *OUT_OF_SERVICE)))
        proposal = say("It is proposed to suspend normal working. Send no train until that is agreed.")
        self._announce(act, joined([proposal, self.summary(), self.means == Means.VHF and NOT_VHF_ALONE]), urgent=True)

    @step(
        PROPOSED,
        to=SUSPENDED,
        by=OTHER_SM,
        signed=True,
        relayable=True,
        label="Agree",
        done="Suspension agreed",
        cites=f"{SR}, para 1(d)",
        takes=PRIVATE_NUMBER,
        stamps="suspended_at",
    )
    def agree(self, act: Act) -> None:
        """The other end agrees. Each train will have Line Clear by telephone, and a ticket."""
        self._announce(act, say("Normal working is suspended. Each train needs a ticket."))

    @step(
        PROPOSED,
        to=CANCELLED,
        by=STATION_MASTER,
        signed=True,
        label="Cancel the proposal",
        done="Cancelled",
        cites=OURS,
        takes=REASON,
    )
    def cancel(self, act: Act) -> None:
        """I withdraw this proposal. Normal working was never suspended."""
        act.overtakes.append(self.steps["open"].done)
        self._announce(act, say("The proposal is cancelled: {reason}", reason=act["reason"]), urgent=True)

    @step(
        SUSPENDED,
        by=EITHER_MAINTAINER,
        signed=True,
        label="Certify the gear",
        done="Gear certified",
        cites=f"{SR}, para 9; any Maintainer is our own rule",
        takes={"text": Prose("What was put right and tested")},
        rules=[disconnection.certificate_in_force],
    )
    def certify(self, act: Act) -> None:
        """I have tested the gear of this line, and it is fit for normal working."""
        self.certified, self.voided_by = True, ""
        self._announce(act, say("The Maintainer certifies the gear: {text}", text=act["text"]))

    @step(
        SUSPENDED,
        to=RESUMING,
        by=STATION_MASTER,
        signed=True,
        label="Offer to resume normal working",
        done="Resumption offered",
        cites=f"{BWM}, 8.11",
        takes={
            "last_train": Code("Last train on a ticket", optional=True),
            **CONTROLLERS_NUMBER,
            **PRIVATE_NUMBER,
            "because": Prose("Why no certificate is needed", optional=True),
        },
        rules=[
            rules.no_train_has_a_ticket,
            rules.gear_is_connected,
            rules.automatic_signals_certified,
            rules.certified_or_explained,
            rules.controller_has_spoken,
        ],
        keeps=["last_train"],
    )
    def offer_resumption(self, act: Act) -> None:
        """Every train that had a ticket is out of this line, complete. I offer to resume normal working."""
        self.voided_by = ""  # An offer that gives its reason rests on no certificate.
        self._announce(act, say("Resumption is offered. Send no train until it is answered."))

    @step(
        RESUMING,
        to=RESUMED,
        by=OTHER_SM,
        signed=True,
        relayable=True,
        label="Resume normal working",
        done="Normal working resumed",
        cites=f"{BWM}, 8.11",
        takes=PRIVATE_NUMBER,
        rules=[rules.gear_is_connected, rules.certificate_stands],
        stamps="resumed_at",
    )
    def resume(self, act: Act) -> None:
        """The other end agrees that the line is clear. Normal working is resumed."""
        self._announce(act, say("Normal working is resumed."))

    @step(
        RESUMING,
        to=SUSPENDED,
        by=[STATION_MASTER, OTHER_SM],
        label="Go on with tickets",
        done="Resumption put off",
        cites=OURS,
        takes=REASON,
    )
    def hold_on(self, act: Act) -> None:
        self._announce(act, say("Each train still needs a ticket: {reason}", reason=act["reason"]), urgent=True)

    @step(
        RESUMED,
        when=awaits_review,
        by=OFFICER,
        signed=True,
        label="Sign the review",
        done="Reviewed",
        cites=f"{SR}, para 10; any officer is our own rule",
        takes={"text": Prose("What you found")},
    )
    def review(self, act: Act) -> None:
        """I have reviewed the records of this working, and the ticket of each train."""
        self.reviewed = True
        act.overtakes.append(self.steps["review_overdue"].done)

    # Caused by other steps, and by a timer.

    @step(SUSPENDED, done="The first train from one end has arrived", takes={"train": Text("Train")})
    def first_train_in(self, act: Act) -> None:
        self.arrived_from = sorted([*self.arrived_from, act.first.record.station_id])

    @step([SUSPENDED, RESUMING], done="The line's gear has gone out of use")
    def gear_gone_out(self, act: Act) -> None:
        cause = act.caused_by.record if act.caused_by else self
        act.link(cause.number)
        if self.certified:
            self.certified, self.voided_by = False, cause.number
            text = say("The certificate is void since {number}. A Maintainer must certify again.", number=cause.number)
            self._announce(act, text, urgent=self.state == RESUMING)
            for station in self.stations:
                act.advise(Role.MAINTAINER, station=station, text=text)

    @step(ANY_STATE, done="The Maintainer who was called out may still certify", quiet=True)
    def keep_called_out(self, act: Act) -> None:
        self.called_out |= dict.fromkeys(act["maintainers"], act["called_to"])

    @step(RESUMED, when=awaits_review, done="Review overdue", quiet=True)
    def review_overdue(self, act: Act) -> None:
        if clock.parse(act["deadline"]) != self.review_by:
            raise Refused.stale_timer()
        act.advise(Role.OFFICER, text=say("This working ended seven days ago, and is not yet reviewed."), urgent=True)

    def locate(self, act: Act) -> None:
        section = section_named(act.yard, act["section"])
        if act["towards"] and section.tracks == 1:
            words = say("{section} is one line, so it is suspended in both directions.", section=section)
            raise Refused.invalid(towards=words)
        if act["towards"] and act["towards"] not in section.ends:
            raise Refused.invalid(towards=say("Give {items}.", items=listed(section.ends, "or")))
        placing.place_in_section(act)
        self.section, self.towards, self.automatic = section.code, act["towards"] or "", section.is_automatic
        self.about = self.line(act.yard).words

    def line(self, yard: Yard) -> Line:
        return Line.of(section_named(yard, self.section), self.towards)

    def holds(self) -> Iterator[Claim]:
        if not self.has_ended:
            yield Claim(Held.SUSPENDED, self.section, self.towards)
            yield from (Claim(Held.CALLED_OUT, user, station) for user, station in self.called_out.items())

    def reckon(self) -> None:
        self.review_by = self.resumed_at + REVIEW_WITHIN if self.resumed_at and self.automatic else None

    def follow_up(self, act: Act) -> None:
        super().follow_up(act)
        # The deadline is set on resuming, and moves if that time is corrected.
        if "review_by" in act.changes and self.review_by and self.awaits_review():
            act.overtakes.append(self.steps["review_overdue"].done)
            act.timer("review_overdue", self.review_by, deadline=clock.iso(self.review_by))

    def after_correction(self, entry: Happening, field: str, act: Act) -> None:
        if field in ("means", "private_number") and not self.has_ended:
            act.advise_both_ends(say("This suspension has been corrected. Read it again."))

    def due(self, situation: Situation) -> Iterator[Due]:
        return guidance.guidance(self, situation)

    def cautions(self, step: str, situation: Situation) -> Iterator[str]:
        return guidance.cautions(self, step, situation)

    def unasked(self, step: str) -> tuple[str, ...]:
        return ("because",) if self.automatic else ("section_clear", "signals_at_on", "controller_private_number")

    def summary(self) -> str:
        return say("{reason}. Line Clear by: {means}.", reason=Reason(self.reason).label, means=Means(self.means).label)

    def _announce(self, act: Act, text: str, urgent: bool = False) -> None:
        """To the SMs but the one who acts, and to the Controller and officers of each division that it touches."""
        own = act.actor.on_duty_at if act.role == Role.STATION_MASTER and not act.caused_by else ""
        for station in self.stations:
            if station != own:
                act.advise(Role.STATION_MASTER, station=station, text=text, urgent=urgent)
        by_division = {act.yard.station(station).division_id: station for station in reversed(self.stations)}
        for station in by_division.values():
            act.advise(Role.SECTION_CONTROLLER, Role.OFFICER, station=station, text=text)


@follows(failure.Failure, failure.ISSUED)
@follows(disconnection.Disconnection, disconnection.ALLOWED)
def mind_the_certificate(act: Act) -> None:
    # A memo that is handed back or carried over is issued again, but its gear was out already.
    if act.step.name not in ("open", "allow"):
        return
    held = _over_its_gear(act)
    for suspension in act.situation.records(Suspension, (each.number for each in held if each.state != PROPOSED)):
        act.cause(suspension, "gear_gone_out")


@follows(failure.Failure, failure.CLOSED)
@follows(disconnection.Disconnection, disconnection.RECONNECTED)
def keep_the_call_out(act: Act) -> None:
    """Whoever came from elsewhere to put the line's gear right has still to certify it."""
    work = act.record
    assert isinstance(work, failure.Failure | disconnection.Disconnection)
    if work.called_out:
        for suspension in act.situation.records(Suspension, (each.number for each in _over_its_gear(act))):
            act.cause(suspension, "keep_called_out", maintainers=work.called_out, called_to=work.station_id)


def _over_its_gear(act: Act) -> list[Holding]:
    held = []
    for ref in act.record.covers:
        if section := act.yard.section(place_of(ref)):
            gear = act.yard.gear(ref)
            held += Line.of(section, towards_of(gear, act.yard) if gear else "").suspensions(act.situation)
    return held
