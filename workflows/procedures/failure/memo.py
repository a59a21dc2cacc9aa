"""The failure memo's steps."""

from collections.abc import Iterator
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from workflows import clock
from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.actor import CONTROLLER, FAULT_CONTROL, MAINTAINER, STATION_MASTER
from workflows.engine.flags import Flag
from workflows.engine.inputs import Choice, Prose, Text, YesNo
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import Due, link_to_record
from workflows.engine.references import GearList, GearRef, UserName
from workflows.engine.refusals import Lead, Refused
from workflows.engine.situation import Claim, Situation
from workflows.engine.steps import step
from workflows.network.models import is_unlisted
from workflows.procedures import disconnection
from workflows.procedures.failure import rules
from workflows.procedures.failure.guidance import guidance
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
)
from workflows.procedures.unlisted import MayBeUnlisted
from workflows.staff.models import Role


class SomeOfItsGear(GearList):
    control = "own_gear"

    def check(self, value: Any, act: Act) -> None:
        own = [placing.as_stated(ref) for ref in act.record.covers]
        if strangers := [ref for ref in value if ref not in own]:
            raise ValidationError(f"{strangers[0]} is not on this memo.")
        if set(act.yard.whole(*value)) >= set(own):
            raise ValidationError("This is all of the memo's gear. Some must stay on it.")


SYMPTOM = {"symptom": Choice("Symptom", Symptom), "details": Prose("Details", optional=True)}
REASON = {"reason": Prose("Reason")}
EXCEPT = {"except": SomeOfItsGear("Gear that is still failed", optional=True, hint="It moves to a new memo.")}


