"""What the office's forms and lists share. The fields hold to the same limits as a step's inputs."""

from datetime import date, datetime
from typing import Any

from django import forms

from workflows import clock
from workflows.engine.inputs import Day, Moment, Prose, Text

PAGE = 50


def whole_number(text: str | None) -> int | None:
    return int(text) if text and text.isascii() and text.isdigit() and len(text) < 18 else None


class TextField(forms.CharField):
    def __init__(self, label: str, *, long: bool = False, **more: Any) -> None:
        self.input = (Prose if long else Text)(label)
        super().__init__(label=label, widget=forms.Textarea({"rows": 2}) if long else forms.TextInput, **more)

    def to_python(self, value: Any) -> str:
        return self.input.to_python(value) or ""


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")

    def to_python(self, value: Any) -> date | None:
        given = Day("").to_python(value and str(value))
        return date.fromisoformat(given) if given else None


class MomentField(forms.Field):
    widget = forms.TextInput({"type": "datetime-local"})

    def to_python(self, value: Any) -> datetime | None:
        given = Moment("").to_python(value)
        return clock.parse(given) if given else None
