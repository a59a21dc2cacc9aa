"""The steps of a record that someone could take, beyond those that are due."""

from collections.abc import Iterator
from dataclasses import dataclass

from railway_ops.records import guests
from railway_ops.records.cards import Card
from railway_ops.records.foresight import Prompt, in_the_way
from workflows import clock
from workflows.engine.actor import MAINTAINER, Actor
from workflows.engine.archive import StoredSituation
from workflows.engine.deciding import foresee, open_to
from workflows.engine.history import Line
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import Lead, Refused
from workflows.staff.models import Role
from workflows.wording import say


@dataclass
class Offer:
    """A step that this person could take, or the rule that stands in its way."""

    lead: Lead
    in_table: bool
    blocked: Refused | None


def offers(record: Procedure, actor: Actor, situation: StoredSituation) -> Iterator[Offer]:
    for act in open_to(record, actor, situation, clock.now()):
        label = say("From a call: {done}", done=act.step.done) if act.relayed else act.step.label
        blocked = next((refusal for refusal in foresee(act) if not refusal.way_out), None)
        yield Offer(record.lead(act.step.name, label), act.step.in_table, blocked)


def further_offers(card: Card, actor: Actor, situation: StoredSituation) -> list[Offer]:
    """Those that the card does not show already."""
    prompts = [due for due in card.mine + card.optional if isinstance(due, Prompt)]
    on_card = [lead for due in prompts for lead in (*due.leads, *(lead for lead, _ in due.blocked))]
    shown = {lead.step for lead in on_card if lead.number == card.record.number} | {"note"}
    return [offer for offer in offers(card.record, actor, situation) if offer.lead.step not in shown]


def guest_leads(card: Card, lines: list[Line], actor: Actor, situation: StoredSituation) -> list[Lead]:
    """What a Maintainer could sign on this SM's screen."""
    record = card.record
    if actor.on_duty_at != record.station_id:
        return []
    guest = guests.stand_in(record.station_id)
    due = [lead for each in card.others if each.party == MAINTAINER and not each.waits for lead in each.leads]
    leads = [lead for lead in due if not in_the_way(lead, guest, situation)]
    possible = (each for each in offers(record, guest, situation) if each.in_table and not each.blocked)
    leads += [each.lead for each in possible if each.lead.step not in {lead.step for lead in due}]
    if any(line.entry["actor"]["role"] == Role.MAINTAINER and line.step.name in record.authors for line in lines):
        leads.append(record.lead("correct", say("Correct an entry of their own")))
    return leads
