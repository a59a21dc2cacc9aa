"""Who acts next on a ticket, and what they should know first."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from workflows.engine.actor import OTHER_SM, STATION_MASTER
from workflows.engine.models import Held
from workflows.engine.procedure import Due
from workflows.engine.situation import Situation
from workflows.network.models import GearKind, place_of
from workflows.procedures.authority import authorities_into
from workflows.procedures.suspension.terms import NOT_VHF_ALONE, SUSPENDED, Means
from workflows.procedures.ticket.terms import ASKED, ENTERED, GRANTED
from workflows.procedures.written_authority.form import RECEIVED, staff_to_warn
from workflows.wording import listed, say

if TYPE_CHECKING:
    from workflows.procedures.ticket.record import Ticket


def guidance(ticket: "Ticket", situation: Situation) -> Iterator[Due]:
    train = ticket.train
    if ticket.state == ASKED:
        yield from _answering(ticket, situation)
    elif ticket.state == GRANTED:
        words = say(
            "Granted, with the private number {private_number}. Issue {form} to {train}.",
            private_number=ticket.private_number,
            form=ticket.form,
            train=train,
        )
        yield ticket.owed(STATION_MASTER, words, "issue")
    elif ticket.state == RECEIVED:
        yield ticket.owed(STATION_MASTER, say("Say when {train} has left.", train=train), "enter")
    elif ticket.state == ENTERED:
        yield ticket.owed(OTHER_SM, say("Say when {train} has arrived, complete.", train=train), "arrive")
        yield ticket.by_phone("arrive")
    yield from ticket.delivery(STATION_MASTER)


def _answering(ticket: "Ticket", situation: Situation) -> Iterator[Due]:
    line = ticket.line(situation.yard)
    held = line.suspensions(situation)
    ahead = [each.number for each in held if each.state != SUSPENDED]
    ahead += [each.number for each in line.trains(situation, Held.TICKET, Held.LINE_CLEAR)]
    ahead += [each.number for each in authorities_into(line, situation)]
    if not held:
        yield ticket.owed(STATION_MASTER, say("Normal working is resumed. This train needs no ticket."), "cancel")
    elif ahead:
        words = say("Train {train} waits for {numbers}.", train=ticket.train, numbers=listed(ahead))
        yield from (ticket.waiting(party, words, held[0].number) for party in (STATION_MASTER, OTHER_SM))
    else:
        yield ticket.owed(OTHER_SM, say("Is the line clear for {train}?", train=ticket.train), "grant", "decline")
        yield ticket.by_phone("grant")


def cautions(ticket: "Ticket", step: str, situation: Situation) -> Iterator[str]:
    if step in ("open", "grant") and any(each.means == Means.VHF for each in ticket.suspensions(situation)):
        yield NOT_VHF_ALONE
    if step == "issue":
        yard = situation.yard
        at_on = [ref for ref in situation.signals_at_on(ticket.station_id) if place_of(ref) == ticket.station_id]
        if at_on:
            yield say(
                "Kept at ON here: {gear}. Name the route of each that this train passes.", gear=situation.named(at_on)
            )
        line = ticket.line(yard)
        yield from staff_to_warn(situation, [gear.ref for gear in line.gear(yard)])
        if gates := [gear.ref for gear in line.gear(yard, GearKind.GATE, GearKind.GATE_SIGNAL)]:
            yield say("Have each gateman's private number first, for {gear}.", gear=situation.named(gates))
