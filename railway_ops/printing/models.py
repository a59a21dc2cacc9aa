from django.db import models

from workflows.engine.models import Record


class Document(models.Model):
    """One version of a record's form, kept exactly as it was issued."""

    record = models.ForeignKey(Record, models.PROTECT, related_name="+")
    version = models.PositiveIntegerField()
    extent = models.PositiveIntegerField(default=0, help_text="The versions of the other records in it, summed")
    for_outsider = models.BooleanField(default=False, help_text="A Loco Pilot's copy")
    token = models.CharField(max_length=32, unique=True, help_text="In its QR code")
    sha256 = models.CharField(max_length=64)
    issued_at = models.DateTimeField()
    signature = models.CharField(max_length=128, help_text="By the ledger's key, so that no other file can stand in")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["record", "version", "extent", "for_outsider"], name="one_form_an_edition")
        ]

    def __str__(self) -> str:
        return f"{self.record.number} version {self.version}"

    @property
    def claim(self) -> str:
        audience = "outsider" if self.for_outsider else "staff"
        return f"form {self.record.number} {self.version} {self.extent} {audience} {self.token} {self.sha256}"

    @property
    def path(self) -> str:
        return f"{self.sha256[:2]}/{self.sha256}.pdf"


class Blanks(models.Model):
    """A run of numbered forms, printed ahead for when the link is down."""

    station = models.CharField(max_length=10)
    kind = models.CharField(max_length=20)
    first = models.PositiveIntegerField()
    last = models.PositiveIntegerField()
    printed_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["station", "first"], name="one_run_a_number")]

    def __str__(self) -> str:
        return f"{self.numbers[0]} to {self.numbers[-1]}"

    @property
    def numbers(self) -> list[str]:
        return [f"{self.station}/P/{serial:04}" for serial in range(self.first, self.last + 1)]
