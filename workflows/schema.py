"""Noticing that a later release has migrated the database, which this one must then leave alone."""

from functools import cache

from django.db import DatabaseError
from django.db.migrations.loader import MigrationLoader

from workflows import sql

APPS = ("workflows", "railway_ops")


class NewerSchema(DatabaseError):
    def __init__(self) -> None:
        super().__init__("A later release has migrated this database. Install that release, and start it instead.")


@cache
def known() -> dict[str, list[str]]:
    """This release's migrations. They are read at start-up, since an upgrade replaces the files under a process."""
    found = MigrationLoader(None).disk_migrations
    return {app: [name for its_app, name in found if its_app == app] for app in APPS}


def unknown() -> tuple[str, list[str]]:
    """SQL that is true if a later release has been here, and its values.

    As a condition on a write, it lets no migration come between the check and the write.
    """
    others = " OR ".join(f"app = %s AND name NOT IN ({sql.each(names)})" for names in known().values())
    values = [value for app, names in known().items() for value in (app, *names)]
    return f"EXISTS (SELECT 1 FROM django_migrations WHERE {others})", values


def check() -> None:
    condition, values = unknown()
    if sql.rows(f"SELECT 1 WHERE {condition}", values):
        raise NewerSchema
