"""Noticing that a later release has migrated the database, which this one must then leave alone."""

from functools import cache

from django.db import DatabaseError
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Exists, Q, QuerySet

APPS = ("workflows", "railway_ops")


class NewerSchema(DatabaseError):
    def __init__(self) -> None:
        super().__init__("A later release has migrated this database. Install that release, and start it instead.")


@cache
def known() -> dict[str, list[str]]:
    """This release's migrations. They are read at start-up, since an upgrade replaces the files under a process."""
    found = MigrationLoader(None).disk_migrations
    return {app: [name for its_app, name in found if its_app == app] for app in APPS}


def _unknown() -> QuerySet[MigrationRecorder.Migration]:
    ours = [~Q(app=app, name__in=names) for app, names in known().items()]
    return QuerySet(MigrationRecorder.Migration).filter(*ours, app__in=APPS)


def is_ours() -> Q:
    """The check as a condition on a write, so that no migration can come between the two."""
    return ~Q(Exists(_unknown()))


def check() -> None:
    if _unknown().exists():
        raise NewerSchema
