"""The form under everything that the office signs."""

import hashlib
import json
from typing import Any

from django import forms

from railway_ops.desks.access import Visit
from workflows.engine.endorsements import Signer
from workflows.engine.inputs import Prose, Text
from workflows.engine.refusals import Refused
from workflows.staff.models import Role
from workflows.wording import say


def digest(shown: Any) -> str:
    return hashlib.sha256(json.dumps(shown, sort_keys=True).encode()).hexdigest()


class TextField(forms.CharField):
    """Held to the same limits as the text of a step."""

    def __init__(self, label: str, *, long: bool = False, **more: Any) -> None:
        self.input = (Prose if long else Text)(label)
        widget = forms.Textarea({"rows": 2}) if long else forms.TextInput
        super().__init__(label=label, widget=widget, **more)

    def to_python(self, value: Any) -> str:
        return self.input.to_python(value) or ""


class SigningForm(forms.Form):
    remarks = TextField(say("Remarks"), long=True, required=False)

    def __init__(self, request: Visit, shown: Any = None, **more: Any) -> None:
        """`shown` is what the page set before the signer. If that has changed, the signature is not taken."""
        super().__init__(request.POST if request.method == "POST" else None, **more)
        self.request, self.shown = request, digest(shown)

    def is_current(self) -> bool:
        if self.is_valid() and self.data.get("shown") != self.shown:
            self.add_error(None, say("This has changed since you opened the page. Read it again."))
        return self.is_valid()

    def signer(self, role: Role) -> Signer | None:
        if not self.is_current():
            return None
        try:
            return Signer(self.request.actor, role, self.data.get("pin"))
        except Refused as refusal:
            self.add_error(None, refusal.message)
            return None
