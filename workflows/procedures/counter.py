"""Emergency operations, each of which moves a counter (IRSEM chapter 21; South Central Railway's Appendix XI)."""

from collections.abc import Iterator

from django.db import models

from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.actor import MAINTAINER, STATION_MASTER
from workflows.engine.flags import Flag
from workflows.engine.groups import Group
from workflows.engine.inputs import Code, Count, Prose, Text
from workflows.engine.models import NEW
from workflows.engine.procedure import Due
from workflows.engine.references import GearRef
from workflows.engine.rules import Objection, rule
from workflows.engine.situation import Situation
from workflows.engine.steps import step
from workflows.network.models import GearKind
from workflows.procedures import readings
from workflows.staff.models import Role
from workflows.wording import joined, say

RECORDED = "recorded"
SOURCE = "IRSEM chapter 21; South Central Railway’s Appendix XI"
DID_NOT_TALLY = say("A counter did not tally")


@rule(
    "counter-mismatch",
    id="counter.follows_last_reading",
    on_input=True,
    waiver_flag=Flag.COUNTER_MISMATCH,
    rechecks=("counter_before",),
)
def follows_last_reading(operation: "Counter", act: Act) -> Objection | None:
    """An emergency counter reads what it last read, in use or at a handover, or the difference is explained."""
    return readings.not_as_last_read(operation, act)


@rule(
    "counter-mismatch",
    id="counter.goes_up_by_one",
    on_input=True,
    waiver_flag=Flag.COUNTER_MISMATCH,
    rechecks=("counter_before", "counter_after"),
)
def goes_up_by_one(operation: "Counter", act: Act) -> Objection | None:
    """An emergency operation moves its counter on by one."""
    return readings.not_one_more(operation, act["counter_before"], act["counter_after"])


class Counter(readings.ReadsCounters):
    KIND, SERIES = "counter", "EC"
    TITLE, REGISTER = "Emergency operation", "Emergency counters"
    STATES = {RECORDED: "Recorded"}
    PATH = ENDINGS = (RECORDED,)
    GROUP = Group.KEYS
    READS = GearKind.COUNTER
    CHOSEN_FIRST = "gear"
    API_FIELDS = ("gear", "counter_before", "counter_after", "reason", "train", "verified_by", "because")

    gear = models.CharField(max_length=62)
    counter_before = models.PositiveIntegerField()
    counter_after = models.PositiveIntegerField()
    reason = models.TextField()
    train = models.CharField(max_length=40, blank=True)
    verified_by = models.CharField(max_length=200, blank=True)
    because = models.TextField(blank=True, help_text="Why the counter did not tally")

    @step(
        NEW,
        to=RECORDED,
        by=STATION_MASTER,
        signed=True,
        label="Record an emergency operation",
        done="Emergency operation recorded",
        cites=SOURCE,
        takes={
            "gear": GearRef("Counter", GearKind.COUNTER),
            "counter_before": Count("Counter before", correctable=True),
            "counter_after": Count("Counter after", correctable=True),
            "reason": Prose("Reason"),
            "train": Code("Train", optional=True),
            "verified_by": Text("Verified on site by", optional=True, hint="Where the station’s rules ask for it."),
            "because": readings.BECAUSE,
        },
        rules=[follows_last_reading, goes_up_by_one],
        keeps=["gear", "counter_before", "counter_after", "reason", "train", "verified_by", "because"],
    )
    def open(self, act: Act) -> None:
        """I made this operation as the Station Working Rules prescribe, and read the counter before and after it."""
        if Flag.COUNTER_MISMATCH in self.flags:
            text = say("The counter did not tally: {because}", because=self.because)
            act.advise(Role.MAINTAINER, Role.FAULT_CONTROL, text=text, event=DID_NOT_TALLY)
        else:
            act.advise(Role.MAINTAINER, text=self.summary())

    @step(RECORDED, by=MAINTAINER, signed=True, label="Countersign", done="Countersigned", cites=SOURCE)
    def countersign(self, act: Act) -> None:
        """I have seen this counter, and countersign its reading and the reason."""

    def reading_of(self, gear: str) -> int:
        return self.counter_after

    def locate(self, act: Act) -> None:
        placing.place(act, [act["gear"]])
        placing.cover(self, act.situation, [act["gear"]])

    def due(self, situation: Situation) -> Iterator[Due]:
        if "countersign" not in self.signed_by:
            words = say("Countersign it, where the station’s rules ask for both signatures.")
            yield Due(MAINTAINER, words, (self.lead("countersign"),), waits=True)

    def summary(self) -> str:
        moved = say(
            "Counter {counter_before} to {counter_after}.",
            counter_before=self.counter_before,
            counter_after=self.counter_after,
        )
        return joined([moved, self.reason])
