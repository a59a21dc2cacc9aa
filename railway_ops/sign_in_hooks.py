"""Hooks that the sign-in settings name."""

from typing import Any

from django.conf import settings
from django.contrib.auth.hashers import Argon2PasswordHasher
from django.http import HttpRequest


class PasswordHasher(Argon2PasswordHasher):
    """Django's own cost takes 100 MB a sign-in, which a whole shift signing in at once would exhaust."""

    time_cost = settings.ARGON2_COST["time_cost"]
    memory_cost = settings.ARGON2_COST["memory_cost"]
    parallelism = settings.ARGON2_COST["parallelism"]


def name_tried(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """User names ignore case, so the count of wrong tries must too."""
    return str((credentials or {}).get("username") or request.POST.get("username", "")).strip().lower()
