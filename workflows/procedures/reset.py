"""Resetting an axle counter (JPO 02/2024 steps 4 and 9; RDSO drawing IBS/DAC/SL/2018)."""

from collections.abc import Iterator

from django.db import models

from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.actor import OTHER_SM, STATION_MASTER
from workflows.engine.flags import Flag
from workflows.engine.inputs import Code, Count, Prose, Text, YesNo
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import Due
from workflows.engine.references import GearRef
from workflows.engine.refusals import Lead, Refused
from workflows.engine.rules import OURS, Objection, rule
from workflows.engine.situation import Claim, Situation, numbers
from workflows.engine.steps import step
from workflows.engine.timing import Happening
from workflows.network.models import GearKind, Section, Working, name_of, place_of
from workflows.procedures import readings
from workflows.procedures.interlocks import trains_in
from workflows.wording import say

REQUESTED, AGREED, PREPARATORY = "requested", "agreed", "preparatory"
CLEARED, NOT_CLEARED, DECLINED, CANCELLED = "cleared", "not_cleared", "declined", "cancelled"
DRAWING = "RDSO drawing IBS/DAC/SL/2018"

# The track sections that station A (the section's `from`) and station B each reset: notes 2 and 3 of each sheet.
RESET_BY: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    Working.IBS_COMMON: (("M", "O", "S"), ("N",)),
    Working.IBS_SEPARATE: (("M", "O", "P", "S"), ("N", "O'", "Q")),
}


def resetting_end(section: Section, ref: str) -> str | None:
    """The one station that may reset this track section, where the drawing names one."""
    name = name_of(ref).upper().replace("’", "'").replace("′", "'")
    ends = zip(section.ends, RESET_BY.get(section.working, ((), ())), strict=True)
    return next((end for end, names in ends if name in names), None)


@rule("wrong-end", f"{DRAWING}, notes 2 and 3", id="reset.from_its_own_end")
def from_its_own_end(reset: "Reset", act: Act) -> Objection | None:
    """Each track section of an intermediate block is reset from one end, with the other's co-operation."""
    section = act.yard.section(place_of(reset.covers[0]))
    end = section and resetting_end(section, reset.covers[0])
    if end and end != reset.station_id and not act["supervisory"]:
        message = say("{about} is reset by the SM at {end}, with your co-operation.", about=reset.about, end=end)
        return Objection(message, way_out=say("From here, only a reset that the equipment made by itself is recorded."))
    return None


@rule("already-open", id="reset.one_at_a_time")
def one_at_a_time(reset: "Reset", act: Act) -> Objection | None:
    """An axle counter has one reset at a time."""
    if held := act.held(Held.RESETTING):
        return Objection(
            say("{about}: {numbers} is still open.", about=reset.about, numbers=numbers(held)), Lead.to(held[0].number)
        )
    return None


@rule("reset-not-due", "JPO 02/2024 steps 3, 4 and 9", id="reset.is_due")
def is_due(reset: "Reset", act: Act) -> Objection | None:
    """A manual reset waits for one train to pass first, and while the fuses are out, for the Maintainer to ask."""
    held = act.held(Held.RESET_BARRED, on=reset.signals(act))
    if held and not act["supervisory"]:
        message = say(
            "{about}: under {numbers}, the time for a manual reset has not come.",
            about=reset.about,
            numbers=numbers(held),
        )
        itself = say("If the equipment reset itself, record that.") if act.step.opens else ""
        return Objection(message, Lead.to(held[0].number), way_out=itself)
    return None


@rule("section-not-vacant", f"{DRAWING}, note 4", id="reset.is_vacant", on_input=True)
def is_vacant(reset: "Reset", act: Act) -> Objection | None:
    """An axle counter is reset only when no train is in the section."""
    if act["supervisory"]:
        return None
    if held := trains_in(act, place_of(reset.covers[0])):
        return Objection(
            say("{about}: a train has Line Clear under {numbers}.", about=reset.about, numbers=numbers(held)),
            Lead.to(held[0].number),
        )
    if act["vacant"]:
        return None
    message = say("{about}: it is not reset until the section is known vacant.", about=reset.about)
    return Objection(message, None if act.step.opens else reset.lead("cancel" if act.relayed else "decline"))


@rule(
    "counter-mismatch",
    id="reset.follows_last_reading",
    on_input=True,
    waiver_flag=Flag.COUNTER_MISMATCH,
    rechecks=("counter_before",),
)
def follows_last_reading(reset: "Reset", act: Act) -> Objection | None:
    """The reset counter reads what it last read at this station, or the difference is explained."""
    return None if act["supervisory"] else readings.not_as_last_read(reset, act)


