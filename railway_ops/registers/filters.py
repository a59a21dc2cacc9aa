"""A register's filters, which live in its address."""

from collections.abc import Collection, Mapping
from datetime import date, timedelta
from functools import reduce
from html import escape
from operator import or_
from typing import Any

import django_filters
from django import forms
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.forms.utils import flatatt
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from railway_ops.web.forms import DayField, QuickBox
from workflows import clock
from workflows.engine import search
from workflows.engine.flags import Flag
from workflows.engine.models import Cover
from workflows.engine.procedure import Procedure
from workflows.engine.scope import at_stations
from workflows.network.models import UNLISTED, Gear, GearKind
from workflows.network.yard import Yard
from workflows.oversight.irregularities import Irregularity
from workflows.wording import say

Records = QuerySet[Any]
NOT_KNOWN = "unknown"
NOT_KNOWN_CHOICE = (NOT_KNOWN, say("Not known"))
ALWAYS_SHOWN = ("q", "station", "since", "until")
RARE_FLAGS = set(Flag) - {Flag.IMPORTED}


def covers_gear_of(kind: str) -> Exists:
    listed = Q(gear__in=Gear.objects.filter(kind=kind).values("ref"))
    wanted = Q(gear__contains=f"/{UNLISTED}") if kind == NOT_KNOWN else listed
    return Exists(Cover.objects.filter(wanted, record=OuterRef("pk")))


class Day(django_filters.DateFilter):
    field_class = DayField


class QuickSelect(forms.Select):
    """Django renders a template for each option, which for a division's stations takes as long as the register."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        options = "".join(
            f'<option value="{escape(key)}"{" selected" * (key == value)}>{escape(str(label))}</option>'
            for key, label in self.choices
        )
        return format_html('<select name="{}"{}>{}</select>', name, flatatt(attrs or {}), mark_safe(options))


class Choice(django_filters.ChoiceFilter):
    def __init__(self, label: str, choices: Collection[Any] = (), **more: Any) -> None:
        super().__init__(label=label, empty_label=say("All"), choices=list(choices), widget=QuickSelect, **more)


class RegisterFilter(django_filters.FilterSet):
    q = django_filters.CharFilter(
        label=say("Number, train, gear or words"), method="search", max_length=100, widget=QuickBox
    )
    division = django_filters.CharFilter(label=say("Division"), method="in_division", max_length=10)
    station = Choice(say("Station"))
    state = Choice(say("State"))
    open = Choice(say("Still open"), [("yes", say("Yes"))], method="still_open")
    flag = Choice(say("Flag"), Flag.choices, method="flagged")
    since = Day(label=say("From"), method="from_day")
    until = Day(label=say("To"), method="to_day")
    gear = django_filters.CharFilter(label=say("Gear"), method="covering", max_length=80)
    gear_kind = Choice(say("Kind of gear"), [*GearKind.choices, NOT_KNOWN_CHOICE], method="of_gear_kind")
    among = django_filters.CharFilter(label=say("Stations"), method="at_any_of", max_length=4000)
    detained = Choice(say("Trains detained"), [("yes", say("Yes"))], method="detaining")

    def __init__(self, kind: type[Procedure], stations: Collection[str], given: Mapping[str, str], yard: Yard) -> None:
        every: dict[str, Any] = vars(type(self))["base_filters"]
        # The rarer filters are made only when they are asked for or in use.
        wanted = [name for name in every if name in ALWAYS_SHOWN or given.get(name) or "more" in given]
        self.base_filters = {name: every[name] for name in wanted}
        self.is_common = bool(text := given.get("q", "")[:100]) and search.is_common(text)
        self.by_id = bool((text and not self.is_common) or given.get("gear") or given.get("flag") in RARE_FLAGS)
        super().__init__(given, at_stations(kind, stations, yard, self.by_id))
        self.stations = stations
        self.open_states = [state for state in kind.STATES if state not in kind.ENDINGS]
        self.filters["station"].extra["choices"] = [(code, code) for code in sorted(stations)]
        if "state" in wanted:
            self.filters["state"].extra["choices"] = list(kind.STATES.items())

    def search(self, records: Records, name: str, text: str) -> Records:
        return records.filter(search.mentions(text) if self.is_common else Q(pk__in=search.matching(text)))

    def in_division(self, records: Records, name: str, code: str) -> Records:
        return records.filter(station__division=code.upper())

    def still_open(self, records: Records, name: str, answer: str) -> Records:
        return records.filter(state__in=self.open_states)

    def flagged(self, records: Records, name: str, flag: str) -> Records:
        if flag == Flag.IMPORTED:
            return records.filter(imported=True)
        return records.filter(pk__in=Irregularity.objects.filter(code=flag).values("record"))

    def from_day(self, records: Records, name: str, day: date) -> Records:
        return records.filter(began_at__gte=clock.midnight(day))

    def to_day(self, records: Records, name: str, day: date) -> Records:
        return records.filter(began_at__lt=clock.midnight(day + timedelta(days=1)))

    def covering(self, records: Records, name: str, text: str) -> Records:
        """BBU/103; or 103 or Point 103, at any station."""
        names = {text, text.split()[-1]}
        named = reduce(or_, (Q(ref__iexact=each) | Q(ref__iendswith=f"/{each}") for each in names))
        refs = Gear.objects.filter(named).values("ref")
        return records.filter(pk__in=Cover.objects.filter(gear__in=refs).values("record"))

    def of_gear_kind(self, records: Records, name: str, kind: str) -> Records:
        return records.filter(covers_gear_of(kind))

    def at_any_of(self, records: Records, name: str, codes: str) -> Records:
        return records.filter(station__in=codes.upper().replace(",", " ").split())

    def detaining(self, records: Records, name: str, answer: str) -> Records:
        return records.exclude(detentions=[]).exclude(state="cancelled").filter(station__in=self.stations)
