"""Making the data folder ready. Every command of ours does this first."""

import logging
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.db import OperationalError, ProgrammingError, connection, connections
from django.db.migrations.exceptions import MigrationSchemaMissing
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from filelock import FileLock

from railway_ops.alerts import push_key
from railway_ops.backups import making
from railway_ops.printing import certificate
from workflows import clock, keyring, schema
from workflows.ledger.models import Entry
from workflows.network import shipped_circulars as shipped
from workflows.staff.models import User
from workflows.wording import listed, quoted

logger = logging.getLogger(__name__)

# Any folder is made into an installation on first use, so a mistyped one looks like an empty one.
NOTHING_HERE = f"The installation in {settings.DATA_DIR} is empty. Are RAILWAY_OPS_DATA and DATABASE_URL right?"


def is_empty() -> bool:
    return not Entry.objects.exists()


def has_a_ledger() -> bool:
    return "workflows_entry" in connection.introspection.table_names() and keyring.path(keyring.LEDGER).exists()


def prepare() -> None:
    with alone():
        check_encoding()
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            if has_a_ledger():
                _back_up()
            call_command("migrate", verbosity=0, skip_checks=True)
        keyring.prepare()
        shipped.adopt()
        certificate.prepare()
        push_key.prepare()


def _back_up() -> None:
    try:
        making.make(making.own_path(f"before-migration-{clock.now():%Y-%m-%d-%H%M%S}"))
    except making.Incomplete as error:
        logger.warning("%s", error)


def check_encoding() -> None:
    if connection.vendor != "postgresql":
        return
    with connection.cursor() as cursor:
        cursor.execute("SHOW server_encoding")
        (encoding,) = cursor.fetchone()
    if encoding != "UTF8":
        raise CommandError(
            f"The database's encoding is {encoding}, and Hindi needs UTF8. Make another with "
            "`createdb --encoding=UTF8 --template=template0`. `backup` and `restore` move any records to it."
        )


@contextmanager
def alone() -> Iterator[None]:
    """Keep out every other command that is starting, refuse a newer schema, and put what goes wrong in plain words."""
    try:
        settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(settings.DATA_DIR / "prepare.lock"), _alone_in_the_database():
            MigrationRecorder(connection).ensure_schema()
            schema.check()
            yield
    except (OperationalError, MigrationSchemaMissing) as error:
        raise CommandError(f"Cannot use the database: {error}") from None
    except PermissionError as error:
        raise CommandError(
            f"Cannot use {settings.DATA_DIR} as the data folder: {error.strerror} for {error.filename}. "
            "Run this as the folder's owner, who must own all that is in it (`chown -R`)."
        ) from None
    except OSError as error:
        raise CommandError(f"Cannot use {settings.DATA_DIR} as the data folder: {error.strerror}.") from None
    except (keyring.KeyMismatch, schema.NewerSchema) as error:
        raise CommandError(str(error)) from None


@contextmanager
def _alone_in_the_database() -> Iterator[None]:
    """Machines that share a PostgreSQL database may not share file locks.

    The lock is a transaction's, on a connection of its own. PgBouncer would keep a session's lock after we had gone.
    """
    if connection.vendor != "postgresql":
        yield
        return
    with closing(connections.create_connection("default")) as holder:
        try:
            holder.set_autocommit(False)
        except ProgrammingError:
            raise CommandError("DATABASE_URL has an option that PostgreSQL does not know.") from None
        with holder.cursor() as cursor:
            cursor.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
            cursor.execute("SELECT pg_advisory_xact_lock(351)")
        yield
        holder.rollback()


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
