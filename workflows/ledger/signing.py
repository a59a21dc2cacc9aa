"""Signing entries with a passkey.

The work is done twice. The first time it is rolled back, and gives the words to show and the challenge. The second
time it comes with the passkey's answer, and stands only if it makes the very same entries.
"""

import secrets
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from django.utils import translation

from workflows import clock
from workflows.ledger import passkeys, personal
from workflows.ledger.models import Entry
from workflows.ledger.personal import Content, Passkey
from workflows.ledger.writing import Pen
from workflows.wording import say

# Each label with its text. The first is the heading, and one with no label is the statement.
Reading = Iterable[tuple[object, object]]


class Unsigned(Exception):
    """Nothing is recorded until the person has read `shown`, and their passkey has signed the challenge of `asking`."""

    def __init__(self, shown: list[list[list[str]]], parts: list[str], why: str) -> None:
        self.shown, self.why = shown, why
        self.asking = {"asked": clock.iso(clock.now()), "nonce": secrets.token_hex(16), "parts": parts}


@dataclass
class Signing:
    """One person's one signature, on one entry or several."""

    user: str
    # What they were asked (`Unsigned.asking`), with the assertion and its `credential`. The first time it is empty.
    answer: Content = field(default_factory=dict)
    language: str | None = field(default_factory=translation.get_language)

    def __post_init__(self) -> None:
        self._key = self._held()
        self._entries: list[Entry] = []
        self._parts: list[str] = []

    @property
    def fingerprint(self) -> str:
        return self._key.fingerprint if self._key else ""

    def _held(self) -> Passkey | None:
        return next((key for key in passkeys.held(self.user) if key.credential == self.answer.get("credential")), None)

    def append(self, pen: Pen, chain: str, subject: str, read: Callable[[Content], Reading], **content: Any) -> Entry:
        """As `Pen.append`. `read` puts the entry in words for its signer."""
        content |= {"pin_checked": False, "passkey_checked": True}
        # What a step causes is the installation's doing, and the person has not been shown it.
        if content["cause"]:
            return pen.append(chain, subject, **content)
        if content["actor"]["user"] != self.user:
            raise ValueError(f"The passkey of {self.user} cannot sign for another.")
        if not self._entries:
            pen.before_saving.append(self._insist)
        entry = content | {"chain": chain, "subject": subject}
        reading = list(read(entry))
        with translation.override(self.language):
            shown = [[str(label), str(text)] for label, text in reading]
        # With the subject's last entry in it, a signature is good once: after that, the last entry is another.
        last = pen.last_stored(subject)
        own = {"shown": shown, "after": last and [last.chain, last.seq, last.digest]}
        given = {name: value for name, value in self.answer.items() if name != "credential"}
        signed = given | own | {"key": self.fingerprint, "part": len(self._parts)}
        self._parts.append(personal.part_of(entry, **own))
        self._entries.append(pen.append(chain, subject, passkey=signed, **content))
        return self._entries[-1]

    def _insist(self) -> None:
        why = self._objection() if self.answer else ""
        if why is not None:
            raise Unsigned([entry.content["passkey"]["shown"] for entry in self._entries], self._parts, why)

    def _objection(self) -> str | None:
        passkeys.lock(self.user)
        if (key := self._held()) is None:
            return say("That passkey is not one of yours, or has been revoked. Use another, or your PIN.")
        if self.answer["parts"] != self._parts:
            return say("This has changed since you opened the page. Read it again.")
        if not personal.is_in_time(self.answer, clock.now()):
            return say("More than five minutes have passed. Read it again, and sign.")
        # The check that `verify` will make, so that nothing is stored which would fail it.
        if any(personal.flaw(entry.content, {(key.user, key.fingerprint): key}) for entry in self._entries):
            return say("Your passkey’s answer could not be checked. Try again, or use your PIN.")
        return None
