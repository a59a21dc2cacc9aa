"""The office's signatures, which are on a register, a day or a month and not on one record."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Any

from django.db import models

from workflows import clock
from workflows.engine.actor import Actor
from workflows.engine.refusals import WRONG_PIN, Refused
from workflows.engine.snapshots import plain
from workflows.ledger.checking import is_genuine
from workflows.ledger.models import Entry
from workflows.ledger.signing import Signing
from workflows.ledger.writing import Pen, division_chain
from workflows.oversight.reading import reading_of
from workflows.staff import pins
from workflows.staff.models import Role

COLUMNS = ("what", "place", "topic", "day", "user", "name", "designation", "role", "remarks", "details", "at")


class Endorsement(models.Model):
    """An index of one signed ledger entry."""

    class What(models.TextChoices):
        REVIEW = "review"
        RECONCILIATION = "reconciliation"
        STATEMENT = "statement"
        SIGN_OFF = "sign_off"
        CIRCULAR = "circular"
        EXEMPTION = "exemption"

    what = models.CharField(max_length=20, choices=What)
    place = models.CharField(max_length=10, help_text="A station's code, or a division's")
    topic = models.CharField(max_length=80, blank=True)
    day = models.DateField(help_text="The day that it is about")
    user = models.CharField(max_length=60)
    name = models.CharField(max_length=100)
    designation = models.CharField(max_length=100)
    role = models.CharField(max_length=20, choices=Role)
    remarks = models.TextField(blank=True)
    details = models.JSONField(default=dict)
    at = models.DateTimeField()
    passkey = models.CharField(
        max_length=32, blank=True, db_default="", default="", help_text="Its fingerprint, if the signature is personal"
    )
    chain = models.CharField(max_length=40)
    seq = models.PositiveBigIntegerField()

    class Meta:
        indexes = [models.Index(fields=["what", "place", "topic", "day"], name="endorsements_of_a_place")]
        constraints = [models.UniqueConstraint(fields=["chain", "seq"], name="one_endorsement_an_entry")]

    def __str__(self) -> str:
        return " ".join(filter(None, [self.what, self.place, self.topic]))[:80]

    def entry(self) -> Entry | None:
        """Its entry, if the row still says what that does."""
        found = Entry.objects.filter(chain=self.chain, seq=self.seq).first()
        return found if found and is_genuine(found) and found.content["changes"] == _columns(self) else None


class Signer:
    """Someone whose PIN has just been checked. Make one outside any transaction, so that a miss is kept.

    With `passkey` in place of the PIN, nothing is checked yet: the transaction in which they endorse raises Unsigned
    unless that has signed.
    """

    def __init__(self, actor: Actor, role: Role, pin: object, passkey: Signing | None = None) -> None:
        try:
            if not passkey:
                pins.check(actor.user, pin)
        except pins.WrongPin as error:
            raise Refused(WRONG_PIN, error.args[0]) from None
        self.actor, self.role, self.passkey = actor, role, passkey

    def endorse(self, pen: Pen, division: str, what: str, place: str, day: date, **more: Any) -> Endorsement:
        who = {
            "user": self.actor.user,
            "name": self.actor.name,
            "designation": self.actor.designations[self.role],
            "role": str(self.role),
        }
        row = Endorsement(what=str(what), place=place, day=day, at=clock.now(), **who, **more)
        row.passkey = self.passkey.fingerprint if self.passkey else ""
        write = partial(self.passkey.append, pen, read=reading_of) if self.passkey else pen.append
        entry = write(
            division_chain(division),
            str(row),
            step="endorse",
            actor=who,
            pin_checked=True,
            at=clock.iso(row.at),
            recorded=clock.iso(row.at),
            stated={},
            changes=_columns(row),
            cause=None,
        )
        row.chain, row.seq = entry.chain, entry.seq
        row.save()
        return row


def _columns(row: Endorsement) -> dict[str, Any]:
    return {name: plain(getattr(row, name)) for name in COLUMNS} | ({"passkey": row.passkey} if row.passkey else {})


def faults() -> Iterator[str]:
    rows = {(row.chain, row.seq): _columns(row) for row in Endorsement.objects.iterator()}
    for entry in Entry.objects.filter(chain__startswith="division:", body__contains='"step":"endorse"').iterator():
        try:
            signed = entry.content["changes"] if entry.content["step"] == "endorse" else None
        except (ValueError, KeyError):
            continue  # The check of its chain names the entry.
        # Asked again, since it may have been signed after the rows were read.
        again = Endorsement.objects.filter(chain=entry.chain, seq=entry.seq)
        if signed and signed != rows.pop((entry.chain, entry.seq), None) and [signed] != list(map(_columns, again)):
            yield f"The {entry.subject} is altered or missing: it differs from {entry}."
    for (chain, seq), row in rows.items():
        yield f"The {row['what']} {row['place']} is not in the ledger: {chain} entry {seq} is not its signature."
