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

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["record", "version", "extent", "for_outsider"], name="one_form_an_edition")
        ]

    def __str__(self) -> str:
        return f"{self.record.number} version {self.version}"

    @property
    def path(self) -> str:
        return f"{self.sha256[:2]}/{self.sha256}.pdf"
