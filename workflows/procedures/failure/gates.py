"""Working trains past a failed gate. This follows South Central Railway's Appendix II; we have not seen ECR's."""

from collections.abc import Iterator

from django.db import models

from workflows.engine.act import Act
from workflows.engine.actor import OTHER_SM, STATION_MASTER
from workflows.engine.inputs import Choice, Code
from workflows.engine.procedure import Due, Procedure
from workflows.engine.steps import step
from workflows.network.models import GearKind
from workflows.procedures.failure.terms import OPEN, RECTIFIED
from workflows.wording import Terms, listed, say

SOURCE = say("South Central Railway's Appendix II")


class ClosedBy(Terms):
    BARRIER = "barrier", say("Its own barrier")
    SLIDING_BOOM = "sliding_boom", say("Sliding boom")
    CHAINS = "chains", say("Chains and padlocks")


class GateWorking(Procedure):
    has_gate = models.BooleanField(default=False)
    gate_closed_by = models.CharField(max_length=20, choices=ClosedBy, blank=True, help_text="How it was last closed")
    boom_ended = models.BooleanField(default=False, help_text="The sliding boom's closing entry has been made")
    gate_trains = models.JSONField(default=dict, help_text="What each train still lacks: the gate, or an end's caution")

    class Meta:
        abstract = True

    @step(
        OPEN,
        when=lambda memo: memo.has_gate,
        by=[STATION_MASTER, OTHER_SM],
        label="The gate is closed",
        done="Gate closed",
        cites=SOURCE,
        takes={
            "how": Choice("Closed by", ClosedBy),
            "private_number": Code("Gateman's private number"),
            "train": Code("Train", optional=True, hint="Leave it empty for a sliding boom."),
        },
    )
    def gate_closed(self, act: Act) -> None:
        self.boom_ended = self.gate_closed_by == act["how"] == ClosedBy.SLIDING_BOOM and self.state == RECTIFIED
        self.gate_closed_by = act["how"]
        if act["train"] and act["how"] != ClosedBy.SLIDING_BOOM:
            self._tick(act["train"], GearKind.GATE.value)

    @step(
        OPEN,
        when=lambda memo: memo.has_gate,
        by=[STATION_MASTER, OTHER_SM],
        label="Caution order given",
        done="Caution order given",
        cites=SOURCE,
        takes={"train": Code("Train"), "order_number": Code("Caution order's number", optional=True)},
    )
    def caution_given(self, act: Act) -> None:
        self._tick(act["train"], "caution")

    def notice_gates(self, act: Act) -> None:
        self.has_gate = any(act.yard.is_a(ref, GearKind.GATE) for ref in self.covers)

    def gate_guidance(self) -> Iterator[Due]:
        if not self.has_gate:
            return
        if self.gate_closed_by == ClosedBy.SLIDING_BOOM:
            if self.state == RECTIFIED and not self.boom_ended:
                words = say("Exchange private numbers with the Gateman to end the sliding boom ({source}).")
                lead = self.lead("gate_closed", say("Sliding boom ended"), how=ClosedBy.SLIDING_BOOM.value)
                yield Due(STATION_MASTER, words.given(source=SOURCE), (lead,))
            return
        for party in (STATION_MASTER, OTHER_SM)[: len(self.stations)]:
            if self.gate_trains:
                steps = {"gate": "gate_closed", "caution": "caution_given"}
                train, lacking = next(iter(self.gate_trains.items()))
                words = say("Train {train} needs both the gate closed and a caution order ({source}).")
                lead = self.lead(steps[lacking], train=train)
                yield Due(party, words.given(train=listed(self.gate_trains), source=SOURCE), (lead,))
            else:
                words = say("For each train from your end, have the gate closed and give a caution order ({source}).")
                leads = (self.lead("gate_closed"), self.lead("caution_given"))
                yield Due(party, words.given(source=SOURCE), leads, waits=bool(self.gate_closed_by))

    def correct_gate_train(self, was: str, now: str, step: str) -> None:
        """Untick the train that was written in error, and tick the right one."""
        done, other = ("gate", "caution") if step == "gate_closed" else ("caution", "gate")
        if self.gate_trains.get(was) == other:
            del self.gate_trains[was]
        elif was:
            self.gate_trains[was] = done
        self._tick(now, done)

    def _tick(self, train: str, done: str) -> None:
        if self.gate_trains.get(train) == done:
            del self.gate_trains[train]
        else:
            self.gate_trains[train] = "caution" if done == "gate" else "gate"
