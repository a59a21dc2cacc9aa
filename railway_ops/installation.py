"""Making the data folder ready. Every command of ours does this first."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock

from railway_ops.backups import making
from railway_ops.circulars import shipped
from railway_ops.printing import certificate
from workflows import clock, keyring
from workflows.ledger.models import Entry
from workflows.staff.models import User
from workflows.wording import listed, quoted

# Any folder is made into an installation on first use, so a mistyped one looks like an empty one.
NOTHING_HERE = f"The installation in {settings.DATA_DIR} is empty. Are RAILWAY_OPS_DATA and DATABASE_URL right?"


def is_empty() -> bool:
    return not Entry.objects.exists()


def prepare() -> None:
    with alone():
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            if "workflows_entry" in connection.introspection.table_names() and keyring.path(keyring.LEDGER).exists():
                making.make(making.own_folder() / f"before-migration-{clock.now():%Y-%m-%d-%H%M%S}.zip")
            call_command("migrate", verbosity=0, skip_checks=True)
        keyring.prepare()
        shipped.adopt()
        certificate.prepare()


@contextmanager
def alone() -> Iterator[None]:
    """Keep out every other command that is starting, and put what goes wrong in plain words."""
    try:
        settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(settings.DATA_DIR / "prepare.lock"), _alone_in_the_database():
            yield
    except OperationalError as error:
        raise CommandError(f"Cannot use the database: {error}") from None
    except OSError as error:
        raise CommandError(f"Cannot use {settings.DATA_DIR} as the data folder: {error.strerror}.") from None
    except keyring.KeyMismatch as error:
        raise CommandError(str(error)) from None


@contextmanager
def _alone_in_the_database() -> Iterator[None]:
    """Machines that share a PostgreSQL database may not share file locks."""
    if connection.vendor != "postgresql":
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(351)")
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(351)")


class PreparedCommand(BaseCommand):
    requires_system_checks = []

    def execute(self, *args: Any, **options: Any) -> str | None:
        prepare()
        return super().execute(*args, **options)


def active_users(usernames: list[str]) -> list[User]:
    """The users named on a command line, or an error that lists those who are not there."""
    wanted = list(dict.fromkeys(name.lower() for name in usernames))
    found = User.objects.filter(is_active=True).in_bulk(wanted, field_name="username")
    if unknown := [quoted(name) for name in wanted if name not in found]:
        raise CommandError(f"There is no active user {listed(unknown, 'or')}.")
    return [found[name] for name in wanted]
