"""When a step of a ticket is refused. The rules about its routes are those of any written authority."""

from itertools import combinations
from typing import TYPE_CHECKING

from workflows.engine.act import Act
from workflows.engine.models import Held
from workflows.engine.refusals import Lead, Refused
from workflows.engine.rules import Objection, rule
from workflows.engine.situation import OUT_OF_SERVICE, Holding, Situation, numbers
from workflows.network.models import GearKind, Route
from workflows.procedures.authority import authorities_into
from workflows.procedures.interlocks import as_told_to
from workflows.procedures.suspension.terms import SR, SUSPENDED
from workflows.procedures.written_authority.way import Way
from workflows.wording import lowered, say, sentence

if TYPE_CHECKING:
    from workflows.procedures.ticket.record import Ticket


@rule("suspend-first", f"GR 14.13; {SR}, para 1", id="ticket.line_is_suspended")
def line_is_suspended(ticket: "Ticket", act: Act) -> Objection | None:
    """Line Clear is taken by telephone only while both ends have suspended normal working on that line."""
    line = ticket.line(act.yard)
    held = line.suspensions(act.situation)
    if unsettled := [each for each in held if each.state != SUSPENDED]:
        message = say("{numbers} waits for an answer. No train is sent until then.", numbers=numbers(unsettled))
        return Objection(message, Lead.to(unsettled[0].number))
    if not held:
        suspend = Lead(say("Suspend normal working"), kind="suspension", given={"section": ticket.section})
        return Objection(say("Normal working on {line} is not suspended.", line=line.words), suspend)
    return None


@rule("train-in-section", f"{SR}, para 3", id="ticket.last_train_is_in", on_input=True)
def last_train_is_in(ticket: "Ticket", act: Act) -> Objection | None:
    """Line Clear is granted only once the last train has arrived complete."""
    if not act["last_train_complete"]:
        return Objection(
            say("The line is not clear until the last train has arrived complete."), ticket.lead("decline")
        )
    return None


@rule("train-in-section", f"{SR}, paras 1(b) and 3", id="ticket.one_train_on_the_line")
def one_train_on_the_line(ticket: "Ticket", act: Act) -> Objection | None:
    """One train at a time has Line Clear on a line, on a ticket or otherwise."""
    line = ticket.line(act.yard)
    if held := line.trains(act.situation, Held.TICKET, Held.LINE_CLEAR):
        message = say("A train has Line Clear on {section} under {numbers}.", section=line.words, numbers=numbers(held))
        return Objection(message, Lead.to(held[0].number))
    return None


@rule("train-in-section", id="ticket.no_authority_into_the_line")
def no_authority_into_the_line(ticket: "Ticket", act: Act) -> Objection | None:
    """No ticket is granted while another train holds a T/369(3b) that leads into the line."""
    if forms := authorities_into(ticket.line(act.yard), act.situation):
        message = say(
            "Train {train} holds {number}, which leads into this line. It must arrive first, or that be cancelled.",
            train=forms[0].train,
            number=forms[0].number,
        )
        return as_told_to(act, Objection(message, Lead.to(forms[0].number)))
    return None


@rule("secure-first", f"{SR}, para 4(b)", id="ticket.route_is_set", on_input=True)
def route_is_set(ticket: "Ticket", act: Act) -> Objection | None:
    """The SM states that the way out is set, its gates closed and its line clear."""
    if not act["route_set"]:
        return Objection(say("Set the route out of the station, and see that it is clear."))
    return None


@rule("secure-first", id="ticket.no_point_loose", on_input=True)
def no_point_loose(ticket: "Ticket", act: Act) -> Objection | None:
    """A ticket that names no route could lead over any point, so each that is out of service is secured."""
    if ticket.way_asked(act).gear or not (held := loose_points(act.situation, ticket.station_id)):
        return None
    point = act.situation.named([held[0].on])
    message = say(
        "{point} is out of use under {number}, and is not secured.", point=sentence(point), number=held[0].number
    )
    secure = Lead(say("Secure {point}", point=lowered(point)), kind="securing", given={"gear": held[0].on})
    way_out = say("If the train does not pass over it, name its routes.") if act.step.name == "issue" else ""
    return as_told_to(act, Objection(message, secure, way_out))


@rule("train-manager-first", f"{SR}, para 5", id="ticket.train_manager_named", on_input=True)
def train_manager_named(ticket: "Ticket", act: Act) -> Objection | None:
    """T/D 912 goes to the Train Manager as well as the Loco Pilot."""
    if ticket.automatic and not act["train_manager"]:
        return Objection(say("The Train Manager signs T/D 912 too."), way_out=say("Give their name."))
    return None


def loose_points(situation: Situation, station: str) -> list[Holding]:
    out = (each for each in situation.at(station, *OUT_OF_SERVICE) if situation.yard.is_a(each.on, GearKind.POINT))
    return [each for each in out if station in situation.yard.seeing(each.on) and not situation.secured(each.on)]


def routes_named(act: Act) -> list[Route]:
    return [route for ref in act["routes"] or () if (route := act.yard.route(ref))]


def routes_lead_out(act: Act) -> None:
    """One train can take all these routes, from its own station and into no other section."""
    ticket, routes = act.record, routes_named(act)
    for route in routes:
        if route.station_id != ticket.station_id:
            words = say("{value} is not a route of {station}.", value=route.ref, station=ticket.station_id)
            raise Refused.invalid(routes=words)
        if route.section_id not in (None, getattr(ticket, "section", None)):
            words = say("{value} leads into {section}.", value=route.ref, section=route.section_id)
            raise Refused.invalid(routes=words)
    for one, other in combinations(routes, 2):
        ours, theirs = (Way.over([route], act.yard).positions for route in (one, other))
        if one.signal == other.signal or any(theirs.get(ref, way) != way for ref, way in ours.items()):
            words = say("One train cannot take both {one} and {other}.", one=one.name, other=other.name)
            raise Refused.invalid(routes=words)
