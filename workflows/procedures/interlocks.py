"""Rules that keep trains and work apart, which several kinds share."""

from collections.abc import Iterable, Iterator

from workflows.engine.act import Act
from workflows.engine.actor import OTHER_SM, THAT_PILOT
from workflows.engine.models import Held
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import Lead
from workflows.engine.rules import Objection, rule
from workflows.engine.situation import Holding, Situation, numbers
from workflows.procedures.leaving_out import staying, unless_left_out
from workflows.procedures.lines import SCR, Line
from workflows.wording import joined, say

# A Loco Pilot is told that they may not go, and never why (JPO 02/2024 step 14).
NOT_READY = Objection(say("The route is not ready. Do not move, and speak to the Station Master."))


@rule("train-authorised", id="interlocks.no_train_authorised")
def no_train_authorised(record: Procedure, act: Act) -> Objection | None:
    """A point is left as it is while a train holds an authority to pass over it."""
    if held := act.held(Held.AUTHORISED):
        message = say(
            "A train is authorised over {gear} by {numbers}. It must pass first, or the authority be cancelled.",
            gear=act.situation.held_gear(held),
            numbers=numbers(held),
        )
        return Objection(message, Lead.to(held[0].number))
    return None


@rule("still-secured", id="interlocks.not_secured")
def not_secured(record: Procedure, act: Act) -> Objection | None:
    """A point is not worked on or tested while it is secured for trains."""
    held = act.held(Held.SECURED, on=staying(act))
    return unless_left_out(act, held, still_secured(act, held))


def still_secured(act: Act, held: list[Holding]) -> Objection | None:
    if not held:
        return None
    message = say(
        "Still secured under {numbers}: {gear}. The SM releases it first.",
        numbers=numbers(held),
        gear=act.situation.held_gear(held),
    )
    return Objection(message, Lead.to(held[0].number))


def staff_at(situation: Situation, refs: Iterable[str]) -> Iterator[str]:
    """A caution for whoever authorises a train over this gear."""
    if held := situation.on(refs, Held.ATTENDED):
        yield say(
            "Staff are working at {gear}, under {numbers}. Warn them before the train moves.",
            gear=situation.held_gear(held),
            numbers=numbers(held),
        )


@rule("ticket-first", f"GR 9.12 and 14.13; {SCR} SR 14.25.1", id="interlocks.line_not_suspended")
def line_not_suspended(record: Procedure, act: Act) -> Objection | None:
    """From the moment that a suspension is proposed, a train enters that line only on a ticket."""
    if not (held := suspensions_ahead(record, act.situation)):
        return None
    message = say(
        "Normal working on {section} is suspended, or about to be, under {numbers}. A train enters only on a ticket.",
        section=held[0].on,
        numbers=numbers(held),
    )
    return as_told_to(act, Objection(message, Lead.to(held[0].number)))


def suspensions_ahead(record: Procedure, situation: Situation) -> list[Holding]:
    """Those of the line into which this record sends a train, if it sends one into a section."""
    section = situation.yard.section(getattr(record, "section", ""))
    return Line.leaving(section, record.station_id).suspensions(situation) if section else []


def as_told_to(act: Act, objection: Objection) -> Objection:
    """An objection about the way ahead, for whoever is acting. They are led only to what they can see."""
    if act.party == THAT_PILOT:
        return NOT_READY
    if act.party == OTHER_SM and objection.lead:
        in_sight = {each.number for each in act.situation.at(act.actor.on_duty_at, Held.OPEN)}
        if objection.lead.number not in in_sight:
            ring = say("Ring the SM at {station}.", station=act.record.station_id)
            return Objection(joined([objection.message, ring]))
    return objection


def trains_in(act: Act, section: str) -> list[Holding]:
    """The line clears and tickets on a section, from their granting until the train is out."""
    return act.held(Held.LINE_CLEAR, Held.TICKET, on=[section])
