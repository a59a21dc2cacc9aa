"""The steps of an automatic signal's case."""

from collections.abc import Iterator
from datetime import timedelta

from django.conf import settings
from django.db import models

from workflows import clock
from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.actor import MAINTAINER, OTHER_SM, STATION_MASTER
from workflows.engine.deciding import follows
from workflows.engine.flags import Flag
from workflows.engine.inputs import Choice, Code, Prose, YesNo
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import Due, Procedure, link_to_record
from workflows.engine.references import GearRef, RecordId
from workflows.engine.refusals import Lead, Refused
from workflows.engine.rules import OURS
from workflows.engine.situation import Claim, Situation
from workflows.engine.steps import step
from workflows.network.models import AUTOMATIC_SIGNALS, place_of
from workflows.procedures import disconnection, reset
from workflows.procedures.auto_signal import rules
from workflows.procedures.auto_signal.guidance import guidance
from workflows.procedures.auto_signal.terms import (
    BEFORE_FAILURE,
    CANCELLED,
    CLEARED,
    ENDED,
    FAILED,
    FUSES_IN,
    FUSES_OUT,
    IN_FAILURE,
    MAINTENANCE_DUE,
    NO_FAULT,
    OBSERVED,
    REAR_CLEAR,
    RESET_DUE,
    RESET_REQUESTED,
    RESTORED,
    SECTION_CLEAR,
    UNRESOLVED,
    WAITING,
    WORDS,
    Why,
)
from workflows.procedures.disconnection import Disconnection
from workflows.procedures.failure import Failure, Symptom
from workflows.procedures.report import Report
from workflows.staff.models import Role
from workflows.wording import joined, lowered, say

CAUSE = Choice("Why it is at ON, by the panel", Why)
NOT_CLEAR, TRAIN_ENTERED = say("Leave the fuses out"), say("Do not put the fuses back")
STILL_AT_ON = say("Signal still at ON")


def another_cause(act: Act) -> None:
    assert isinstance(act.record, AutoSignal)
    if act["cause"] == act.record.cause:
        raise Refused.invalid(cause=say("This is the cause that is stated. Confirm it instead."))


