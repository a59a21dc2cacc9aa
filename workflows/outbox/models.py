from django.db import models


class Job(models.Model):
    """Work that is due. It is deleted once done, and runs at least once."""

    name = models.CharField(max_length=40)
    subject = models.CharField(max_length=80, db_index=True)
    details = models.JSONField(default=dict)
    key = models.CharField(max_length=200, unique=True)
    due = models.DateTimeField(db_index=True, help_text="Moved ahead while a worker holds the job")
    rank = models.PositiveSmallIntegerField(default=0, help_text="Of those that are due, the lowest goes first")
    attempts = models.PositiveIntegerField(default=0)
    error = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.key


class Heartbeat(models.Model):
    """When each worker, named by its machine and its queues, last looked at the outbox."""

    machine = models.CharField(primary_key=True, max_length=100)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.machine
