"""The failure memo's steps. A gate's are in gates.py, and those for paper and old registers in history.py."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.db import models
from django_fsm import ANY_STATE

from workflows import clock
from workflows.engine import placing
from workflows.engine.act import CLOCKS_MAY_DIFFER, Act
from workflows.engine.actor import CONTROLLER, FAULT_CONTROL, MAINTAINER, OFFICER, STATION_MASTER, SUPERVISOR
from workflows.engine.flags import Flag
from workflows.engine.inputs import Choice, Moment, Prose, Text, YesNo
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import Due, link_to_record
from workflows.engine.references import GearList, GearRef, UserName
from workflows.engine.refusals import Lead, Refused
from workflows.engine.rules import OURS
from workflows.engine.situation import Claim, Situation
from workflows.engine.steps import step
from workflows.engine.timing import CORRECT, Happening
from workflows.network.models import GearKind
from workflows.procedures import disconnection, leaving_out, paper
from workflows.procedures.failure import escalations, rules
from workflows.procedures.failure.fields import EXCEPT, REASON, SYMPTOM
from workflows.procedures.failure.gates import GateWorking
from workflows.procedures.failure.guidance import guidance, if_in_error
from workflows.procedures.failure.history import FinishedElsewhere
from workflows.procedures.failure.splitting import move_out_the_rest, pass_on_attendance
from workflows.procedures.failure.terms import (
    ACKNOWLEDGED,
    CANCELLED,
    CLOSED,
    ISSUED,
    OPEN,
    RECTIFIED,
    UNSAFE,
    Cause,
    Department,
    Symptom,
    with_a_maintainer,
)
from workflows.procedures.unlisted import MayBeUnlisted
from workflows.staff.models import Role
from workflows.wording import joined, say

MOST_IN_A_LEAD = 100


class Failure(MayBeUnlisted, GateWorking, FinishedElsewhere):
    KIND, SERIES = "failure", "FM"
    TITLE, REGISTER = "Failure memo", "Signal failure"
    STATES = {
        ISSUED: "Issued",
        ACKNOWLEDGED: "With the Maintainer",
        RECTIFIED: "Rectified, to be tested",
        CLOSED: "Closed",
        CANCELLED: "Cancelled",
    }
    PATH = (*OPEN, CLOSED)
    ENDINGS = (CLOSED, CANCELLED)
    HANDED_OVER = DETAINS = ALERTS = True
    ESCALATIONS = escalations.ALL
    API_FIELDS = (
        *("gear", "gear_text", "listed_as", "also", "left_out", "symptom", "further_symptoms", "details"),
        *("obstructed", "signal_at_on", "called_out", "cause", "department", "work_done"),
        *("no_disconnection_because", "awaiting_since", "came_right_at", "acknowledged_at", "arrived_at"),
        *("rectified_at", "closed_at", "minutes", "minutes_out", "counted", "as_written", "moved", "failure"),
        *("split_from", "gate_closed_by"),
    )

    gear = models.CharField(max_length=62)
    also = models.JSONField(default=list)
    left_out = models.JSONField(default=list, help_text="Gear that was failed already, with its memo")
    symptom = models.CharField(max_length=20, choices=Symptom)
    further_symptoms = models.JSONField(default=list)
    details = models.TextField(blank=True)
    obstructed = models.BooleanField(default=False, help_text="An obstruction in it could not be removed")
    signal_at_on = models.BooleanField(null=True)
    called_out = models.JSONField(default=list)
    cause = models.CharField(max_length=20, choices=Cause, blank=True)
    department = models.CharField(max_length=20, choices=Department, default=Department.SIGNAL.value, blank=True)
    work_done = models.TextField(blank=True)
    no_disconnection_because = models.TextField(blank=True)
    awaiting_since = models.DateTimeField(help_text="When it was issued or last sent back, by the server")
    came_right_at = models.DateTimeField(null=True)
    acknowledged_at = models.DateTimeField(null=True)
    arrived_at = models.DateTimeField(null=True)
    rectified_at = models.DateTimeField(null=True)
    closed_at = models.DateTimeField(null=True)
    minutes = models.PositiveIntegerField(null=True, help_text="From the failure to its rectification")
    minutes_out = models.PositiveIntegerField(null=True, help_text="From the failure to the memo's closing")
    counted = models.BooleanField(default=True, help_text="It is neither cancelled nor carried over from another")
    attended = models.BooleanField(default=False, help_text="Carried over with its Maintainer, who need not sign anew")
    moved = models.JSONField(default=list, help_text="Gear that was still failed, in words, with its new memo")
    failure = link_to_record("The memo to which gear that was still failed last moved")
    split_from = link_to_record("The memo that this gear came from, which alone is counted")

    # The main path.

    @step(
        NEW,
        to=ISSUED,
        by=STATION_MASTER,
        signed=True,
        label="Issue the failure memo",
        done="Failure memo issued",
        cites="GR 3.68(1)(d); JPO 02/2024 step 6",
        takes={
            "gear": GearRef("Gear", unlisted=True),
            "gear_text": placing.GEAR_TEXT,
            **SYMPTOM,
            "also": GearList("Other gear with the same cause", rare=True, hint="As in a cable cut."),
            "because": Prose("Why the point was not inspected first", optional=True),
            "station": placing.WHICH_END,
            "paper_number": paper.BEGUN_ON,
        },
        rules=[rules.not_failed_yet, rules.point_inspected_first, paper.not_entered_yet],
        keeps=["gear", "gear_text", "symptom", "details", "paper_number"],
        backdated=True,
    )
    def open(self, act: Act) -> None:
        """This gear has failed. I take it out of use, and advise the Maintainer and the Controller."""
        placing.tell_unlisted_apart(act)
        self.notice_gates(act)
        self.awaiting_since = act.now
        act.link(*(each["number"] for each in self.left_out))
        text = say("Failed: {symptom}.", symptom=self.get_symptom_display())
        act.advise(Role.MAINTAINER, Role.SECTION_CONTROLLER, text=text)
        act.advise_other_end(text)
        self._mind_symptom(self.symptom, act)

    @step(
        OPEN,
        by=STATION_MASTER,
        label="Record protection",
        done="Protection",
        cites="GR 3.68(1)(a) and (b); SR 3.68(1)(i)",
        takes={
            "signal_at_on": YesNo("Is every signal concerned at ON?"),
            "hand_signaller": Text("Hand signaller deputed", optional=True),
            "rear_told": YesNo("Station in rear told?", optional=True),
        },
        keeps=["signal_at_on"],
    )
    def protect(self, act: Act) -> None:
        if not self.signal_at_on:
            text = say("The SM reports that a signal is not at ON.")
            act.advise(Role.SECTION_CONTROLLER, Role.OFFICER, text=text, urgent=True, event=say("Signal not at ON"))

    @step(
        ISSUED,
        to=ACKNOWLEDGED,
        by=MAINTAINER,
        signed=True,
        label="Acknowledge",
        done="Memo acknowledged",
        cites=OURS,
        stamps="acknowledged_at",
    )
    def acknowledge(self, act: Act) -> None:
        """I have received this failure memo, and will attend."""
        act.overtakes += [self.steps[each].done for each in ("unreachable", "advise_fault_control", "hand_back")]

    @step(
        [ISSUED, ACKNOWLEDGED],
        when=with_a_maintainer,
        by=MAINTAINER,
        relayable=True,
        label="Arrived at site",
        done="Arrived",
        cites=OURS,
        stamps="arrived_at",
    )
    def arrive(self, act: Act) -> None:
        pass

    @step(
        [ISSUED, ACKNOWLEDGED],
        when=with_a_maintainer,
        to=RECTIFIED,
        by=MAINTAINER,
        signed=True,
        label="Report it rectified",
        done="Rectified",
        cites="JPO 04/2009 para 4; JPO 02/2024 step 12",
        takes={
            "cause": Choice("Cause", Cause, correctable=True),
            "work_done": Prose("Work done"),
            "no_disconnection_because": Prose("Why no disconnection was needed", optional=True),
            **EXCEPT,
            "department": Choice("Department", Department, correctable=True, rare=True, hint="Signal, if left."),
        },
        rules=[rules.disconnected_first, rules.aspect_verified],
        keeps=["cause", "work_done", "department", "no_disconnection_because"],
        stamps="rectified_at",
    )
    def rectify(self, act: Act) -> None:
        """I have rectified this gear, apart from any named as still failed. It is out of use until the SM tests it."""
        move_out_the_rest(self, act)
        act.link(*(number for _, number in self._disconnections(act.situation, self.covers)))
        self._mind_no_disconnection(act)
        text = say("Rectified, and awaiting the SM's test. Cause: {cause}.", cause=self.get_cause_display())
        act.advise(Role.STATION_MASTER, Role.FAULT_CONTROL, text=text)
        act.advise_again(text)

    @step(
        [RECTIFIED, CLOSED],
        by=FAULT_CONTROL,
        label="Advise the Controller",
        done="Controller advised",
        cites="JPO 02/2024 step 12",
    )
    def advise_control(self, act: Act) -> None:
        act.advise(Role.SECTION_CONTROLLER, text=say("Fault Control advises that this failure is rectified."))

    @step(
        RECTIFIED,
        to=CLOSED,
        by=STATION_MASTER,
        signed=True,
        label="Test and close",
        done="Tested and closed",
        cites="GR 3.68(1)(b); JPO 02/2024 step 13",
        takes={"tested": YesNo("Have you tested it, and does it work properly?"), **EXCEPT},
        rules=[rules.reconnected_first, rules.released_first, rules.aspect_verified, rules.tested_first],
        stamps="closed_at",
    )
    def close(self, act: Act) -> None:
        """Apart from any named as still failed, I have tested this gear, found it right, and return it to service."""
        move_out_the_rest(self, act)
        act.advise_again(say("Tested by the SM, and the memo is closed."))

    # When no Maintainer answers (JPO 02/2024 step 6).

    @step(
        [ISSUED, ACKNOWLEDGED],
        by=STATION_MASTER,
        label="Cannot reach the Maintainer",
        done="Maintainer not reached",
        cites="JPO 02/2024 step 6",
        takes={"tried": Prose("What you tried")},
    )
    def unreachable(self, act: Act) -> None:
        act.advise(Role.SECTION_CONTROLLER, text=say("The SM cannot reach the Maintainer."), urgent=True)

    @step(
        [ISSUED, ACKNOWLEDGED],
        by=CONTROLLER,
        label="Advise Fault Control",
        done="Fault Control advised",
        cites="JPO 02/2024 step 6",
    )
    def advise_fault_control(self, act: Act) -> None:
        act.advise(Role.FAULT_CONTROL, text=say("The Controller asks you to get a Maintainer to this."), urgent=True)

    @step(
        [ISSUED, ACKNOWLEDGED],
        by=[STATION_MASTER, FAULT_CONTROL, SUPERVISOR],
        label="Call out a Maintainer",
        done="Maintainer called out",
        cites=OURS,
        takes={"maintainer": UserName("Maintainer", Role.MAINTAINER)},
    )
    def call_out(self, act: Act) -> None:
        self.called_out = sorted({*self.called_out, act["maintainer"]})
        act.advise(
            Role.MAINTAINER,
            user=act["maintainer"],
            text=say("You are called out to this failure."),
            urgent=True,
            event=say("You are called out"),
        )

    # When things turn out otherwise.

    @step(
        OPEN,
        to={RECTIFIED: ACKNOWLEDGED},
        by=STATION_MASTER,
        signed=True,
        label="Add a symptom",
        done="Symptom added",
        cites=OURS,
        takes=SYMPTOM,
    )
    def add_symptom(self, act: Act) -> None:
        """This gear shows a further symptom."""
        if self.state == RECTIFIED:
            self.awaiting_since = act.now
        if act["symptom"] not in (self.symptom, *self.further_symptoms):
            self.further_symptoms.append(act["symptom"])
        act.advise_again(say("Further symptom: {symptom}.", symptom=Symptom(act["symptom"]).label))
        self._mind_symptom(act["symptom"], act)

    @step(
        [ISSUED, ACKNOWLEDGED],
        by=STATION_MASTER,
        label="It came right by itself",
        done="Came right by itself",
        cites=OURS,
        stamps="came_right_at",
    )
    def came_right(self, act: Act) -> None:
        """The gear seems to work again. It stays out of use until it is rectified and tested."""

    @step(
        [ISSUED, ACKNOWLEDGED],
        when=with_a_maintainer,
        to=ISSUED,
        by=MAINTAINER,
        signed=True,
        label="Hand back",
        done="Handed back",
        cites=OURS,
        takes=REASON,
    )
    def hand_back(self, act: Act) -> None:
        """I hand this memo back to the SM. The gear stays out of use."""
        self.arrived_at, self.attended = None, False
        act.advise(Role.STATION_MASTER, text=say("Handed back: {reason}", reason=act["reason"]), urgent=True)

    @step(
        RECTIFIED,
        to=ACKNOWLEDGED,
        by=STATION_MASTER,
        signed=True,
        label="Send back: still faulty",
        done="Rectification rejected",
        cites="GR 3.68(1)(b)",
        takes=REASON,
    )
    def reject(self, act: Act) -> None:
        """The gear is not working properly. It stays out of use, and the memo goes back to the Maintainer."""
        self.awaiting_since = act.now
        act.advise_again(say("Still faulty: {reason}", reason=act["reason"]))

    @step(
        ISSUED,
        to=CANCELLED,
        by=STATION_MASTER,
        signed=True,
        label="Cancel: issued in error",
        done="Cancelled",
        cites=OURS,
        takes=REASON,
        rules=[rules.released_first, rules.aspect_verified, rules.never_worked_on, rules.not_obstructed],
    )
    def cancel(self, act: Act) -> None:
        """This memo was issued in error. I cancel it, and the gear is no longer out of use under it."""
        act.advise_again(
            say("Cancelled as issued in error: {reason}", reason=act["reason"]), urgent=Flag.UNSAFE_SIDE in self.flags
        )

    # Caused by other steps.

    @step(
        ANY_STATE,
        done="Its times follow a correction",
        takes={"acknowledged_at": Moment("Told at"), "arrived_at": Moment("Arrived at")},
    )
    def follow_attendance(self, act: Act) -> None:
        for column, value in act.stated.items():
            setattr(self, column, clock.parse(value))

    @step(OPEN, done="Declared failed again")
    def join(self, act: Act) -> None:
        self.obstructed |= bool(act.stated.get("obstructed"))
        act.link(act.first.record.number)

    @step(
        NEW,
        to=ISSUED,
        done="Still failed, and carried over to this memo",
        takes={"gear": GearList("Gear"), **SYMPTOM},
        backdated=True,
    )
    def carry_over(self, act: Act) -> None:
        self.awaiting_since = act.now
        placing.tell_unlisted_apart(act)
        text, event = say("Still failed, under a new memo."), say("Still failed")
        act.advise(Role.MAINTAINER, text=text, event=event)
        act.advise_again(text, event=event)

    @classmethod
    def issue_or_join(cls, act: Act, obstructed: bool = False, **stated: Any) -> str:
        """The number of the memo for a record that ends in a failure. A new one is timed from that record's opening."""
        if held := act.held(Held.DEFECTIVE):
            memo = act.cause(act.situation.record(cls, held[0].number), "join", obstructed=obstructed or None)
        else:
            memo = cls(linked=[act.record.number], obstructed=obstructed)
            # The record that causes this memo has dealt with the point's inspection already.
            act.cause(memo, "open", excused=[rules.point_inspected_first], **stated)
        act.link(memo.number)
        return memo.number

    @step(ANY_STATE, done="By the cause now given, it needed no disconnection")
    def withdraw_no_disconnection(self, act: Act) -> None:
        act.withdraw_flag(Flag.NO_DISCONNECTION)

    def locate(self, act: Act) -> None:
        gear, also = act["gear"], act["also"] or []
        placing.check_unlisted(act, list({gear, *also}))
        placing.place(act, [gear])
        if unseen := [ref for ref in also if self.station_id not in act.yard.seeing(ref)]:
            raise Refused.invalid(
                also=say("{station} does not see {unseen}.", station=self.station_id, unseen=unseen[0])
            )
        also = [ref for ref in also if ref not in act.yard.whole(gear)]
        failed = {holding.on: holding.number for holding in act.held(Held.DEFECTIVE, on=also)}
        self.left_out = [{"gear": ref, "number": number} for ref, number in failed.items()]
        self.also = [ref for ref in also if ref not in failed]
        placing.cover(self, act.situation, [gear, *self.also], act["gear_text"])

    def holds(self) -> Iterator[Claim]:
        if not self.has_ended:
            yield from (Claim(Held.DEFECTIVE, ref) for ref in self.covers)
            yield from (Claim(Held.CALLED_OUT, user) for user in self.called_out)

    def reckon(self) -> None:
        self.minutes = self.minutes_out = None
        self.counted &= self.state != CANCELLED and not self.split_from_id
        if self.rectified_at and self.state in (RECTIFIED, CLOSED):
            self.minutes = self._minutes_until(self.rectified_at)
        if self.closed_at:
            # Gear is out of use at least until it is rectified, even where the times given say otherwise.
            self.minutes_out = self._minutes_until(max(self.closed_at, self.rectified_at or self.closed_at))

    def _minutes_until(self, moment: datetime) -> int | None:
        """Minutes since the failure. None, and not 0, if the server's clock was put back in between."""
        return clock.minutes_between(self.began_at, moment) if moment >= self.began_at - CLOCKS_MAY_DIFFER else None

    def after_correction(self, entry: Happening, field: str, act: Act) -> None:
        super().after_correction(entry, field, act)
        if entry.step == "bring_in":
            self.correct_imported(entry, field)
        elif field == "symptom":
            first, *later = (each.stated["symptom"] for each in act.story() if "symptom" in each.stated)
            inherited = [] if not self.split_from_id else act.story()[0].changes["further_symptoms"]
            self.symptom = first
            self.further_symptoms = [each for each in dict.fromkeys([*inherited, *later]) if each != first]
            self._mind_symptom(act["value"], act)
        elif field == "cause" and entry.step == "rectify" and self.no_disconnection_because:
            self._mind_no_disconnection(act)
        elif field == "train" and entry.step in ("gate_closed", "caution_given"):
            earlier = [each.stated["value"] for each in entry.corrections[:-1] if each.stated["field"] == field]
            self.correct_gate_train([entry.entry["stated"].get(field, ""), *earlier][-1], act["value"], entry.step)

    def follow_up(self, act: Act) -> None:
        super().follow_up(act)
        if self.moved and not act.step.in_table:
            pass_on_attendance(self, act)
        is_corrected = act.step.name == CORRECT and (act["step"], act["field"]) == ("rectify", "cause")
        if is_corrected and Flag.NO_DISCONNECTION in self.flags and self._needed_no_disconnection(act):
            act.cause(self, "withdraw_no_disconnection")

    def if_in_error(self, situation: Situation) -> Due | None:
        if self.imported and self.state_allows(self.steps["void"]):
            return self.owed(OFFICER, say("Void the row, which takes it out of the figures."), "void")
        return if_in_error(self)

    def due(self, situation: Situation) -> Iterator[Due]:
        return guidance(self, situation)

    def summary(self) -> str:
        moved = (say("{about}: moved to {number}.", about=each["about"], number=each["number"]) for each in self.moved)
        return joined([not self.imported and say("{text}.", text=self.symptoms), self.details, *moved])

    @property
    def symptoms(self) -> str:
        later = (say("then {symptom}", symptom=Symptom(each).label) for each in self.further_symptoms)
        return joined([self.get_symptom_display(), *later], "; ")

    def staying(self, act: Act) -> list[str]:
        """The gear that this step leaves on the memo."""
        return leaving_out.staying(act)

    def never_disconnected(self, situation: Situation, refs: list[str]) -> list[str]:
        done = {ref for ref, _ in self._disconnections(situation, refs)}
        return [ref for ref in refs if ref not in done]

    def disconnection_lead(self, refs: list[str]) -> Lead:
        # A long list of gear will not fit in a URL. Given none, the page fills in the memo's gear.
        gear = [placing.as_stated(ref) for ref in refs] if len(refs) <= MOST_IN_A_LEAD else []
        given = {"gear": gear, "failure": self.pk, "station": self.station_id, "gear_text": self.gear_text}
        return Lead(say("Ask for a disconnection"), kind=disconnection.Disconnection.KIND, given=given)

    def _disconnections(self, situation: Situation, refs: list[str]) -> list[tuple[str, str]]:
        return disconnection.worked_under(situation, refs, since=self.awaiting_since)

    def _mind_no_disconnection(self, act: Act) -> None:
        if self.never_disconnected(act.situation, self.covers) and self.cause not in (Cause.FUSE, Cause.LAMP):
            act.flag(Flag.NO_DISCONNECTION)

    def _needed_no_disconnection(self, act: Act) -> bool:
        """Each repair made without one was of a fuse or a lamp. That never excuses a point."""
        causes = {each.stated["cause"] for each in act.story() if each.stated.get("no_disconnection_because")}
        has_a_point = any(act.yard.is_a(ref, GearKind.POINT) for ref in self.covers)
        return causes <= {Cause.FUSE, Cause.LAMP} and not has_a_point

    def _mind_symptom(self, symptom: str, act: Act) -> None:
        if symptom == Symptom.STUCK_OFF:
            self.signal_at_on = None  # An earlier word that it was at ON no longer holds.
        if symptom in UNSAFE:
            act.flag(Flag.UNSAFE_SIDE)
            text = say("Unsafe-side failure: {symptom}.", symptom=Symptom(symptom).label)
            act.advise(Role.SUPERVISOR, Role.OFFICER, text=text, urgent=True, event=Flag.UNSAFE_SIDE.label)
