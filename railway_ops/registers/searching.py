"""One box for gear, a train or a number, across every kind of record."""

import re

from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render

from railway_ops.web.access import Visit, signed_in
from railway_ops.web.forms import PAGE
from workflows import clock
from workflows.engine import search
from workflows.engine.actor import Actor
from workflows.engine.history import histories
from workflows.engine.models import Record
from workflows.engine.procedure import KINDS
from workflows.engine.scope import at_stations, near
from workflows.network.models import Gear, Station
from workflows.network.yard import Yard, natural

LONGEST = 100
# BBU/FM/2026/0016, or as little of it as FM 16.
NUMBER = re.compile(r"(?:([A-Z0-9]+)[/ -])?([A-Z]+)[/ -]?(?:(\d{4})[/ -])?(\d{1,7})")


@signed_in
def search_page(request: Visit) -> HttpResponse:
    actor, yard = request.actor, request.situation.yard
    text = " ".join(request.GET.get("q", "").replace("\0", " ").split())
    context: dict[str, object] = {"sought": text, "too_long": len(text) > LONGEST, "longest": LONGEST}
    if not 0 < len(text) <= LONGEST:
        return render(request, "registers/search.html", context)
    numbered, gear, stations = _numbered(text, actor, yard), _gear(text, actor, yard), _stations(text, actor, yard)
    if len(numbered) + len(gear) + len(stations) == 1:
        if numbered:
            return redirect("record", numbered[0])
        return redirect("gear", gear[0].ref) if gear else redirect("station", stations[0].code)
    numbers = list(dict.fromkeys([*numbered, *_mentioning(text, actor, yard), *_shown_by_name(text, actor)]))
    context |= {
        "gear": gear[:PAGE],
        "stations": stations,
        "records": request.situation.of_any_kind(numbers[:PAGE]),
        "more": max(len(numbers), len(gear)) > PAGE,
    }
    return render(request, "registers/search.html", context)


def _numbers(records: QuerySet[Record]) -> list[str]:
    return list(records.order_by("-pk").values_list("number", flat=True)[: PAGE + 1])


def _numbered(text: str, actor: Actor, yard: Yard) -> list[str]:
    """With no year given it is this year's, and with no station an SM means their own."""
    if not (match := NUMBER.fullmatch(text.upper())):
        return []
    station, series, year, serial = match.groups()
    named = Q(kind__in=[name for name, kind in KINDS.items() if series == kind.SERIES], serial=int(serial))
    named &= Q(year=int(year or clock.today().year), imported=False)
    if station := station or actor.on_duty_at:
        named &= Q(station=station)
    else:
        named &= Q(station__in=near(actor.sight, yard)) | Q(shown_to=actor.user)
    return [record.number for record in Record.objects.filter(named | Q(number=match[0])) if actor.sees(record)]


def _gear(text: str, actor: Actor, yard: Yard) -> list[Gear]:
    """103, Point 103, BBU 103 or BBU/103."""
    yard.survey(*actor.sight)
    sections = {section.code for code in actor.sight for section in yard.sections_at(code)}
    words = text.casefold().replace("/", " ").split() or [text]
    ending_so = Gear.objects.filter(place__in=[*actor.sight, *sections], ref__iendswith=words[-1])
    found = []
    for gear in ending_so:
        name, kind = gear.name.casefold().replace("/", " ").split(), gear.get_kind_display()
        described = f"{gear.place} {gear.kind.replace('_', ' ')} {kind!s}".casefold().split()
        if words[-len(name) :] == name and all(word in described for word in words[: -len(name)]):
            found.append(gear)
    own = [gear for gear in found if gear.place == actor.on_duty_at]
    return own or sorted(found, key=lambda gear: natural(gear.ref))


def _stations(text: str, actor: Actor, yard: Yard) -> list[Station]:
    every = map(yard.station, sorted(actor.sight))
    return [each for each in every if text.casefold() in (each.code.casefold(), each.name.casefold(), each.name_hi)]


def _mentioning(text: str, actor: Actor, yard: Yard) -> list[str]:
    if not actor.sight:
        return []
    has_the_words = search.mentions(text) if search.is_common(text) else Q(pk__in=search.matching(text))
    return _numbers(at_stations(Record, actor.sight, yard, by_id=True).filter(has_the_words))


def _shown_by_name(text: str, actor: Actor) -> list[str]:
    """The index holds staff's remarks too, so a Loco Pilot's matches are held against what they are shown."""
    own = Record.objects.filter(shown_to=actor.user)
    records = list(own.filter(search.mentions(text)).order_by("-pk")[: PAGE + 1])
    stories, wanted, found = histories(records, outsider=True), search.words_in([text]).split(), []
    for record in records:
        facts = (fact for line in stories[record.number] for fact in line.facts.values())
        texts = [str(each) for fact in facts for each in (fact.text, *fact.corrections)]
        shown = search.words_in([record.number, str(record.about), *texts])
        if all(word in shown for word in wanted):
            found.append(record.number)
    return found
