"""Trying each button before it is shown, so that no page leads with a step that will be refused."""

from dataclasses import dataclass

from workflows import clock
from workflows.engine.act import Act
from workflows.engine.actor import Actor
from workflows.engine.deciding import cast, foresee
from workflows.engine.inputs import Several
from workflows.engine.procedure import KINDS, Due, kind_of
from workflows.engine.refusals import WRONG_STATE, Lead, Refused
from workflows.engine.situation import Situation
from workflows.network.models import Route
from workflows.network.yard import Yard


@dataclass(frozen=True)
class Prompt(Due):
    """What is due, with only the leads that can be followed. Each of the others is `blocked`, with its reason."""

    blocked: tuple[tuple[Lead, Refused], ...] = ()


def prompt(due: Due, actor: Actor, situation: Situation) -> Prompt:
    tried = [(lead, in_the_way(lead, actor, situation)) for lead in due.leads]
    leads: list[Lead] = []
    for lead, refusal in tried:
        found = _way_round(refusal, actor, situation) if refusal else lead
        if found and found not in leads:
            leads.append(found)
    blocked = tuple((lead, refusal) for lead, refusal in tried if refusal)
    return Prompt(due.party, due.words, tuple(leads), due.waits, blocked)


def in_the_way(lead: Lead, actor: Actor, situation: Situation) -> Refused | None:
    """The refusal that this person would meet there, whatever they typed."""
    try:
        act = _opening(lead, actor, situation) if lead.kind else _step(lead, actor, situation)
        if act is None:
            return None
        cast(act)
    except Refused as refusal:
        return refusal
    return next((refusal for refusal in foresee(act) if not refusal.way_out), None)


def act_for(lead: Lead, actor: Actor, situation: Situation) -> Act | None:
    """An empty act, if the record's state and this person's role allow one."""
    try:
        act = _opening(lead, actor, situation) if lead.kind else _step(lead, actor, situation)
        if act:
            cast(act)
    except Refused:
        return None
    return act


def at_one_press(lead: Lead, actor: Actor, situation: Situation) -> Act | None:
    """The act, if its page would have nothing to ask of this person and nothing to warn them of."""
    kind = kind_of(lead.number) if lead.step else None
    if kind is None or kind.steps[lead.step].signed or (act := act_for(lead, actor, situation)) is None:
        return None
    step = act.step
    settled = {*lead.given, *act.record.unasked(step.name), *(rule.answered_by for rule in step.all_rules)}
    asks = any(name not in settled and not each.rare for name, each in step.inputs(act.relayed).items())
    return None if asks or foresee(act) or any(act.record.cautions(step.name, situation)) else act


def would_bar(yard: Yard, gear: list[str]) -> list[Route]:
    """The routes that could not be signalled with this gear out of use."""
    signals = set(yard.signals_kept_by(*gear))
    stations = dict.fromkeys(code for signal in sorted(signals) for code in yard.seeing(signal))
    from_them = (route for code in stations for route in yard.routes_at(code) if route.signal in signals)
    return list(dict.fromkeys([*from_them, *yard.routes_over(*gear)]))


def _way_round(refusal: Refused, actor: Actor, situation: Situation) -> Lead | None:
    """The step that the refusal suggests; or just its record, if this person cannot take that step now."""
    lead = refusal.lead
    if lead and in_the_way(lead, actor, situation):
        return Lead.to(lead.number) if lead.number else None
    return lead


def _step(lead: Lead, actor: Actor, situation: Situation) -> Act | None:
    if not (lead.step and (kind := kind_of(lead.number))):
        return None
    record, step = situation.record(kind, lead.number), kind.steps[lead.step]
    if not record.state_allows(step):
        raise Refused(WRONG_STATE, record.state_words)
    own = any(party.role_of(actor, record) for party in step.by)
    return Act(record, step, actor, situation, clock.now(), relayed=step.relayable and not own)


def _opening(lead: Lead, actor: Actor, situation: Situation) -> Act | None:
    """Nothing can be told of a new record until it is known what it is about."""
    kind = KINDS[lead.kind]
    if not lead.given.get(kind.CHOSEN_FIRST):
        return None
    act = Act(kind(), kind.steps["open"], actor, situation, clock.now())
    for name, value in lead.given.items():
        is_one_of_several = isinstance(act.step.takes.get(name), Several) and isinstance(value, str)
        act.stated[name] = [value] if is_one_of_several else value
    act.record.locate(act)
    return act