class Failure(MayBeUnlisted):
    KIND, SERIES = "failure", "FM"
    TITLE, REGISTER = "Failure memo", "Signal failure register"
    STATES = {
        ISSUED: "Issued",
        ACKNOWLEDGED: "With the Maintainer",
        RECTIFIED: "Rectified, to be tested",
        CLOSED: "Closed",
        CANCELLED: "Cancelled",
    }
    PATH = (*OPEN, CLOSED)
    ENDINGS = (CLOSED, CANCELLED)
    HANDED_OVER = DETAINS = True

    gear = models.CharField(max_length=62)
    also = models.JSONField(default=list)
    left_out = models.JSONField(default=list, help_text="Gear that was failed already, with its memo")
    symptom = models.CharField(max_length=20, choices=Symptom)
    details = models.TextField(blank=True)
    signal_at_on = models.BooleanField(null=True)
    called_out = models.JSONField(default=list)
    cause = models.CharField(max_length=20, choices=Cause, blank=True)
    department = models.CharField(max_length=20, choices=Department, default=Department.SIGNAL.value)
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
    failure = link_to_record("The memo to which gear that was still failed last moved")
    split_from = link_to_record("The memo that this gear came from, which alone is counted")

    @step(
        NEW,
        to=ISSUED,
        by=STATION_MASTER,
        signed=True,
        label="Issue the failure memo",
        done="Failure memo issued",
        takes={
            "gear": GearRef("Gear", unlisted=True),
            "gear_text": placing.GEAR_TEXT,
            **SYMPTOM,
            "also": GearList("Other gear with the same cause", rare=True, hint="As in a cable cut."),
            "because": Prose("Why the point was not inspected first", optional=True),
            "station": placing.WHICH_END,
        },
        rules=[rules.not_failed_yet, rules.point_inspected_first],
        keeps=["gear", "gear_text", "symptom", "details"],
    )
    def open(self, act: Act) -> None:
        """This gear has failed. I take it out of use, and advise the Maintainer and the Controller."""
        placing.tell_unlisted_apart(act)
        self.awaiting_since = self.awaiting_since or act.now
        act.link(*(each["number"] for each in self.left_out))
        text = "Still failed, under a new memo." if self.split_from_id else f"Failed: {self.get_symptom_display()}."
        act.advise(Role.MAINTAINER, Role.SECTION_CONTROLLER, text=text)
        for other_end in self.stations[1:]:
            act.advise(Role.STATION_MASTER, station=other_end, text=text)
        self._mind_unsafe_side(act)

    @step(
        OPEN,
        to={RECTIFIED: ACKNOWLEDGED},
        by=STATION_MASTER,
        signed=True,
        label="Add a symptom",
        done="Symptom added",
        takes=SYMPTOM,
    )
    def add_symptom(self, act: Act) -> None:
        """This gear shows a further symptom."""
        if self.state == RECTIFIED:
            self.awaiting_since = act.now
        if act["symptom"] == Symptom.STUCK_OFF:
            self.signal_at_on = None  # An earlier word that it was at ON no longer holds.
        act.advise_again(f"Further symptom: {Symptom(act['symptom']).label}.")
        self._mind_unsafe_side(act)

    @step(
        OPEN,
        by=STATION_MASTER,
        label="Record protection",
        done="Protection",
        takes={
            "signal_at_on": YesNo("Is every signal concerned at ON?"),
            "hand_signaller": Text("Hand signaller deputed", optional=True),
            "rear_told": YesNo("Station in rear told?", optional=True),
        },
        keeps=["signal_at_on"],
    )
    def protect(self, act: Act) -> None:
        pass

    @step(
        [ISSUED, ACKNOWLEDGED],
        by=STATION_MASTER,
        label="It came right by itself",
        done="Came right by itself",
        stamps="came_right_at",
    )
    def came_right(self, act: Act) -> None:
        """The gear seems to work again. It stays out of use until it is rectified and tested."""

    @step(
        [ISSUED, ACKNOWLEDGED],
        by=STATION_MASTER,
        label="Cannot reach the Maintainer",
        done="Maintainer not reached",
        takes={"tried": Prose("What you tried")},
    )
    def unreachable(self, act: Act) -> None:
        act.advise(Role.SECTION_CONTROLLER, text="The SM cannot reach the Maintainer.", urgent=True)

    @step([ISSUED, ACKNOWLEDGED], by=CONTROLLER, label="Advise Fault Control", done="Fault Control advised")
    def advise_fault_control(self, act: Act) -> None:
        act.advise(Role.FAULT_CONTROL, text="The Controller asks you to get a Maintainer to this.", urgent=True)

    @step(
        [ISSUED, ACKNOWLEDGED],
        by=[STATION_MASTER, FAULT_CONTROL],
        label="Call out a Maintainer",
        done="Maintainer called out",
        takes={"maintainer": UserName("Maintainer", Role.MAINTAINER)},
    )
    def call_out(self, act: Act) -> None:
        self.called_out = sorted({*self.called_out, act["maintainer"]})
        act.advise(Role.MAINTAINER, user=act["maintainer"], text="You are called out to this failure.", urgent=True)

    @step(
        ISSUED,
        to=ACKNOWLEDGED,
        by=MAINTAINER,
        signed=True,
        label="Acknowledge",
        done="Memo acknowledged",
        stamps="acknowledged_at",
    )
    def acknowledge(self, act: Act) -> None:
        """I have received this failure memo, and will attend."""

    @step(
        ACKNOWLEDGED,
        to=ISSUED,
        by=MAINTAINER,
        signed=True,
        label="Hand back",
        done="Handed back",
        takes=REASON,
    )
    def hand_back(self, act: Act) -> None:
        """I hand this memo back to the SM. The gear stays out of use."""
        self.arrived_at = None
        act.advise(Role.STATION_MASTER, text=f"Handed back: {act['reason']}", urgent=True)

    @step(
        ACKNOWLEDGED,
        by=MAINTAINER,
        relayable=True,
        label="Arrived at site",
        done="Arrived",
        stamps="arrived_at",
    )
    def arrive(self, act: Act) -> None:
        pass

    @step(
        ACKNOWLEDGED,
        to=RECTIFIED,
        by=MAINTAINER,
        signed=True,
        label="Report it rectified",
        done="Rectified",
        takes={
            "cause": Choice("Cause", Cause, correctable=True),
            "work_done": Prose("Work done"),
            "no_disconnection_because": Prose("Why no disconnection was needed", optional=True),
            **EXCEPT,
            "department": Choice("Department", Department, correctable=True, rare=True, hint="Signal, if left."),
        },
        rules=[rules.disconnected_first],
        keeps=["cause", "work_done", "department", "no_disconnection_because"],
        stamps="rectified_at",
    )
    def rectify(self, act: Act) -> None:
        """I have rectified this failure. The gear stays out of use until the SM has tested it."""
        self._move_out_the_rest(act)
        act.link(*(number for _, number in self._disconnections(act.situation, self.covers)))
        if self.never_disconnected(act.situation, self.covers) and self.cause not in (Cause.FUSE, Cause.LAMP):
            act.flag(Flag.NO_DISCONNECTION)
        text = f"Rectified, and awaiting the SM's test. Cause: {self.get_cause_display()}."
        act.advise(Role.STATION_MASTER, text=text)
        act.advise_again(text)

    @step([RECTIFIED, CLOSED], by=FAULT_CONTROL, label="Advise the Controller", done="Controller advised")
    def advise_control(self, act: Act) -> None:
        act.advise(Role.SECTION_CONTROLLER, text="Fault Control advises that this failure is rectified.")

    @step(
        RECTIFIED,
        to=ACKNOWLEDGED,
        by=STATION_MASTER,
        signed=True,
        label="Send back: still faulty",
        done="Rectification rejected",
        takes=REASON,
    )
    def reject(self, act: Act) -> None:
        """The gear is not working properly. It stays out of use, and the memo goes back to the Maintainer."""
        self.awaiting_since = act.now
        act.advise_again(f"Still faulty: {act['reason']}")

    @step(
        RECTIFIED,
        to=CLOSED,
        by=STATION_MASTER,
        signed=True,
        label="Test and close",
        done="Tested and closed",
        takes={"tested": YesNo("Have you tested it, and does it work properly?"), **EXCEPT},
        rules=[rules.reconnected_first, rules.tested_first],
        stamps="closed_at",
    )
    def close(self, act: Act) -> None:
        """I have tested this gear and found it working properly. I return it to service."""
        self._move_out_the_rest(act)
        act.advise_again("Tested by the SM, and the memo is closed.")

    @step(
        ISSUED,
        to=CANCELLED,
        by=STATION_MASTER,
        signed=True,
        label="Cancel: issued in error",
        done="Cancelled",
        takes=REASON,
        rules=[rules.never_worked_on],
    )
    def cancel(self, act: Act) -> None:
        """This memo was issued in error. I cancel it, and the gear is no longer out of use under it."""
        act.advise_again(f"Cancelled as issued in error: {act['reason']}", urgent=Flag.UNSAFE_SIDE in self.flags)

    def locate(self, act: Act) -> None:
        gear, also = act["gear"], act["also"] or []
        placing.check_unlisted(act, list({gear, *also}))
        placing.place(act, [gear])
        if unseen := [ref for ref in also if self.station_id not in act.yard.seeing(ref)]:
            raise Refused.invalid(also=f"{self.station_id} does not see {unseen[0]}.")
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
        if self.rectified_at and self.state in (RECTIFIED, CLOSED):
            self.minutes = clock.minutes_between(self.began_at, self.rectified_at)
        if self.closed_at:
            self.minutes_out = clock.minutes_between(self.began_at, self.closed_at)

    def due(self, situation: Situation) -> Iterator[Due]:
        return guidance(self, situation)

    def summary(self) -> str:
        return " ".join(filter(None, [f"{self.get_symptom_display()}.", self.details]))

    def staying(self, act: Act) -> list[str]:
        """The gear that this step leaves on the memo."""
        leaving = act.yard.whole(*act["except"] or ())
        return [ref for ref in self.covers if placing.as_stated(ref) not in leaving]

    def never_disconnected(self, situation: Situation, refs: list[str]) -> list[str]:
        done = {ref for ref, _ in self._disconnections(situation, refs)}
        return [ref for ref in refs if ref not in done]

    def disconnection_lead(self, refs: list[str]) -> Lead:
        gear = [placing.as_stated(ref) for ref in refs]
        given = {"gear": gear, "failure": self.pk, "station": self.station_id, "gear_text": self.gear_text}
        return Lead("Ask for a disconnection", kind=disconnection.Disconnection.KIND, given=given)

    def _disconnections(self, situation: Situation, refs: list[str]) -> list[tuple[str, str]]:
        return disconnection.worked_under(situation, refs, since=self.awaiting_since)

    def _mind_unsafe_side(self, act: Act) -> None:
        if act["symptom"] in UNSAFE:
            act.flag(Flag.UNSAFE_SIDE)
            act.advise(Role.OFFICER, text=f"Unsafe-side failure: {Symptom(act['symptom']).label}.", urgent=True)

    def _move_out_the_rest(self, act: Act) -> None:
        """Move the gear named in `except` to a memo of its own, on which this one's signers keep their sides."""
        staying = self.staying(act)
        leaving = [ref for ref in self.covers if ref not in staying]
        if not leaving:
            return
        rest = Failure(
            station_id=self.station_id,
            split_from_id=self.number,
            linked=[self.number],
            awaiting_since=self.awaiting_since,
            called_out=list(self.called_out),
            signers=dict(self.signers),
            advised=list(self.advised),
            flags=[flag for flag in self.flags if flag == Flag.UNSAFE_SIDE],
        )
        rest._hold_only(act, leaving, self)
        stated = {
            "symptom": self.symptom,
            "details": self.details or None,
            "gear_text": rest.gear_text or None,
        }
        act.cause(rest, "open", at=self.began_at, gear=rest.gear, also=rest.also or None, **stated)
        self._hold_only(act, staying, self)
        self.failure_id = rest.number
        act.link(rest.number)

    def _hold_only(self, act: Act, refs: list[str], original: "Failure") -> None:
        stated = {placing.as_stated(ref) for ref in refs}
        self.gear, *self.also = [ref for ref in [original.gear, *original.also] if ref in stated]
        self.gear_text = original.gear_text if any(map(is_unlisted, refs)) else ""
        # Whoever has seen a memo still sees it.
        seen_by = list(self.stations)
        placing.cover(self, act.situation, refs, self.gear_text)
        self.stations = seen_by or self.stations
