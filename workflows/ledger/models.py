import hashlib
import json
from functools import cached_property
from typing import Any

from django.db import models


class Chain(models.Model):
    """The head of one chain. Its row is the lock for a station, so stations never wait for each other."""

    name = models.CharField(primary_key=True, max_length=40)
    seq = models.PositiveBigIntegerField(default=0)
    head = models.CharField(max_length=64, blank=True)
    beat = models.PositiveBigIntegerField(
        default=0, help_text="Rises with every step that the station sees, whichever chain holds the entry"
    )

    def __str__(self) -> str:
        return self.name


class Entry(models.Model):
    """One signed line of the ledger. Triggers refuse to update or delete it."""

    chain = models.CharField(max_length=40)
    seq = models.PositiveBigIntegerField()
    subject = models.CharField(max_length=80, db_index=True)
    at = models.DateTimeField(help_text="An index of the time stated in the body")
    # Text, not JSON: a database may rewrite JSON, and these exact bytes were signed.
    body = models.TextField()
    signature = models.CharField(max_length=128)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["chain", "seq"], name="one_entry_a_place")]
        indexes = [models.Index(fields=["chain", "at"], name="entries_by_time")]

    def __str__(self) -> str:
        return f"{self.chain} entry {self.seq}"

    @cached_property
    def content(self) -> dict[str, Any]:
        content: dict[str, Any] = json.loads(self.body)
        return content

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.body.encode()).hexdigest()
