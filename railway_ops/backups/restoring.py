"""Putting a backup into an empty installation."""

import json
import zipfile
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from railway_ops.backups import encryption, tables
from railway_ops.backups.making import FORMAT
from railway_ops.printing import certificate
from workflows import keyring

FOLDERS = ("keys", "checkpoints", "documents")


class CannotRestore(Exception):
    pass


def restore(source: Path, key_file: Path | None = None) -> None:
    """It deletes no file. If it is cut short the installation is still empty, and it can be run again."""
    with encryption.opened(source, key_file) as file, zipfile.ZipFile(file) as archive:
        about = json.loads(archive.read("backup.json"))
        executor, migrations = MigrationExecutor(connection), tables.of_saved_apps(about["migrations"])
        if about["v"] > FORMAT or not set(migrations) <= set(executor.loader.graph.nodes):
            raise CannotRestore("It was made by a later release. Install that first.")
        if damaged := archive.testzip():
            raise CannotRestore(f"It is damaged, at {damaged}.")
        if not _is_empty():
            raise CannotRestore("This installation has users or records. Restore into a new data folder and database.")
        if found := _in_the_way(archive):
            raise CannotRestore(
                f"The data folder has files of its own, such as {found[0]}, and these may be the only copies. "
                "Restore into a new data folder."
            )
        (settings.DATA_DIR / "restoring").touch()
        # The tables are made as they were then. Later migrations run on the restored rows.
        if not set(applied := tables.of_saved_apps(executor.loader.applied_migrations)) <= set(migrations):
            tables.drop_all(applied)
        MigrationExecutor(connection).migrate(list(dict(migrations).items()))
        models = tables.tables_at(migrations)
        with transaction.atomic(), connection.cursor() as cursor:
            for model in (each for each in models if each._meta.db_table != "workflows_entry"):
                cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
        _unpack_files(archive)
        _fill(archive, about["tables"], models)
    call_command("migrate", verbosity=0, skip_checks=True)


def _is_empty() -> bool:
    present = connection.introspection.table_names()
    with connection.cursor() as cursor:
        for table in (name for name in ("workflows_user", "workflows_entry") if name in present):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                return False
    return True


def _in_the_way(archive: zipfile.ZipFile) -> list[str]:
    """Every file but the unused keys of an empty installation, and what a restore that was cut short has unpacked."""
    files = {each for folder in FOLDERS for each in (settings.DATA_DIR / folder).rglob("*") if not each.is_dir()}
    if (settings.DATA_DIR / "restoring").exists():
        files -= {settings.DATA_DIR / name for name in archive.namelist()}
    if "workflows_key" in connection.introspection.table_names() and keyring.Key.objects.exists():
        files -= {keyring.path(purpose) for purpose in (*keyring.PURPOSES, keyring.PUSH)}
        if certificate.is_self_made():
            files -= {certificate.key_path(), certificate.certificate_path()}
    return sorted(str(each.relative_to(settings.DATA_DIR)) for each in files)


def _unpack_files(archive: zipfile.ZipFile) -> None:
    for name in archive.namelist():
        if name.partition("/")[0] in FOLDERS and ".." not in Path(name).parts:
            Path(archive.extract(name, settings.DATA_DIR)).chmod(0o600)
    settings.KEYS_DIR.chmod(0o700)


def _fill(archive: zipfile.ZipFile, about: dict[str, Any], models: list[Any]) -> None:
    with transaction.atomic(), connection.cursor() as cursor:
        for model in models:
            name = model._meta.db_table
            with archive.open(f"tables/{name}.jsonl") as lines:
                if tables.fill(model, about[name]["columns"], lines) != about[name]["rows"]:
                    raise CannotRestore(f"It is damaged, at {name}.")
        for statement in connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)
    (settings.DATA_DIR / "restoring").unlink()
