"""When a step of a suspension is refused."""

from typing import TYPE_CHECKING

from workflows.engine.act import Act
from workflows.engine.flags import Flag
from workflows.engine.models import Held
from workflows.engine.refusals import Lead
from workflows.engine.rules import Objection, rule
from workflows.engine.situation import numbers
from workflows.procedures.suspension.terms import BWM, SR
from workflows.wording import say

if TYPE_CHECKING:
    from workflows.procedures.suspension.record import Suspension


@rule("already-open", id="suspension.one_at_a_time")
def one_at_a_time(suspension: "Suspension", act: Act) -> Objection | None:
    """A line has one suspension at a time."""
    line = suspension.line(act.yard)
    if not (held := line.suspensions(act.situation)):
        return None
    message = say("{about}: {numbers} is still open.", about=line.words, numbers=numbers(held))
    other_is_free = line.section.tracks == 2 and not line.towards and len(held) == 1 and held[0].detail
    way_out = say("To suspend the other line too, name the station towards which it runs.") if other_is_free else ""
    return Objection(message, Lead.to(held[0].number), way_out)


@rule("controller-first", f"{SR}, paras 1(a) and 9", id="suspension.controller_has_spoken", on_input=True)
def controller_has_spoken(suspension: "Suspension", act: Act) -> Objection | None:
    """Automatic working is suspended, and resumed, only on the Controller's word."""
    if suspension.automatic and not act["controller_private_number"]:
        message = say("{section} is an automatic section.", section=suspension.section)
        return Objection(message, way_out=say("Ring the Controller, and give their private number."))
    return None


@rule("section-not-vacant", f"{SR}, para 1(c)", id="suspension.section_is_vacant", on_input=True)
def section_is_vacant(suspension: "Suspension", act: Act) -> Objection | None:
    """Before automatic working is suspended, every train is in complete, and the signals are in manual mode at ON."""
    if suspension.automatic and not act["section_clear"]:
        return Objection(say("Wait until every train in {section} has arrived complete.", section=suspension.section))
    if suspension.automatic and not act["signals_at_on"]:
        return Objection(say("First put the despatch and reception signals in manual mode, at ON."))
    return None


@rule("train-in-section", f"{BWM}, 8.11", id="suspension.no_train_has_a_ticket")
def no_train_has_a_ticket(suspension: "Suspension", act: Act) -> Objection | None:
    """Normal working is not resumed while a train has Line Clear on a ticket."""
    if held := suspension.line(act.yard).trains(act.situation, Held.TICKET):
        message = say(
            "Train {train} has Line Clear under {number}. It must arrive first, or its ticket be cancelled.",
            train=held[0].detail,
            number=held[0].number,
        )
        return Objection(message, Lead.to(held[0].number))
    return None


@rule("still-disconnected", id="suspension.gear_is_connected")
def gear_is_connected(suspension: "Suspension", act: Act) -> Objection | None:
    """Normal working is not resumed while the line's block instrument, signals or axle counters are disconnected."""
    if held := suspension.line(act.yard).held(act.situation, Held.DISCONNECTED):
        message = say(
            "Still disconnected under {numbers}: {gear}.", numbers=numbers(held), gear=act.situation.held_gear(held)
        )
        return Objection(message, Lead.to(held[0].number))
    return None


@rule("certify-first", f"{SR}, para 9", id="suspension.automatic_signals_certified")
def automatic_signals_certified(suspension: "Suspension", act: Act) -> Objection | None:
    """Automatic working is resumed only on the signal department's written advice."""
    return _uncertified(suspension) if suspension.automatic else None


@rule(
    "certify-first",
    f"{BWM}, 8.11; a free reason is our own rule",
    id="suspension.certified_or_explained",
    waiver_flag=Flag.OUT_OF_ORDER,
)
def certified_or_explained(suspension: "Suspension", act: Act) -> Objection | None:
    """Block working is resumed on a Maintainer's certificate, or the SM says why none is needed."""
    if not suspension.automatic and (objection := _uncertified(suspension)):
        way_out = say("If your rules let you resume without one, as after a power failure, say why. It is flagged.")
        return Objection(objection.message, way_out=way_out)
    return None


@rule("certify-first", id="suspension.certificate_stands")
def certificate_stands(suspension: "Suspension", act: Act) -> Objection | None:
    """A certificate is void once the line's gear fails or is disconnected anew."""
    if suspension.voided_by and (objection := _uncertified(suspension)):
        return Objection(objection.message, suspension.lead("hold_on"))
    return None


def _uncertified(suspension: "Suspension") -> Objection | None:
    if suspension.certified:
        return None
    if suspension.voided_by:
        words = say("The certificate is void since {number}. A Maintainer must certify again.")
        return Objection(words.given(number=suspension.voided_by))
    return Objection(say("No Maintainer has certified that the gear of this line is fit."))
