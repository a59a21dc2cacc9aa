"""`except`: gear that is still failed moves to a memo of its own."""

from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError

from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.flags import Flag
from workflows.engine.references import GearList
from workflows.network.models import is_unlisted
from workflows.wording import say

if TYPE_CHECKING:
    from workflows.procedures.failure.memo import Failure


class SomeOfItsGear(GearList):
    control = "own_gear"

    def check(self, value: Any, act: Act) -> None:
        own = [placing.as_stated(ref) for ref in act.record.covers]
        if strangers := [ref for ref in value if ref not in own]:
            raise ValidationError(say("{strangers} is not on this memo.", strangers=strangers[0]))
        if set(act.yard.whole(*value)) >= set(own):
            raise ValidationError(say("This is all of the memo's gear. Some must stay on it."))


def move_out_the_rest(memo: "Failure", act: Act) -> None:
    staying = memo.staying(act)
    leaving = [ref for ref in memo.covers if ref not in staying]
    if not leaving:
        return
    # All that is known of the gear goes with it, and those who signed keep their sides.
    rest = type(memo)(
        station_id=memo.station_id,
        split_from_id=memo.number,
        linked=[memo.number],
        symptom=memo.symptom,
        further_symptoms=list(memo.further_symptoms),
        details=memo.details,
        signal_at_on=memo.signal_at_on,
        called_out=list(memo.called_out),
        signers=dict(memo.signers),
        advised=list(memo.advised),
        flags=[flag for flag in memo.flags if flag == Flag.UNSAFE_SIDE],
    )
    _hold_only(rest, leaving, memo, act)
    stated = {"gear": [rest.gear, *rest.also], "symptom": memo.symptom, "details": memo.details or None}
    act.cause(rest, "carry_over", **stated)
    _hold_only(memo, staying, memo, act)
    memo.failure_id = rest.number
    memo.moved.append({"about": rest.about, "number": rest.number})
    act.link(rest.number)


def _hold_only(memo: "Failure", refs: list[str], original: "Failure", act: Act) -> None:
    stated = {placing.as_stated(ref) for ref in refs}
    memo.gear, *memo.also = [ref for ref in [original.gear, *original.also] if ref in stated]
    memo.gear_text = original.gear_text if any(map(is_unlisted, refs)) else ""
    seen_by = list(original.stations)
    placing.cover(memo, act.situation, refs, memo.gear_text)
    # Whoever has seen a memo still sees it, and what comes of it.
    memo.stations = seen_by
