"""`except`: gear that is still failed moves to a memo of its own."""

from typing import TYPE_CHECKING, Any

from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.flags import Flag
from workflows.engine.snapshots import fold, plain
from workflows.network.models import is_unlisted

if TYPE_CHECKING:
    from workflows.procedures.failure.memo import Failure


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
        authors={"open": memo.authors.get("open", "")},
        signed_by={step: name for step, name in memo.signed_by.items() if step in ("open", "acknowledge")},
        attended=True,
        acknowledged_at=memo.acknowledged_at,
        arrived_at=memo.arrived_at,
        gate_closed_by=memo.gate_closed_by,
        advised=list(memo.advised),
        flags=[flag for flag in memo.flags if flag == Flag.UNSAFE_SIDE],
    )
    _hold_only(rest, leaving, memo, act)
    stated: dict[str, Any] = {"gear": [rest.gear, *rest.also], "symptom": memo.symptom, "details": memo.details or None}
    act.cause(rest, "carry_over", **stated)
    _hold_only(memo, staying, memo, act)
    memo.failure_id = rest.number
    memo.moved.append({"about": rest.about, "number": rest.number})
    act.link(rest.number)


def pass_on_attendance(memo: "Failure", act: Act) -> None:
    """A new memo took from this one when the Maintainer was told and arrived. Those follow a correction here."""
    if not (moved := [column for column in ("acknowledged_at", "arrived_at") if column in act.changes]):
        return
    was = fold(each.entry for each in act.story()[:-1])
    for rest in act.situation.records(type(memo), (each["number"] for each in memo.moved)):
        if inherited := {each: act.changes[each] for each in moved if plain(getattr(rest, each)) == was[each]}:
            act.cause(rest, "follow_attendance", **inherited)


def _hold_only(memo: "Failure", refs: list[str], original: "Failure", act: Act) -> None:
    stated = {placing.as_stated(ref) for ref in refs}
    memo.gear, *memo.also = [ref for ref in [original.gear, *original.also] if ref in stated]
    memo.gear_text = original.gear_text if any(map(is_unlisted, refs)) else ""
    seen_by = list(original.stations)
    placing.cover(memo, act.situation, refs, memo.gear_text)
    memo.notice_gates(act)
    # Whoever has seen a memo still sees it, and what comes of it.
    memo.stations = seen_by
