"""When a step of the failure memo is refused."""

from typing import TYPE_CHECKING

from workflows.engine.act import Act
from workflows.engine.flags import Flag
from workflows.engine.models import Held
from workflows.engine.refusals import Lead
from workflows.engine.rules import Objection, rule
from workflows.engine.situation import numbers
from workflows.network.models import GearKind
from workflows.procedures.failure.terms import Cause, Symptom
from workflows.procedures.interlocks import still_secured
from workflows.procedures.leaving_out import unless_left_out
from workflows.wording import joined, say, sentence

if TYPE_CHECKING:
    from workflows.procedures.failure.memo import Failure


@rule("already-open", id="failure.not_failed_yet", on_input=True)
def not_failed_yet(memo: "Failure", act: Act) -> Objection | None:
    """Gear has one open failure memo at a time."""
    if held := act.held(Held.DEFECTIVE, on=[act["gear"]]):
        number = held[0].number
        message = say(
            "{gear} is already failed under {number}.", gear=sentence(act.situation.held_gear(held)), number=number
        )
        return Objection(message, Lead(say("Add this symptom to {number}", number=number), number, "add_symptom"))
    return None


@rule(
    "inspect-first",
    "JPO 1/2020 para 1; SR 3.68(1)(iii)",
    id="failure.point_inspected_first",
    on_input=True,
    waiver_flag=Flag.OUT_OF_ORDER,
    rechecks=("symptom",),
)
def point_inspected_first(memo: "Failure", act: Act) -> Objection | None:
    """A point with no indication is inspected for an obstruction before it is declared failed."""
    gear = act["gear"]
    with_others = set(act["also"] or ()) - set(act.yard.whole(gear))
    if act["symptom"] != Symptom.NO_INDICATION or not act.yard.is_a(gear, GearKind.POINT) or with_others:
        return None
    message = say(
        "Have {gear} inspected for an obstruction before you declare it failed.", gear=act.situation.named([gear])
    )
    lead = Lead(say("Start the obstruction check"), kind="obstruction", given={"gear": gear})
    if held := act.held(Held.SUSPECT, on=[gear]):
        message = joined([message, say("Its check is {number}: declare the failure there.", number=held[0].number)])
        lead = Lead.to(held[0].number)
    return Objection(message, lead, way_out=say("If that cannot wait, give the reason; the memo is then flagged."))


@rule(
    "disconnect-first",
    "JPO 04/2009 para 4; JPO 02/2024 step 7",
    id="failure.disconnected_first",
    answered_by="no_disconnection_because",
)
def disconnected_first(memo: "Failure", act: Act) -> Objection | None:
    """Failed gear is worked on under a disconnection. A point is excused only if nobody had to touch it."""
    missing = memo.never_disconnected(act.situation, memo.staying(act))
    points = [ref for ref in missing if act.yard.is_a(ref, GearKind.POINT)]
    if act["no_disconnection_because"]:
        missing = [] if act["cause"] in (Cause.SELF_RESTORED, Cause.POWER) else points
    if not missing:
        return None
    message = say("No work under a disconnection is recorded for {gear}.", gear=act.situation.named(missing))
    lead = memo.disconnection_lead(missing)
    if waiting := act.held(Held.DISCONNECTED, on=missing):
        message = joined([message, say("{numbers} is allowed, but work has not started.", numbers=numbers(waiting))])
        lead = Lead(say("Start work"), waiting[0].number, "start")
    way_out = say("If none was needed, say why.")
    if points:
        way_out = say(
            "A point needs one, unless it came right by itself or the cause was the power supply: then say so."
        )
    return Objection(message, lead, way_out)


@rule("still-disconnected", "JPO 02/2024 step 13", id="failure.reconnected_first")
def reconnected_first(memo: "Failure", act: Act) -> Objection | None:
    """A memo is closed only when every disconnection of its gear has ended."""
    held = act.held(Held.DISCONNECTED, on=memo.staying(act))
    if not held:
        return None
    message = say(
        "Still disconnected under {numbers}: {gear}. It is reconnected first.",
        numbers=numbers(held),
        gear=act.situation.held_gear(held),
    )
    return unless_left_out(act, held, Objection(message, Lead.to(held[0].number)))


@rule("still-secured", id="failure.released_first")
def released_first(memo: "Failure", act: Act) -> Objection | None:
    """A point that is clamped and padlocked cannot be tested, or returned to service."""
    held = act.held(Held.SECURED, on=memo.staying(act))
    return unless_left_out(act, held, still_secured(act, held))


@rule("aspect-not-verified", "JPO 02/2024 step 11", id="failure.aspect_verified")
def aspect_verified(memo: "Failure", act: Act) -> Objection | None:
    """A failed automatic signal stays failed until the SM has seen it show OFF on the panel."""
    held = act.held(Held.ASPECT_UNVERIFIED, on=memo.staying(act))
    if not held:
        return None
    message = say(
        "The SM has not confirmed under {numbers} that {gear} shows OFF.",
        numbers=numbers(held),
        gear=act.situation.held_gear(held),
    )
    return unless_left_out(act, held, Objection(message, Lead.to(held[0].number)))


@rule("test-first", "GR 3.68(1)(b)", id="failure.tested_first", on_input=True)
def tested_first(memo: "Failure", act: Act) -> Objection | None:
    """The SM is satisfied by a test that the gear works before it returns to service."""
    if not act["tested"]:
        message = say(
            "{about}: test it before you close {number}. If it fails the test, send the memo back.",
            about=memo.about,
            number=memo.number,
        )
        return Objection(message, memo.lead("reject"))
    return None


@rule("not-steady", id="failure.not_obstructed")
def not_obstructed(memo: "Failure", act: Act) -> Objection | None:
    """A point with an obstruction left in it is not returned to service by cancelling its memo."""
    if memo.obstructed:
        return Objection(
            say(
                "{about}: an obstruction could not be removed, so {number} ends only by a test.",
                about=memo.about,
                number=memo.number,
            )
        )
    return None


@rule("test-first", id="failure.never_worked_on")
def never_worked_on(memo: "Failure", act: Act) -> Objection | None:
    """A memo whose gear has been attended to is closed after a test, and cannot be cancelled."""
    if memo.rectified_at or memo.split_from_id:
        message = say(
            "{about}: it has been attended to, so {number} must be rectified, tested and closed.",
            about=memo.about,
            number=memo.number,
        )
        return Objection(message)
    return None
