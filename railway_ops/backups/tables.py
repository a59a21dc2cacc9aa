"""Tables as lines of JSON. The models are those of the migrations applied, so this works on an older database too."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from itertools import islice

from django.db import connection, models
from django.db.migrations.loader import MigrationLoader

from workflows.engine.bulk import insert_values
from workflows.wording import WordsField, from_json, to_json

# Sessions and counts of wrong passwords are left behind.
APPS = ("workflows", "railway_ops", "otp_totp")
Node = tuple[str, str]


def tables_at(migrations: list[Node]) -> list[type[models.Model]]:
    apps = MigrationLoader(connection).project_state(migrations).apps
    return [model for model in apps.get_models() if model._meta.app_label in APPS]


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
    rows = table._base_manager.order_by("pk").values_list(*(each.attname for each in columns))
    for row in rows.iterator():
        values = [
            to_json(value) if isinstance(each, WordsField) else value for each, value in zip(columns, row, strict=True)
        ]
        yield json.dumps(values, default=_plain, ensure_ascii=False).encode() + b"\n"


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
    while batch := list(islice(rows, 2000)):
        insert_values(table, columns, batch)
        count += len(batch)
    return count
