"""The Gateman's private number goes on a failed gate's memo and on the train's authority. The second page offers it."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from railway_ops.records.step_page import StepPage
from workflows import clock
from workflows.engine.archive import StoredSituation
from workflows.engine.history import histories
from workflows.engine.models import Held
from workflows.procedures.written_authority.form import WrittenAuthority

# The gate may have been opened to the road since an older number was given.
FRESH = timedelta(minutes=5)


class GateClosedPage(StepPage):
    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        held = self.situation.on(self.record.covers, Held.ON_ROUTE)
        forms = [
            form
            for form in self.situation.of_any_kind(each.number for each in held)
            if isinstance(form, WrittenAuthority)
            and form.gate_private_number
            and form.station_id == self.request.actor.on_duty_at
            and self.typed.get("train", form.train) == form.train
        ]
        if len(forms) == 1 and not self.posted:
            self.typed.setdefault("train", forms[0].train)
            self.typed.setdefault("private_number", forms[0].gate_private_number)


def number_just_given(situation: StoredSituation, gates: Iterable[str], train: str) -> str:
    """What the Gateman has just given for this train, by the memo of the one failed gate among these."""
    held = situation.on(gates, Held.DEFECTIVE)
    if not train or len(held) != 1:
        return ""
    (lines,) = histories(situation.of_any_kind([held[0].number])).values()
    closings = (line for line in reversed(lines) if line.step.name == "gate_closed" and clock.now() - line.at < FRESH)
    return next((line.stated["private_number"] for line in closings if line.stated.get("train") == train), "")
