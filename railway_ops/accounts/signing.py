"""The form under everything that the office signs."""

import json
from collections.abc import Collection
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.crypto import salted_hmac

from railway_ops.accounts import personal_signing
from railway_ops.web.access import Visit
from railway_ops.web.forms import TextField
from workflows.engine.refusals import Refused
from workflows.ledger.signing import Signing
from workflows.oversight.endorsements import Endorsement, Signer
from workflows.staff.models import Role
from workflows.wording import listed, say


def digest(shown: Any) -> str:
    return salted_hmac("shown", json.dumps(shown, sort_keys=True), algorithm="sha256").hexdigest()


class SigningForm(forms.Form):
    remarks = TextField(say("Remarks"), long=True, required=False)
    # Only for a page whose every change is written with the signer's `endorse`, which is where a passkey is checked.
    takes_passkey = True

    def __init__(self, request: Visit, shown: Any = None, **more: Any) -> None:
        """`shown` is what the page set before the signer. If that has changed, the signature is not taken."""
        super().__init__(request.POST if request.method == "POST" else None, **more)
        self.request, self.shown = request, digest(shown)

    def is_current(self) -> bool:
        if self.is_valid() and self.data.get("shown") != self.shown:
            self.add_error(None, say("This has changed since you opened the page. Read it again."))
        elif self.is_valid() and personal_signing.goes_back(self.request):
            self.add_error(None, say("What you typed is kept."))
        return self.is_valid()

    def carried(self) -> QueryDict:
        """What must be sent again with a passkey's answer."""
        return self.request.POST.copy()

    def passkey(self) -> Signing | None:
        return personal_signing.signing_of(self.request, self.carried()) if self.takes_passkey else None

    def signer(self, role: Role) -> Signer | None:
        if not self.is_current():
            return None
        try:
            return Signer(self.request.actor, role, self.data.get("pin"), self.passkey())
        except Refused as refusal:
            self.add_error(None, refusal.message)
            return None

    def repeats(self, signature: Endorsement) -> bool:
        """Whether this is the same person's second click, with nothing new typed."""
        typed = self.cleaned_data.get("remarks") if self.is_valid() else None
        return signature.user == self.request.actor.user and typed in ("", signature.remarks)

    def comes_after(self, signatures: Collection[Endorsement]) -> None:
        """Refuse it, and keep what was typed: others have signed while the page was open."""
        names = listed(each.name for each in signatures)
        self.add_error(None, say("{names} signed while you had the page open. Your remarks are below.", names=names))
