"""Putting a backup into an empty installation."""

import json
import shutil
import zipfile
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from railway_ops.backups import tables
from railway_ops.backups.making import FORMAT

FOLDERS = ("keys", "checkpoints", "documents")


class CannotRestore(Exception):
    pass


def restore(source: Path) -> None:
    """If it is cut short the installation is still empty, and it can be run again."""
    with zipfile.ZipFile(source) as archive:
        about = json.loads(archive.read("backup.json"))
        executor, migrations = MigrationExecutor(connection), [(app, name) for app, name in about["migrations"]]
        if about["v"] > FORMAT or not set(migrations) <= set(executor.loader.graph.nodes):
            raise CannotRestore("It was made by a later release. Install that first.")
        if damaged := archive.testzip():
            raise CannotRestore(f"It is damaged, at {damaged}.")
        if not _is_empty():
            raise CannotRestore("This installation has users or records. Restore into a new data folder and database.")
        # The tables are made as they were then. Later migrations run on the restored rows.
        executor.migrate(list(dict(migrations).items()))
        models = tables.tables_at(migrations)
        with transaction.atomic(), connection.cursor() as cursor:
            for model in (each for each in models if each._meta.db_table != "workflows_entry"):
                cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
        _unpack_files(archive)
        _fill(archive, about["tables"], models)


def _is_empty() -> bool:
    present = connection.introspection.table_names()
    with connection.cursor() as cursor:
        for table in (name for name in ("workflows_user", "workflows_entry") if name in present):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                return False
    # With the database lost and its keys still here, these may be the only copy of them.
    return not any((settings.DATA_DIR / "checkpoints").glob("*")) or (settings.DATA_DIR / "restoring").exists()


def _unpack_files(archive: zipfile.ZipFile) -> None:
    (settings.DATA_DIR / "restoring").touch()
    for folder in FOLDERS:
        shutil.rmtree(settings.DATA_DIR / folder, ignore_errors=True)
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
