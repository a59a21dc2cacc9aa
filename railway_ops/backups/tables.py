"""Tables as lines of JSON. The models are those of the migrations applied, so this works on an older database too."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from itertools import islice
from typing import Any

from django.db import connection, models
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from workflows.engine.bulk import insert_values
from workflows.wording import WordsField, from_json, to_json

# Sessions and counts of wrong passwords are left behind.
APPS = ("workflows", "railway_ops", "otp_totp")
PAGE = 2000
Node = tuple[str, str]


def of_saved_apps(migrations: Iterable[Node]) -> list[Node]:
    """The other apps' tables are not in a backup, so it does not matter which version of them was installed."""
    return sorted((app, name) for app, name in migrations if app in APPS)


def tables_at(migrations: list[Node]) -> list[type[models.Model]]:
    apps = MigrationLoader(connection).project_state(of_saved_apps(migrations)).apps
    return [model for model in apps.get_models() if model._meta.app_label in APPS and model.__name__ != "Edition"]


@contextmanager
def one_moment() -> Iterator[None]:
    """Read as of one moment, and hold up no writer. On SQLite, `atomic` would take the write lock."""
    is_sqlite = connection.vendor == "sqlite"
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED" if is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def lines_of(table: type[models.Model]) -> Iterator[bytes]:
    columns = table._meta.local_concrete_fields
    for row in _rows(table, [each.attname for each in columns]):
        values = [
            to_json(value) if isinstance(each, WordsField) else value for each, value in zip(columns, row, strict=True)
        ]
        yield json.dumps(values, default=_plain, ensure_ascii=False).encode() + b"\n"


def _rows(table: type[models.Model], names: list[str]) -> Iterator[tuple[Any, ...]]:
    """A page at a time, since without a cursor on the server a whole table would be held in memory."""
    key = table._meta.pk.attname
    rows = table._base_manager.order_by(key).values_list(*names)
    page = list(rows[:PAGE])
    while page:
        yield from page
        page = list(rows.filter(pk__gt=page[-1][names.index(key)])[:PAGE])


def _plain(value: date) -> str:
    return value.isoformat()


def fill(table: type[models.Model], names: list[str], lines: Iterable[bytes]) -> int:
    by_name = {each.name: each for each in table._meta.local_concrete_fields}
    columns, count = [by_name[name] for name in names], 0
    rows = (
        [
            from_json(value) if isinstance(each, WordsField) else value
            for each, value in zip(columns, json.loads(line), strict=True)
        ]
        for line in lines
    )
    while batch := list(islice(rows, PAGE)):
        insert_values(table, columns, batch)
        count += len(batch)
    return count


def drop_all(applied: list[Node]) -> None:
    """Undo these migrations on an empty installation, whether or not they can be run backwards."""
    made = MigrationLoader(connection).project_state(applied).apps.get_models(include_auto_created=True)
    names = [model._meta.db_table for model in made if model._meta.app_label in APPS]
    with connection.schema_editor() as editor, connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            triggers = "pg_trigger WHERE NOT tgisinternal AND tgrelid::regclass::text = ANY(%s)"
            cursor.execute(f"SELECT DISTINCT tgfoid::regprocedure::text FROM {triggers}", [names])
            for (function,) in cursor.fetchall():
                editor.execute(f"DROP FUNCTION {function} CASCADE")
        # On SQLite the index for search is a table, and has no model.
        for name in {*names, "mention_index"}.intersection(connection.introspection.table_names()):
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(name)})
        MigrationRecorder(connection).migration_qs.filter(app__in=APPS).delete()
