"""Circulars that order something at every installation, and each division's terms for carrying them out."""

from django.db import models

from workflows.network.models import Division


class Circular(models.Model):
    """It is never changed, since inspections are judged by it."""

    code = models.CharField(primary_key=True, max_length=30)
    reference = models.CharField(max_length=200)
    title = models.CharField(max_length=200)
    words = models.TextField(help_text="What it orders")
    in_force = models.DateField()
    checks = models.JSONField(default=list)
    checklist = models.JSONField(
        default=list, help_text="An officer's questions, each with the answer that is required"
    )

    def __str__(self) -> str:
        return self.reference


class Adoption(models.Model):
    circular = models.ForeignKey(Circular, models.PROTECT, related_name="adoptions")
    division = models.ForeignKey(Division, models.PROTECT, related_name="+")
    due = models.DateField()
    document = models.JSONField(default=dict, help_text="The order itself, with its SHA-256")
    escalated_on = models.DateField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["division", "circular"], name="one_adoption_each")]

    def __str__(self) -> str:
        return f"{self.circular_id} in {self.division_id}"
