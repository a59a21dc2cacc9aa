import secrets
from typing import Any, Self

from django.db import models, transaction

from workflows import clock
from workflows.outbox import queue
from workflows.wording import WordsField


class Errand(models.Model):
    token = models.CharField(max_length=32, unique=True, help_text="In its address, and in a sealed paper's QR code")
    user = models.CharField(max_length=60, blank=True, db_index=True, help_text="Who alone may fetch it")
    name = models.CharField(max_length=40)
    title = WordsField()
    given = models.JSONField(default=dict)
    asked_at = models.DateTimeField()
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0)
    finished_at = models.DateTimeField(null=True)
    problems = models.JSONField(default=list, help_text="Why it could not be done")
    outcome = models.JSONField(default=dict)
    filename = models.CharField(max_length=120, blank=True, help_text="Emptied when the file is cleared away")
    sha256 = models.CharField(max_length=64, blank=True)

    def __str__(self) -> str:
        return str(self.title)

    @classmethod
    @transaction.atomic
    def send(cls, user: str, name: str, title: str, **given: Any) -> Self:
        """A second click, while the first is being done, joins it."""
        for errand in cls.objects.filter(user=user, name=name, finished_at=None):
            if errand.given == given:
                return errand
        errand = cls.objects.create(
            token=secrets.token_urlsafe(16), user=user, name=name, title=title, given=given, asked_at=clock.now()
        )
        queue.add(queue.job(queue.ERRAND, errand.token, errand.asked_at))
        return errand

    @property
    def path(self) -> str:
        return f"errands/{self.token}"
