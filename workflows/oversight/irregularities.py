"""Flags and refused attempts, in one queue for officers. Which of them bear on safety is our own judgement."""

from collections.abc import Iterator
from itertools import islice

from django.db import models

from workflows import sql
from workflows.engine import refusal_log, saving
from workflows.engine.act import Act
from workflows.engine.flags import Flag
from workflows.engine.models import Record, Refusal
from workflows.engine.refusals import INVALID, STALE, WRONG_PIN
from workflows.oversight.endorsements import Endorsement

EVERYDAY = {
    *(Flag.RELAYED, Flag.LATE_ENTRY, Flag.FROM_PAPER, Flag.UNLISTED_GEAR),
    *("already-open", "already-entered", "inspect-first", "check-failed", STALE, WRONG_PIN),
}


class Irregularity(models.Model):
    at = models.DateTimeField()
    station = models.CharField(max_length=10)
    code = models.CharField(max_length=40, help_text="A flag, or a refusal's code")
    name = models.CharField(max_length=100, help_text="Who was acting")
    record = models.ForeignKey(Record, models.PROTECT, null=True, related_name="+", help_text="If it is a flag")
    refusal = models.OneToOneField(Refusal, models.PROTECT, null=True, related_name="+")
    grave = models.BooleanField(help_text="It bears on safety, and waits for an officer")
    sign_off = models.ForeignKey(Endorsement, models.PROTECT, null=True, related_name="+")

    class Meta:
        indexes = [
            models.Index(fields=["code", "record"], name="irregularities_of_a_kind"),
            models.Index(fields=["station"], condition=models.Q(grave=True, sign_off=None), name="to_be_signed_off"),
        ]

    def __str__(self) -> str:
        return f"{self.code} at {self.station}"


def note_flags(acts: list[Act]) -> None:
    _add_flags(acts)
    for act in (act for act in acts if act.flags_withdrawn):
        # One that an officer has signed off stays, since their signature names it.
        Irregularity.objects.filter(record=act.record.pk, code__in=act.flags_withdrawn, sign_off=None).delete()


def _add_flags(acts: list[Act]) -> None:
    raised = (
        Irregularity(
            at=act.now,
            station=act.record.station_id,
            code=flag,
            name=act.actor.name,
            record_id=act.record.pk,
            grave=flag not in EVERYDAY,
        )
        for act in acts
        # A memo that is carried over begins with the flags of its parent.
        for flag in (act.changes["flags"] if act.step.opens else act.flags_raised)
    )
    sql.insert(Irregularity, raised)


def note_refusal(refusal: Refusal, in_table: bool) -> None:
    # A slip in typing is kept as a refusal, and is no irregularity.
    if refusal.code != INVALID:
        Irregularity.objects.create(
            at=refusal.at,
            station=refusal.station,
            code=refusal.code,
            name=refusal.name,
            refusal=refusal,
            grave=in_table and refusal.code not in EVERYDAY,
        )


saving.WATCHERS.append(note_flags)
refusal_log.WATCHERS.append(note_refusal)


def faults() -> Iterator[str]:
    """Each flag is in the queue, and waits there unless an officer's signature names it."""
    flagged = Record.objects.filter(imported=False).exclude(flags=[]).values_list("pk", "number", "flags").iterator()
    while batch := list(islice(flagged, 500)):
        rows = Irregularity.objects.filter(record__in=[pk for pk, *_ in batch]).select_related("sign_off")
        sound = {
            (row.record_id, row.code)
            for row in rows
            if (row.grave or row.code in EVERYDAY)
            and (row.sign_off is None or any(item[0] == row.pk for item in row.sign_off.details.get("items", ())))
        }
        for pk, number, flags in batch:
            for flag in (flag for flag in flags if (pk, flag) not in sound):
                yield f"The flag {flag} of {number} has been taken from the queue of irregularities."
