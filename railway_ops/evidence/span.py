"""Choosing stations and a span of time, for the archive and the replay alike."""

from datetime import timedelta
from typing import Any, ClassVar

from django import forms

from railway_ops.office.scope import Scope
from railway_ops.web.forms import MomentField
from workflows.wording import say


class SpanForm(forms.Form):
    longest: ClassVar[timedelta]
    too_long: ClassVar[str]

    start = MomentField(label=say("From"))
    end = MomentField(label=say("To"))

    def __init__(self, scope: Scope, data: Any) -> None:
        super().__init__(data)
        self.fields["stations"] = forms.MultipleChoiceField(
            label=say("Stations"), choices=list(scope.stations.items()), widget=forms.CheckboxSelectMultiple
        )

    def clean(self) -> None:
        if not self.errors and not timedelta() < self.cleaned_data["end"] - self.cleaned_data["start"] <= self.longest:
            self.add_error("end", self.too_long)
