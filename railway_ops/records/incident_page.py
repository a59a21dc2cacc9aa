"""One trouble on one page, whatever the number of records that tell it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from railway_ops.records import reach
from railway_ops.records.cards import Card, card_for
from railway_ops.records.foresight import at_one_press, would_bar
from railway_ops.records.gathering import incident_of
from railway_ops.records.incidents import precedence
from railway_ops.records.naming import put_in_words
from railway_ops.records.offers import further_offers, guest_leads
from railway_ops.records.ringing import whom_to_ring
from railway_ops.records.timeline import Story
from railway_ops.records.trains import trains_among
from railway_ops.web.access import Visit, find, signed_in
from railway_ops.web.kinds import SITES, Panel, site_of
from railway_ops.web.polling import look, nothing_new
from workflows.engine.actor import Party, is_outsider
from workflows.engine.archive import is_for
from workflows.engine.history import histories
from workflows.engine.models import Advice, Held
from workflows.engine.procedure import Due
from workflows.engine.refusals import Lead
from workflows.engine.situation import OUT_OF_SERVICE
from workflows.staff.models import Role
from workflows.wording import say

# A night of trains makes hundreds of entries. The earlier ones are one press away.
LATEST = 30


class Task(NamedTuple):
    card: Card
    due: Due


class Menu(NamedTuple):
    """The further steps of one record."""

    card: Card
    leads: list[Lead]


@signed_in
def incident_page(request: Visit, number: str) -> HttpResponse:
    """Any of its records' numbers will do, so an address stays good when a check becomes a memo."""
    actor, situation = request.actor, request.situation
    now = look([number.partition("/")[0]], actor.user)
    record = find(request, number)
    if is_outsider(actor, record):
        raise Http404
    if answer := nothing_new(request, now):
        return answer
    incident = incident_of(record, actor, situation)
    if not incident.is_trouble:
        return redirect("record", number)
    main, site = incident.main, site_of(incident.main)
    story = Story(incident, histories(incident.records), actor, situation)
    events = story.events[::-1][: None if "all" in request.GET else LATEST]
    put_in_words((event.line for event in events), situation)
    unread = reach.advices_of(incident.records, only_unread=True)
    cards = _cards(story, unread)
    trains = trains_among(cards)
    troubles = [card for card in cards if not any(card in train.cards for train in trains)]
    held = [claim for each in incident.records if precedence(each) for claim in each.claims()]
    attending = None if main.has_ended else site.attending(story)
    contacts = [] if main.has_ended else whom_to_ring(story, attending)
    optional = (Task(card, _with_onward_leads(due, story)) for card in troubles for due in card.optional)
    panels: dict[str, list[Panel]] = {}
    for panel in (panel for each in SITES.values() for panel in each.incident_panels(story)):
        panels.setdefault(panel.place, []).append(panel)
    context = {
        "incident": incident,
        "main": main,
        "beat": now.beat,
        "station": situation.yard.station(main.station_id),
        "yard_at": min(actor.sight.intersection(main.stations), key=main.stations.index),
        "is_out": any(claim.what in OUT_OF_SERVICE for claim in held),
        "barred": would_bar(situation.yard, [claim.on for claim in held if claim.what == Held.ASKED_FOR]),
        "flags": list(dict.fromkeys(flag for each in incident.records for flag in each.flags)),
        "stages": site.stages(story),
        "news": [(card, card.record.lead("note", say("Noted"))) for card in cards if _has_news(card)],
        "trains": trains,
        "mine": [Task(card, _with_onward_leads(due, story)) for card in troubles for due in card.mine],
        "optional": [task for task in optional if task.due.leads],
        "others": _with_others(troubles),
        "events": events,
        "earlier": len(story.events) - len(events),
        "attending": attending,
        "contacts": contacts,
        "first_to_ring": next((contact for contact in contacts if contact.phone), None),
        "menus": [menu for card in reversed(cards) if (menu := _menu(card, story)).leads],
        "guest_leads": _guest_leads(cards, story),
        "panels": panels,
        "may_replay": not actor.stations(Role.OFFICER).isdisjoint(main.stations),
    }
    return render(request, "records/incident.html", context | reach.troubles(unread, actor, situation))


def _cards(story: Story, unread: list[Advice]) -> list[Card]:
    """The urgent first. Then the work on its gear comes before the memo. A train reads as it does on the desk."""
    cards = [card_for(record, story.actor, story.situation) for record in story.incident.records]
    for card in cards:
        card.advices = [each for each in unread if each.record_id == card.record.pk and is_for(each, story.actor)]
    for name, site in SITES.items() if story.actor.on_duty_at else ():
        if own := [card for card in cards if card.record.kind == name and site.train(card.record)]:
            site.dress_cards(own, Role.STATION_MASTER, story.actor)
    return sorted(cards, key=lambda card: (not card.urgent, precedence(card.record), -card.record.pk))


def _with_others(cards: Iterable[Card]) -> list[Task]:
    """For each other party, their first task on the record of highest precedence."""
    found: dict[Party, Task] = {}
    for card in sorted(cards, key=lambda card: -precedence(card.record)):
        for due in (due for due in card.others if not due.waits):
            found.setdefault(due.party, Task(card, due))
    return list(found.values())


def _has_news(card: Card) -> bool:
    """Whether it has advices worth a row. If the reader has a step to take on it, only urgent ones are."""
    return any(advice.urgent or not card.mine for advice in card.news)


def _with_onward_leads(due: Due, story: Story) -> Due:
    """A lead that only points to another of the incident's records leads nowhere from here."""
    return replace(due, leads=tuple(lead for lead in due.leads if lead.step or lead.number not in story.lines))


def _menu(card: Card, story: Story) -> Menu:
    """Remarks and photographs go on the main record. Any other has them on its own page."""
    is_main = card.record is story.incident.main
    offers = further_offers(card, story.actor, story.situation) if is_main or not card.record.has_ended else []
    leads = [offer.lead for offer in offers if not offer.blocked and (is_main or offer.in_table)]
    # One press takes the time as now. The step's own page can be given another.
    pressed = (lead for due in card.mine for lead in due.leads if at_one_press(lead, story.actor, story.situation))
    earlier = [replace(lead, label=say("At an earlier time: {step}", step=lead.label)) for lead in pressed]
    return Menu(card, [*earlier, *leads])


def _guest_leads(cards: Iterable[Card], story: Story) -> list[Lead]:
    open_cards = (card for card in cards if not card.record.has_ended)
    found = (guest_leads(card, [], story.actor, story.situation) for card in open_cards)
    return [lead for leads in found for lead in leads]
