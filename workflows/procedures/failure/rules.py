"""When a step of the failure memo is refused."""

from dataclasses import replace
from typing import TYPE_CHECKING

from workflows.engine.act import Act
from workflows.engine.flags import Flag
from workflows.engine.models import Held
from workflows.engine.refusals import Lead
from workflows.engine.rules import Objection, rule
from workflows.engine.situation import Holding, numbers
from workflows.network.models import GearKind
from workflows.procedures.failure.terms import Cause, Symptom
from workflows.procedures.interlocks import still_secured
from workflows.wording import sentence

if TYPE_CHECKING:
    from workflows.procedures.failure.memo import Failure


@rule("already-open", on_input=True)
def not_failed_yet(memo: "Failure", act: Act) -> Objection | None:
    """Gear has one open failure memo at a time."""
    if held := act.held(Held.DEFECTIVE, on=[act["gear"]]):
        number = held[0].number
        message = f"{sentence(act.situation.held_gear(held))} is already failed under {number}."
        return Objection(message, Lead(f"Add this symptom to {number}", number, "add_symptom"))
    return None


@rule("inspect-first", "JPO 1/2020 para 1; SR 3.68(1)(iii)", on_input=True, waiver_flag=Flag.OUT_OF_ORDER)
def point_inspected_first(memo: "Failure", act: Act) -> Objection | None:
    """A point with no indication is inspected for an obstruction before it is declared failed."""
    gear = act["gear"]
    with_others = set(act["also"] or ()) - set(act.yard.whole(gear))
    if act["symptom"] != Symptom.NO_INDICATION or not act.yard.is_a(gear, GearKind.POINT) or with_others:
        return None
    message = f"Have {act.situation.named([gear])} inspected for an obstruction before you declare it failed."
    lead = Lead("Start the obstruction check", kind="obstruction", given={"gear": gear})
    if held := act.held(Held.SUSPECT, on=[gear]):
        message += f" Its check is {held[0].number}: declare the failure there."
        lead = Lead.to(held[0].number)
    return Objection(message, lead, way_out="If that cannot wait, give the reason; the memo is then flagged.")


@rule("disconnect-first", "JPO 04/2009 para 4; JPO 02/2024 step 7", answered_by="no_disconnection_because")
def disconnected_first(memo: "Failure", act: Act) -> Objection | None:
    """Failed gear is worked on under a disconnection. A point is excused only if nobody had to touch it."""
    missing = memo.never_disconnected(act.situation, memo.staying(act))
    points = [ref for ref in missing if act.yard.is_a(ref, GearKind.POINT)]
    if act["no_disconnection_because"]:
        missing = [] if act["cause"] in (Cause.SELF_RESTORED, Cause.POWER) else points
    if not missing:
        return None
    message = f"No work under a disconnection is recorded for {act.situation.named(missing)}."
    lead = memo.disconnection_lead(missing)
    if waiting := act.held(Held.DISCONNECTED, on=missing):
        message += f" {numbers(waiting)} is allowed, but work has not started."
        lead = Lead("Start work", waiting[0].number, "start")
    way_out = "If none was needed, say why."
    if points:
        way_out = "A point needs one, unless it came right by itself or the cause was the power supply: then say so."
    return Objection(message, lead, way_out)


@rule("still-disconnected", "JPO 02/2024 step 13")
def reconnected_first(memo: "Failure", act: Act) -> Objection | None:
    """A memo is closed only when every disconnection of its gear has ended."""
    held = act.held(Held.DISCONNECTED, on=memo.staying(act))
    if not held:
        return None
    message = f"Still disconnected under {numbers(held)}: {act.situation.held_gear(held)}. It is reconnected first."
    return _unless_left_out(memo, act, held, Objection(message, Lead.to(held[0].number)))


@rule("still-secured")
def released_first(memo: "Failure", act: Act) -> Objection | None:
    """A point that is clamped and padlocked cannot be tested, or returned to service."""
    held = act.held(Held.SECURED, on=memo.staying(act))
    return _unless_left_out(memo, act, held, still_secured(act, held))


@rule("aspect-not-verified", "JPO 02/2024 step 11")
def aspect_verified(memo: "Failure", act: Act) -> Objection | None:
    """A failed automatic signal stays failed until the SM has seen it show OFF on the panel."""
    held = act.held(Held.ASPECT_UNVERIFIED, on=memo.staying(act))
    if not held:
        return None
    message = f"The SM has not confirmed under {numbers(held)} that {act.situation.held_gear(held)} shows OFF."
    return _unless_left_out(memo, act, held, Objection(message, Lead.to(held[0].number)))


def _unless_left_out(memo: "Failure", act: Act, held: list[Holding], objection: Objection | None) -> Objection | None:
    if objection and "except" in act.step.takes and set(memo.covers) - {holding.on for holding in held}:
        return replace(objection, way_out="Or leave that gear out as still failed, and it moves to a new memo.")
    return objection


@rule("test-first", "GR 3.68(1)(b)", on_input=True)
def tested_first(memo: "Failure", act: Act) -> Objection | None:
    """The SM is satisfied by a test that the gear works before it returns to service."""
    if not act["tested"]:
        message = f"{memo.about}: test it before you close {memo.number}. If it fails the test, send the memo back."
        return Objection(message, memo.lead("reject"))
    return None


@rule("not-steady")
def not_obstructed(memo: "Failure", act: Act) -> Objection | None:
    """A point with an obstruction left in it is not returned to service by cancelling its memo."""
    if memo.obstructed:
        return Objection(f"{memo.about}: an obstruction could not be removed, so {memo.number} ends only by a test.")
    return None


@rule("test-first")
def never_worked_on(memo: "Failure", act: Act) -> Objection | None:
    """A memo whose gear has been attended to is closed after a test, and cannot be cancelled."""
    if memo.rectified_at or memo.split_from_id:
        message = f"{memo.about}: it has been attended to, so {memo.number} must be rectified, tested and closed."
        return Objection(message)
    return None
