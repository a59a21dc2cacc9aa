"""Hooks that the sign-in settings name."""

from typing import Any

from axes.backends import AxesStandaloneBackend
from django.conf import settings
from django.contrib.auth.backends import ModelBackend
from django.contrib.auth.hashers import Argon2PasswordHasher
from django.db import transaction
from django.http import HttpRequest

from workflows import sql
from workflows.staff.hashing import in_turn
from workflows.staff.models import User


class PasswordHasher(Argon2PasswordHasher):
    """Django's own cost takes 100 MB a sign-in, which a whole shift signing in at once would exhaust."""

    time_cost = settings.ARGON2_COST["time_cost"]
    memory_cost = settings.ARGON2_COST["memory_cost"]
    parallelism = settings.ARGON2_COST["parallelism"]

    def encode(self, password: str, salt: str) -> str:
        return in_turn(super().encode, password, salt)

    def verify(self, password: str, encoded: str) -> bool:
        return in_turn(super().verify, password, encoded)


class PasswordBackend(ModelBackend):
    """Axes looks for a lock only before the hashing, and guesses sent at once would all pass that."""

    def authenticate(
        self, request: HttpRequest | None, username: str | None = None, password: str | None = None, **more: Any
    ) -> User | None:
        if user := super().authenticate(request, username, password, **more):
            # On SQLite the transaction makes this wait its turn among the misses that are being counted.
            with transaction.atomic():
                AxesStandaloneBackend().authenticate(request, username)
        return user

    def get_user(self, user_id: int) -> User | None:
        return next(filter(self.user_can_authenticate, sql.select(User, "WHERE id = %s", [user_id])), None)


def name_tried(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """User names ignore case, so the count of wrong tries must too."""
    return str((credentials or {}).get("username") or request.POST.get("username", "")).strip().lower()
