"""What the office's forms and lists share. The fields hold to the same limits as a step's inputs."""

from datetime import date, datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting
from django.forms.utils import flatatt
from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.safestring import SafeString

from railway_ops.web.dates import as_iso, day_first
from workflows import clock
from workflows.engine.inputs import Day, Moment, Prose, Text
from workflows.wording import say

PAGE = 50


class Renderer(TemplatesSetting):
    """How `{{ form }}` is written on every page."""

    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


def whole_number(text: str | None) -> int | None:
    return int(text) if text and text.isascii() and text.isdigit() and len(text) < 18 else None


class TextField(forms.CharField):
    def __init__(self, label: str, *, long: bool = False, **more: Any) -> None:
        self.input = (Prose if long else Text)(label)
        super().__init__(label=label, widget=forms.Textarea({"rows": 2}) if long else forms.TextInput, **more)

    def to_python(self, value: Any) -> str:
        return self.input.to_python(value) or ""


class QuickBox(forms.TextInput):
    """Django renders three templates for a box, which for a register's filters is a twentieth of the page."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        every = self.build_attrs(self.attrs, attrs) | {"value": self.format_value(value)}
        return format_html('<input type="text" name="{}"{}>', name, flatatt(every))


class DateBox(QuickBox):
    def __init__(self, *, with_time: bool = False) -> None:
        kind, shape = ("moment", "DD-MM-YYYY HH:MM") if with_time else ("day", "DD-MM-YYYY")
        super().__init__({"data-date": kind, "placeholder": shape, "inputmode": "numeric", "autocomplete": "off"})

    def format_value(self, value: Any) -> str:
        return clock.show(value) if isinstance(value, datetime) else day_first(value)

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        return render_to_string("forms/date.html", {"box": super().render(name, value, attrs)})


class DayField(forms.DateField):
    widget = DateBox()

    def to_python(self, value: Any) -> date | None:
        try:
            given = Day("").to_python(as_iso(str(value or "")))
        except ValidationError:
            raise ValidationError(say("Give a day such as 31-01-2026.")) from None
        return date.fromisoformat(given) if given else None


class MomentField(forms.Field):
    widget = DateBox(with_time=True)

    def to_python(self, value: Any) -> datetime | None:
        try:
            given = Moment("").to_python(as_iso(str(value or "")))
        except ValidationError:
            raise ValidationError(say("Give a day and a time such as 31-01-2026 14:05.")) from None
        return clock.parse(given) if given else None
