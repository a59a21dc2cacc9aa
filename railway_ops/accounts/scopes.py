"""How much another system is given: by a read-only token, or by a webhook."""

import hashlib
import secrets
from dataclasses import replace
from datetime import datetime
from typing import Any, Self

from django.conf import settings
from django.db import models
from django.db.models import Q

from workflows import clock
from workflows.engine.actor import Actor
from workflows.network.models import Station
from workflows.staff.models import User

# What a token may read besides the kinds of record.
GEAR, METRICS = "gear", "metrics"


class Scoped(models.Model):
    """An empty list sets no limit. Divisions and stations add up."""

    only = models.JSONField(default=list, blank=True, help_text="Kinds of record")
    divisions = models.JSONField(default=list, blank=True)
    stations = models.JSONField(default=list, blank=True)

    class Meta:
        abstract = True

    @property
    def places(self) -> list[str]:
        return [*self.divisions, *self.stations]

    def covers(self, what: str) -> bool:
        return not self.only or what in self.only

    def station_codes(self) -> frozenset[str]:
        named = Q(division__in=self.divisions) | Q(code__in=self.stations) if self.places else Q()
        return frozenset(Station.objects.filter(named).values_list("code", flat=True))


class ReadToken(Scoped):
    """It reads a part of what its user sees, and changes nothing. Only its digest is kept."""

    digest = models.CharField(primary_key=True, max_length=64)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="read_tokens")
    name = models.SlugField(max_length=40, db_index=False)
    expires_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "name"], name="one_read_token_a_name")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def issue(cls, user: User, name: str, expires_at: datetime | None = None, **scope: Any) -> str:
        """In place of any of this name that the user had."""
        token = secrets.token_urlsafe(32)
        cls.objects.filter(user=user, name=name).delete()
        cls.objects.create(digest=_digest(token), user=user, name=name, expires_at=expires_at, **scope)
        return token

    @classmethod
    def find(cls, token: str) -> Self | None:
        in_force = cls.objects.filter(user__is_active=True).exclude(expires_at__lte=clock.now())
        return in_force.select_related("user").filter(digest=_digest(token)).first()

    def narrow(self, actor: Actor) -> Actor:
        if not self.places:
            return actor
        within = self.station_codes()
        posted = {role: stations & within for role, stations in actor.posted.items()}
        # No user has this name, so a record elsewhere that is shown to them by name stays out of sight too.
        return replace(actor, user=f"{actor.user} {self.name}", posted=posted, called_to=actor.called_to & within)


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
