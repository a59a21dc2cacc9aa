"""Adding and retiring gear, and linking what was reported as not on the list."""

from collections import Counter

from django import forms
from django.contrib import messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import redirect, render

from railway_ops.accounts.log import log
from railway_ops.administration.common import administrators_only
from railway_ops.spreadsheets.cells import Row
from railway_ops.spreadsheets.layout import GEAR
from railway_ops.spreadsheets.network import load_rows
from railway_ops.spreadsheets.reading import BadFiles
from railway_ops.web.access import Visit
from railway_ops.web.forms import DayField
from workflows import clock
from workflows.engine import gateway
from workflows.engine.actor import Actor
from workflows.engine.refusals import Refused
from workflows.network.models import Gear, GearKind, Section, Station
from workflows.network.yard import StoredYard, natural
from workflows.procedures.disconnection import Disconnection
from workflows.procedures.failure import Failure
from workflows.procedures.unlisted import MayBeUnlisted
from workflows.wording import say

LINKED_AT_ONCE = 200


class GearForm(forms.Form):
    name = forms.CharField(label=say("Name"), max_length=40)
    kind = forms.ChoiceField(label=say("Kind of gear"), choices=GearKind.choices)
    description = forms.CharField(label=say("Description"), required=False, max_length=200)
    crossover = forms.CharField(label=say("Crossover, if it is an end of one"), required=False, max_length=40)
    signal = forms.CharField(label=say("Signal that it controls"), required=False, max_length=62)
    towards = forms.CharField(label=say("Station in advance"), required=False, max_length=10)
    make = forms.CharField(label=say("Make"), required=False, max_length=100)
    installed = DayField(label=say("Date installed"), required=False)
    asset_code = forms.CharField(label=say("Asset code"), required=False, max_length=40)

    def clean_installed(self) -> str:
        """As a sheet's cell would give it."""
        day = self.cleaned_data["installed"]
        if day and day > clock.today():
            raise forms.ValidationError(str(say("{time} is in the future.", time=f"{day:%d-%m-%Y}")))
        return str(day or "")


class ParticularsForm(GearForm):
    """What can be changed of listed gear without touching any rule."""

    def __init__(self, gear: Gear, typed: QueryDict | None) -> None:
        super().__init__(typed, initial=vars(gear))
        self.fields = {name: self.fields[name] for name in ("description", "make", "installed", "asset_code")}


def _row(gear: Gear, **cells: str) -> Row:
    kept = {"place": gear.place, "name": gear.name, "kind": gear.kind, "retired": "yes" if gear.retired else "no"}
    return Row("", kept | cells)


@administrators_only
def gear(request: Visit) -> HttpResponse:
    places = [*Station.objects.order_by("pk"), *Section.objects.order_by("pk")]
    place = next((each for each in places if each.pk == request.GET.get("place")), next(iter(places), None))
    there = sorted(Gear.objects.filter(place=place.pk if place else ""), key=lambda each: natural(each.ref))
    typed, rows = request.POST if "add" in request.POST else None, []
    edited = next((each for each in there if each.name == request.GET.get("edit")), None)
    form = ParticularsForm(edited, typed) if edited else GearForm(typed)
    if chosen := next((each for each in there if each.name == request.POST.get("turn")), None):
        ends = [each for each in there if each == chosen or (each.crossover and each.crossover == chosen.crossover)]
        rows = [_row(each, retired="no" if chosen.retired else "yes") for each in ends]
    elif edited and form.is_valid():
        rows = [_row(edited, **form.cleaned_data)]
    elif place and form.is_valid():
        if any(each.name.upper() == form.cleaned_data["name"].upper() for each in there):
            form.add_error("name", say("This place has gear of that name already."))
        else:
            rows = [Row("", {"place": place.pk} | form.cleaned_data)]
    context: dict[str, object] = {"places": places, "place": place, "gear": there, "form": form, "edited": edited}
    try:
        if place and rows:
            for warning in load_rows(GEAR, rows, request.user).warnings:
                messages.warning(request, warning)
            messages.success(request, say("Saved."))
            return redirect(f"{request.path}?place={place.pk}")
    except BadFiles as error:
        context["problems"] = list(error.problems)
    return render(request, "administration/gear.html", context)


def _unlinked() -> list[QuerySet[MayBeUnlisted]]:
    kinds: tuple[type[MayBeUnlisted], ...] = (Failure, Disconnection)
    return [QuerySet(kind).filter(listed_as="", gear_text__gt="").exclude(ended_at=None) for kind in kinds]


@administrators_only
def unlisted(request: Visit) -> HttpResponse:
    """It shows how the gear was named, and nothing else of a record."""
    if request.method == "POST":
        station, text, ref = (request.POST.get(name, "").replace("\0", "") for name in ("station", "text", "gear"))
        named = (each.filter(station=station, gear_text=text.replace("\r\n", "\n")) for each in _unlinked())
        numbers = [number for each in named for number in each.values_list("number", flat=True)[:LINKED_AT_ONCE]]
        if not numbers:
            raise Http404
        try:
            with transaction.atomic():
                for number in numbers:
                    gateway.cause(number, "link_gear", Actor(request.user.username, request.user.name), listed_as=ref)
                log(request.user, "unlisted gear", "link", {ref: numbers})
            messages.success(request, say("Linked to {gear}: {count}.", gear=ref, count=len(numbers)))
        except Refused as refusal:
            messages.error(request, str(refusal))
        return redirect("unlisted")
    names = Counter(name for each in _unlinked() for name in each.values_list("station", "gear_text")).most_common(50)
    yard = StoredYard()
    yard.survey(*(station for (station, _), _ in names))
    rows = [
        (station, text, count, [each for place in yard.places_seen_by(station) for each in yard.gear_in(place)])
        for (station, text), count in names
    ]
    return render(request, "administration/unlisted.html", {"rows": rows})