class AutoSignal(Procedure):
    KIND, SERIES = "auto-signal", "AS"
    TITLE, REGISTER = "Automatic signal case", "Automatic signal"
    STATES, ENDINGS = WORDS, ENDED
    PATH = (OBSERVED, WAITING, FAILED, RESTORED)
    HANDED_OVER = DETAINS = ALERTS = True
    CHOSEN_FIRST = "gear"
    API_FIELDS = (
        *("gear", "counters", "cause", "disputed_cause", "train", "diary", "noticed_at", "fuses_removed"),
        *("reset_result", "confirmed_at", "report", "failure"),
    )

    gear = models.CharField(max_length=62)
    counters = models.JSONField(default=list, help_text="The axle counters that control it")
    cause = models.CharField(max_length=12, choices=Why)
    disputed_cause = models.CharField(
        max_length=12, choices=Why, blank=True, help_text="What the other end's panel shows instead"
    )
    train = models.CharField(max_length=40, blank=True)
    diary = models.TextField(blank=True)
    noticed_at = models.DateTimeField(help_text="When it was opened, by the server")
    attended = models.BooleanField(default=False, help_text="Work on it is reconnected, and the result not yet seen")
    fuses_removed = models.BooleanField(default=False)
    reset_result = models.CharField(max_length=12, blank=True, help_text="The latest since the fuses came out")
    confirmed_at = models.DateTimeField(null=True, help_text="When no train was in rear, as first stated")
    report = link_to_record("The Loco Pilot's report")
    failure = link_to_record("The signal's failure memo")

    @step(
        NEW,
        to=OBSERVED,
        by=STATION_MASTER,
        label="An automatic signal is at ON",
        done="Seen at ON",
        cites="JPO 02/2024 step 2",
        takes={
            "gear": GearRef("Signal", *AUTOMATIC_SIGNALS),
            "cause": CAUSE,
            "report": RecordId("Report", "report", optional=True),
        },
        rules=[rules.one_case],
        keeps=["gear", "cause"],
    )
    def open(self, act: Act) -> None:
        self.noticed_at = act.now
        act.link(*filter(None, [self.report_id]))
        act.advise_other_end(say("At ON. {summary}", summary=self.summary()))

    @step(
        OBSERVED,
        to=[NO_FAULT, UNRESOLVED, WAITING],
        by=OTHER_SM,
        relayable=True,
        label="Confirm the cause",
        done="Cause confirmed by the other end",
        cites="JPO 02/2024 step 2",
    )
    def confirm(self, act: Act) -> str:
        """The panel at the other end shows the same cause."""
        self.disputed_cause = ""
        return {Why.TRAIN_AHEAD.value: NO_FAULT, Why.OTHER_GEAR.value: UNRESOLVED}.get(self.cause, WAITING)

    @step(
        OBSERVED,
        by=OTHER_SM,
        relayable=True,
        label="It shows another cause",
        done="Cause disputed by the other end",
        cites="JPO 02/2024 step 2",
        takes={"cause": CAUSE, "text": Prose("What was seen", optional=True)},
        settles=another_cause,
    )
    def disagree(self, act: Act) -> None:
        self.disputed_cause = act["cause"]
        act.advise(Role.STATION_MASTER, text=joined([self.dispute(), act["text"]]), event=say("The cause is disputed"))

    @step(
        [OBSERVED, WAITING, MAINTENANCE_DUE, FAILED],
        to={WAITING: OBSERVED, MAINTENANCE_DUE: OBSERVED},
        by=STATION_MASTER,
        label="The cause has changed",
        done="Cause revised",
        cites="JPO 02/2024 steps 2 and 3",
        takes={"cause": CAUSE},
        keeps=["cause"],
    )
    def revise(self, act: Act) -> None:
        self.disputed_cause, self.attended = "", False
        act.advise_other_end(say("The cause is revised. {summary}", summary=self.summary()))

    @step(
        [WAITING, MAINTENANCE_DUE],
        to=[CLEARED, MAINTENANCE_DUE, RESET_DUE],
        by=STATION_MASTER,
        label="A train has passed",
        done="Train passed",
        cites="JPO 02/2024 steps 3 and 4",
        takes={"train": Code("Train"), "cleared": YesNo("Did the track section clear behind it?")},
        keeps=["train"],
    )
    def train_passed(self, act: Act) -> str:
        was_attended, self.attended = self.attended, False
        if act["cleared"]:
            act.advise_again(say("Cleared after a train."))
            return CLEARED
        if self.cause == Why.BOTH:
            return RESET_DUE
        if self.state == WAITING or was_attended:
            act.advise(
                Role.MAINTAINER,
                text=say("{summary} Attend in a lean period, under a disconnection.", summary=self.summary()),
                event=self.STATES[MAINTENANCE_DUE],
            )
        return MAINTENANCE_DUE

    @step([*BEFORE_FAILURE, *IN_FAILURE], to=[*BEFORE_FAILURE, *IN_FAILURE, CLEARED], done="A reset had its result")
    def take_result(self, act: Act) -> str:
        self.reset_result = act.first.record.state
        act.link(act.first.record.number)
        if self.reset_result == reset.CLEARED:
            return CLEARED if self.state == RESET_DUE else self.state
        if self.state in (SECTION_CLEAR, REAR_CLEAR):
            text = say("The section is no longer clear. Leave the fuses out.")
            act.advise(Role.MAINTAINER, text=text, urgent=True, event=NOT_CLEAR)
            return RESET_REQUESTED
        return UNRESOLVED if self.state == RESET_DUE else self.state

    @step([MAINTENANCE_DUE, FAILED], done="Reconnected after work", quiet=True)
    def take_reconnection(self, act: Act) -> None:
        self.attended = True
        act.link(act["disconnection"])

    @step(
        BEFORE_FAILURE,
        to=FAILED,
        by=STATION_MASTER,
        signed=True,
        label="Declare the signal failed",
        done="Declared failed",
        cites="JPO 02/2024 steps 5 and 6",
        takes={"diary": Prose("Diary entry"), "because": Prose("Why the earlier steps cannot wait", optional=True)},
        rules=[rules.train_and_reset_tried],
        keeps=["diary"],
    )
    def declare_failure(self, act: Act) -> None:
        """I declare this signal failed, advise the other SM and the Controller, and issue the failure memo."""
        self.attended = False
        symptom = Symptom.WILL_NOT_CLEAR.value
        self.failure_id = Failure.issue_or_join(act, gear=self.gear, symptom=symptom, details=self.diary)
        act.advise(Role.SECTION_CONTROLLER, text=say("Declared failed: {diary}", diary=self.diary))
        act.advise_other_end(say("Declared failed: {diary}", diary=self.diary))

    @step(
        BEFORE_FAILURE,
        to=CANCELLED,
        by=STATION_MASTER,
        signed=True,
        label="Cancel: opened in error",
        done="Cancelled",
        cites=OURS,
        takes={"reason": Prose("Reason")},
    )
    def cancel(self, act: Act) -> None:
        """This case was opened in error, and I cancel it."""
        act.advise_again(say("Cancelled: {reason}", reason=act["reason"]))

    @step(
        [FAILED, MAINTENANCE_DUE],
        to=FUSES_OUT,
        by=MAINTAINER,
        signed=True,
        relayable=True,
        label="Fuses removed",
        done="Fuses removed",
        cites="JPO 02/2024 step 8",
        rules=[rules.both_sections_failed, rules.being_worked_on, *rules.MAY_START],
    )
    def remove_fuses(self, act: Act) -> None:
        """The fuses or links of the yellow, double yellow and green aspects are out."""
        self.fuses_removed, self.reset_result = True, ""
        self._start_work(act)

    @step(
        FUSES_OUT,
        to=RESET_REQUESTED,
        by=MAINTAINER,
        relayable=True,
        label="Ask for a reset",
        done="Reset asked for",
        cites="JPO 02/2024 step 9",
    )
    def request_reset(self, act: Act) -> None:
        """The axle counter is put right, and can be reset."""
        act.advise(Role.STATION_MASTER, text=say("The Maintainer asks you to reset the axle counter."))

    @step(
        RESET_REQUESTED,
        to=SECTION_CLEAR,
        by=STATION_MASTER,
        label="Confirm that it shows clear",
        done="Section shows clear",
        cites="JPO 02/2024 step 10",
        rules=[rules.reset_has_cleared],
    )
    def confirm_clear(self, act: Act) -> None:
        act.overtakes.append(NOT_CLEAR)
        act.advise(Role.MAINTAINER, text=say("The section shows clear. Wait for the word that no train is in rear."))

    @step(
        [SECTION_CLEAR, REAR_CLEAR],
        to=REAR_CLEAR,
        by=STATION_MASTER,
        signed=True,
        label="Confirm no train in rear",
        done="No train in rear",
        cites="JPO 02/2024 step 11",
    )
    def confirm_no_train(self, act: Act) -> None:
        """No train is in the section in rear of this signal."""
        self.confirmed_at = act.at
        act.overtakes.append(TRAIN_ENTERED)
        act.advise(Role.MAINTAINER, text=self.fuses_may_go_back())
        act.advise_other_end(say("The fuses are about to go back. Say at once if a train enters."))

    @step(
        REAR_CLEAR,
        to=SECTION_CLEAR,
        by=[STATION_MASTER, OTHER_SM],
        label="A train has entered",
        done="Train entered",
        cites="JPO 02/2024 step 11",
    )
    def train_entered(self, act: Act) -> None:
        text = say("A train has entered. Do not put the fuses back.")
        act.advise(Role.MAINTAINER, text=text, urgent=True, event=TRAIN_ENTERED)
        act.advise_other_end(say("A train has entered, so the fuses stay out."), urgent=True)

    @step(
        REAR_CLEAR,
        to=FUSES_IN,
        by=MAINTAINER,
        signed=True,
        relayable=True,
        label="Fuses put back",
        done="Fuses put back",
        cites="JPO 02/2024 step 11",
        rules=[rules.confirmation_is_fresh, rules.being_worked_on, *rules.MAY_START],
    )
    def restore_fuses(self, act: Act) -> None:
        """The fuses or links of the yellow, double yellow and green aspects are back in."""
        self._start_work(act)
        act.advise(Role.STATION_MASTER, text=say("The fuses are in. Verify the signal on the panel."))

    @step(
        [FUSES_IN, FAILED],
        to=[RESTORED, FAILED],
        by=STATION_MASTER,
        signed=True,
        label="Verify the aspect",
        done="Aspect verified",
        cites="JPO 02/2024 step 11",
        takes={"showing_off": YesNo("Does it show OFF, in keeping with the sections ahead?")},
    )
    def confirm_aspect(self, act: Act) -> str:
        """I have looked at this signal on the panel, and it is as I state."""
        self.attended = False
        if not act["showing_off"]:
            act.advise(Role.MAINTAINER, text=say("The signal does not show OFF."), urgent=True, event=STILL_AT_ON)
            return FAILED
        act.overtakes.append(STILL_AT_ON)
        gear = [self.gear, *self.counters]
        worked_on = disconnection.worked_under(act.situation, gear, self.noticed_at) or act.held(
            Held.WORKED_ON, on=gear
        )
        if self.cause == Why.BOTH and worked_on and not self.fuses_removed:
            act.flag(Flag.FUSES_NOT_REMOVED)
        act.advise(Role.MAINTAINER, text=say("The signal shows OFF. Record the rectification."))
        act.advise_other_end(say("The signal shows OFF again. Its failure memo is still to be closed."))
        return RESTORED

    @property
    def needs_fuses_out(self) -> bool:
        return self.cause == Why.BOTH and bool(self.counters)

    @property
    def signal_works(self) -> bool:
        """With one of its two track sections failed, the signal itself has not (step 3)."""
        return self.cause in (Why.MAIN, Why.STANDBY) and self.state in BEFORE_FAILURE

    def dispute(self) -> str:
        return say(
            "The other end’s panel shows another cause: {cause}. Look again, and revise yours.",
            cause=lowered(self.get_disputed_cause_display()),
        )

    def fuses_may_go_back(self) -> str:
        assert self.confirmed_at is not None
        until = self.confirmed_at + timedelta(minutes=settings.CONFIRMATION_MINUTES)
        return say("No train is in rear. The fuses may go back until {time}, and no later.", time=clock.show(until))

    def locate(self, act: Act) -> None:
        if act.yard.section(place_of(act["gear"])) is None:
            raise Refused.invalid(gear=say("This signal is not between two stations. Issue a failure memo for it."))
        placing.place(act, [act["gear"]])
        placing.cover(self, act.situation, [act["gear"]])
        self.counters = act.yard.counters_of(act["gear"])
        if act["report"] and (number := act.situation.archive.number_of(Report.KIND, act["report"])):
            # The Loco Pilot may have mistaken the signal's number, but not the stretch of line.
            if self.station_id not in act.situation.record(Report, number).stations:
                raise Refused.invalid(report=say("That report is of a signal that this station does not see."))
            self.report_id = number

    def holds(self) -> Iterator[Claim]:
        held = {
            Held.WATCHED: not self.has_ended,
            Held.RESET_BARRED: self.state in (OBSERVED, WAITING, FUSES_OUT),
            Held.ASPECT_UNVERIFIED: self.state in IN_FAILURE,
            Held.FUSES_OUT: self.state in (FUSES_OUT, RESET_REQUESTED, SECTION_CLEAR, REAR_CLEAR),
        }
        yield from (Claim(what, self.gear) for what, in_force in held.items() if in_force)

    def due(self, situation: Situation) -> Iterator[Due]:
        return guidance(self, situation)

    def summary(self) -> str:
        return say("{text}.", text=self.get_cause_display())

    def reset_lead(self) -> Lead:
        # By the second reset, other trains have passed.
        last_train = self.train if self.state == RESET_DUE else ""
        given = {"gear": self.counters[0] if len(self.counters) == 1 else "", "last_train": last_train}
        return Lead(say("Reset the axle counter"), kind=reset.Reset.KIND, given=given)

    def disconnection_lead(self) -> Lead:
        gear = [self.gear, *([] if self.cause == Why.OTHER_GEAR else self.counters)]
        given = {
            "gear": gear,
            "station": self.station_id,
            "work": say("Attend to {number}. {summary}", number=self.number, summary=self.summary()),
        }
        return Lead(say("Ask for a disconnection"), kind=Disconnection.KIND, given=given)

    def _start_work(self, act: Act) -> None:
        for notice in act.situation.records(Disconnection, (each.number for each in act.held(Held.WORKED_ON))):
            act.link(notice.number)
            if notice.state == disconnection.ALLOWED:
                act.cause(notice, "start")


@follows(reset.Reset, reset.CLEARED, reset.NOT_CLEARED)
def take_the_result(act: Act) -> None:
    assert isinstance(act.record, reset.Reset)
    watching = act.held(Held.WATCHED, on=act.record.signals(act))
    for case in act.situation.records(AutoSignal, (holding.number for holding in watching)):
        act.cause(case, "take_result")


@follows(Disconnection, disconnection.RECONNECTED)
def take_the_reconnection(act: Act) -> None:
    # A notice that is copied from paper is born reconnected, and tells nothing of the gear as it is now.
    if act.step.opens:
        return
    signals = [gear.signal or gear.ref for gear in map(act.yard.gear, act.record.covers) if gear]
    for case in act.situation.records(AutoSignal, (each.number for each in act.held(Held.WATCHED, on=signals))):
        if case.state in (MAINTENANCE_DUE, FAILED):
            act.cause(case, "take_reconnection", disconnection=act.record.number)
