"""Django's sessions, without the transaction around a plain update. Every step saves its session."""

from collections.abc import Collection
from typing import Any

from django.contrib.auth import BACKEND_SESSION_KEY, SESSION_KEY
from django.contrib.sessions.backends import db
from django.contrib.sessions.backends.base import UpdateError
from django.utils import timezone

from workflows import sql
from workflows.moved import MODULES


class SessionStore(db.SessionStore):
    def load(self) -> dict[str, Any]:
        found = sql.rows(
            "SELECT session_data FROM django_session WHERE session_key = %s AND expire_date > %s",
            [self.session_key, timezone.now()],
        )
        # Django is left to deal with a session that is missing.
        data = self.decode(found[0][0]) if found else super().load()
        # A session names the backend that signed it in, and Django signs out one whose backend it does not know.
        if BACKEND_SESSION_KEY in data:
            module, _, backend = data[BACKEND_SESSION_KEY].rpartition(".")
            data[BACKEND_SESSION_KEY] = f"{MODULES.get(module, module)}.{backend}"
        return data

    def save(self, must_create: bool = False) -> None:
        if must_create or self.session_key is None:
            super().save(must_create)
            return
        if not sql.update(
            "UPDATE django_session SET session_data = %s, expire_date = %s WHERE session_key = %s",
            [self.encode(dict(self.items())), self.get_expiry_date(), self.session_key],
        ):
            raise UpdateError


def end_those_of(user_ids: Collection[int]) -> None:
    """Sign these users out everywhere. Only a session's own data says whose it is, so each is read."""
    if not user_ids:
        return
    end_those_with(SESSION_KEY, set(map(str, user_ids)))


def end_those_with(name: str, values: Collection[str], sparing: str | None = None) -> None:
    SessionStore.clear_expired()
    store = SessionStore()
    stored = store.model.objects.values_list("pk", "session_data")
    theirs = [key for key, data in stored if store.decode(data).get(name) in values and key != sparing]
    store.model.objects.filter(pk__in=theirs).delete()