@rule(
    "counter-mismatch",
    "JPO 02/2024 step 4",
    id="reset.goes_up_by_one",
    on_input=True,
    waiver_flag=Flag.COUNTER_MISMATCH,
    rechecks=("counter_after",),
)
def goes_up_by_one(reset: "Reset", act: Act) -> Objection | None:
    """A manual reset moves the counter on by one."""
    return readings.not_one_more(reset, reset.counter_before, act["counter_after"])


def what_a_manual_reset_needs(act: Act) -> None:
    if act["supervisory"]:
        if act.corrected_by and act["counter_before"] is not None:
            raise Refused.invalid(counter_before=say("The equipment reset itself, so no counter was read."))
        act.stated = {name: act.stated[name] for name in ("gear", "supervisory", "last_train") if name in act.stated}
        return
    in_station = act.yard.section(place_of(act["gear"])) is None
    needed = ["vacant", "counter_before", *(["verified_by"] if in_station else [])]
    if missing := [name for name in needed if act[name] is None]:
        raise Refused.invalid(**dict.fromkeys(missing, say("This is required for a manual reset.")))


REASON = {"reason": Prose("Reason")}


class Reset(readings.ReadsCounters):
    KIND, SERIES = "reset", "AR"
    TITLE, REGISTER = "Axle counter reset", "Axle counter reset"
    STATES = {
        REQUESTED: "Co-operation asked",
        AGREED: "Agreed",
        PREPARATORY: "Preparatory",
        CLEARED: "Cleared",
        NOT_CLEARED: "Not cleared",
        DECLINED: "Declined",
        CANCELLED: "Cancelled",
    }
    PATH = (REQUESTED, AGREED, PREPARATORY, CLEARED)
    ENDINGS = (CLEARED, NOT_CLEARED, DECLINED, CANCELLED)
    READS = GearKind.AXLE_COUNTER
    HANDED_OVER = True
    CHOSEN_FIRST = "gear"
    API_FIELDS = (
        *("gear", "supervisory", "counter_before", "counter_after", "last_train", "verified_by", "private_number"),
        *("train", "applied_at"),
    )

    gear = models.CharField(max_length=62)
    supervisory = models.BooleanField(default=False)
    counter_before = models.PositiveIntegerField(null=True)
    counter_after = models.PositiveIntegerField(null=True)
    last_train = models.CharField(max_length=40, blank=True)
    verified_by = models.CharField(max_length=200, blank=True)
    private_number = models.CharField(max_length=40, blank=True)
    train = models.CharField(max_length=40, blank=True)
    applied_at = models.DateTimeField(null=True)

    @step(
        NEW,
        to=[REQUESTED, AGREED, PREPARATORY],
        by=STATION_MASTER,
        signed=True,
        label="Reset an axle counter",
        done="Reset opened",
        cites="JPO 02/2024 steps 4 and 9; RDSO drawing IBS/DAC/SL/2018, notes 2 to 4",
        takes={
            "gear": GearRef("Axle counter", GearKind.AXLE_COUNTER),
            "vacant": YesNo("Is the section vacant?", optional=True),
            "counter_before": Count("The reset counter now reads", optional=True, correctable=True),
            "verified_by": Text("Seen to be vacant by", optional=True, hint="Needed inside a station."),
            "last_train": Code("Last train through", optional=True),
            "because": readings.BECAUSE,
            "supervisory": YesNo("The equipment reset itself", rare=True, hint="Then nothing else is needed."),
        },
        settles=what_a_manual_reset_needs,
        rules=[from_its_own_end, one_at_a_time, is_due, is_vacant, follows_last_reading],
        keeps=["gear", "supervisory", "counter_before", "last_train", "verified_by"],
    )
    def open(self, act: Act) -> str:
        """I have checked what I state here of this axle counter and its section."""
        act.link(*(holding.number for holding in act.held(Held.WATCHED, on=self.signals(act))))
        if self.supervisory:
            act.advise_other_end(say("The equipment has reset itself, and is preparatory."))
            return PREPARATORY
        act.advise_other_end(say("Your co-operation is asked, to reset it."))
        return AGREED if self.in_station else REQUESTED

    @step(
        REQUESTED,
        to=AGREED,
        by=OTHER_SM,
        signed=True,
        relayable=True,
        label="Co-operate",
        done="Co-operation given",
        cites="JPO 02/2024 step 4; RDSO drawing IBS/DAC/SL/2018, notes 2 to 4",
        takes={"vacant": YesNo("Is the section vacant?"), "private_number": Code("Private number")},
        rules=[is_vacant],
        keeps=["private_number"],
    )
    def cooperate(self, act: Act) -> None:
        """The co-operating SM has verified that the section is vacant, and agrees to this reset."""

    @step([REQUESTED, AGREED], to=DECLINED, by=OTHER_SM, label="Decline", done="Declined", cites=OURS, takes=REASON)
    def decline(self, act: Act) -> None:
        act.advise_other_end(
            say("Do not reset. Declined: {reason}", reason=act["reason"]), urgent=True, event=say("Do not reset")
        )

    @step(
        [REQUESTED, AGREED], to=CANCELLED, by=STATION_MASTER, label="Cancel", done="Cancelled", cites=OURS, takes=REASON
    )
    def cancel(self, act: Act) -> None:
        act.advise_other_end(say("The reset is cancelled: {reason}", reason=act["reason"]))

    @step(
        AGREED,
        to=[PREPARATORY, CLEARED],
        by=STATION_MASTER,
        signed=True,
        label="Apply the reset",
        done="Reset applied",
        cites="JPO 02/2024 step 4; RDSO drawing IBS/DAC/SL/2018, note 7",
        takes={
            "counter_after": Count("The reset counter now reads", correctable=True),
            "because": readings.BECAUSE,
            "cleared": YesNo("Did it show clear at once?", optional=True, hint="Only inside a station."),
        },
        rules=[is_due, goes_up_by_one],
        keeps=["counter_after"],
        stamps="applied_at",
    )
    def apply(self, act: Act) -> str:
        """I have applied the reset as the Station Working Rules prescribe."""
        # In a block section a reset is only preparatory: a train's passage clears it.
        if not self.in_station:
            act.stated.pop("cleared", None)
        return CLEARED if act["cleared"] else PREPARATORY

    @step(
        PREPARATORY,
        to=[CLEARED, NOT_CLEARED],
        by=STATION_MASTER,
        label="A train has passed",
        done="Train passed",
        cites="RDSO drawing IBS/DAC/SL/2018, note 7",
        takes={"train": Code("Train"), "cleared": YesNo("Did the section show clear behind it?")},
        keeps=["train"],
    )
    def train_passed(self, act: Act) -> str:
        return CLEARED if act["cleared"] else NOT_CLEARED

    @step(PREPARATORY, to=NOT_CLEARED, by=STATION_MASTER, label="The reset had no effect", done="No effect", cites=OURS)
    def no_effect(self, act: Act) -> None:
        pass

    @property
    def in_station(self) -> bool:
        return len(self.stations) == 1

    @property
    def has_a_reading(self) -> bool:
        """A reading that did not tally, on a reset that was then dropped, is taken to have been a slip."""
        return not self.supervisory and (self.counter_after is not None or Flag.COUNTER_MISMATCH not in self.flags)

    def reading_of(self, gear: str) -> int | None:
        if not self.has_a_reading:
            return None
        return self.counter_before if self.counter_after is None else self.counter_after

    def signals(self, act: Act) -> list[str]:
        """The signal that this axle counter controls, if there is one."""
        counter = act.yard.gear(self.covers[0])
        return [counter.signal] if counter and counter.signal else []

    def locate(self, act: Act) -> None:
        placing.place(act, [act["gear"]])
        placing.cover(self, act.situation, [act["gear"]])

    def after_correction(self, entry: Happening, field: str, act: Act) -> None:
        # The second reading was checked against the first.
        if field == "counter_before" and readings.not_one_more(self, act["value"], self.counter_after):
            act.flag(Flag.COUNTER_MISMATCH)

    def unasked(self, step: str) -> tuple[str, ...]:
        return () if self.in_station else {"open": ("verified_by",), "apply": ("cleared",)}.get(step, ())

    def holds(self) -> Iterator[Claim]:
        if not self.has_ended:
            yield Claim(Held.RESETTING, self.gear)

    def due(self, situation: Situation) -> Iterator[Due]:
        if self.state == REQUESTED:
            yield self.owed(OTHER_SM, say("See that the section is vacant, then co-operate."), "cooperate", "decline")
            yield self.by_phone("cooperate")
        elif self.state == AGREED:
            yield self.owed(STATION_MASTER, say("Apply the reset, and read the counter."), "apply")
        elif self.state == PREPARATORY:
            yield self.owed(
                STATION_MASTER, say("A train must pass before it shows clear."), "train_passed", "no_effect"
            )

    def summary(self) -> str:
        if self.supervisory:
            return say("The equipment reset itself.")
        if self.counter_after is None:
            return say("Counter {counter_before}.", counter_before=self.counter_before)
        return say(
            "Counter {counter_before} to {counter_after}.",
            counter_before=self.counter_before,
            counter_after=self.counter_after,
        )
