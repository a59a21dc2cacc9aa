"""Django's sessions, without the transaction around a plain update. Every step saves its session."""

from django.contrib.sessions.backends import db
from django.contrib.sessions.backends.base import UpdateError


class SessionStore(db.SessionStore):
    def save(self, must_create: bool = False) -> None:
        if must_create or self.session_key is None:
            super().save(must_create)
            return
        row = self.create_model_instance(dict(self.items()))
        if not self.model.objects.filter(pk=row.pk).update(session_data=row.session_data, expire_date=row.expire_date):
            raise UpdateError
