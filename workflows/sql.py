"""Plain SQL, for the queries that every page and step makes. Use the ORM for any other.

The ORM takes longer to write one of these than the database takes to answer it. That was over a third of a step's time.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import UTC, datetime
from enum import Enum
from functools import cache
from itertools import groupby, islice
from typing import Any, TypeVar

from django.core.exceptions import EmptyResultSet
from django.db import DEFAULT_DB_ALIAS, DatabaseError, connections
from django.db.models import Field, Model, QuerySet

M = TypeVar("M", bound=Model)
# A database takes only so many values in one statement.
ROWS_AT_ONCE = 500


def each(values: Collection[object]) -> str:
    """What goes between the brackets of IN."""
    return ", ".join(["%s"] * len(values)) or "NULL"


def rows(statement: str, values: Iterable[object] = ()) -> list[tuple[Any, ...]]:
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        cursor.execute(statement, _adapted(values))
        return list(cursor.fetchall())


def update(statement: str, values: Iterable[object]) -> int:
    """How many rows it matched."""
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        cursor.execute(statement, _adapted(values))
        return int(cursor.rowcount)


def select(model: type[M], rest: str, values: Iterable[object]) -> list[M]:
    """Of a model that has one table. `rest` is all that follows FROM and the table's name."""
    found = rows(f"SELECT {columns(model)} FROM {model._meta.db_table} {rest}", values)
    return [instance(model, row) for row in found]


def select_for_update(model: type[M], rest: str, values: Iterable[object]) -> list[M]:
    """Lock the rows, though not their keys, until the transaction ends. On SQLite the transaction is the lock."""
    is_needed = connections[DEFAULT_DB_ALIAS].features.has_select_for_update
    return select(model, f"{rest} FOR NO KEY UPDATE" if is_needed else rest, values)


def insert(model: type[M], new: Iterable[M], on_conflict: str = "") -> None:
    """Like `bulk_create`, for a model that has one table and leaves its ids to the database."""
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    names, waiting = ", ".join(f'"{field.column}"' for field in fields), iter(new)
    while batch := list(islice(waiting, ROWS_AT_ONCE)):
        places = ", ".join([f"({each(fields)})"] * len(batch))
        ids = rows(
            f'INSERT INTO "{model._meta.db_table}" ({names}) VALUES {places} {on_conflict} RETURNING id',
            [value for one in batch for value in _stored(one, fields)],
        )
        for one, (pk,) in zip(batch, ids, strict=True):
            one.pk, one._state.adding, one._state.db = pk, False, DEFAULT_DB_ALIAS


def save(changed: Model, names: Collection[str]) -> None:
    """Like `save(update_fields=names)`: one statement for each of its tables that has any of these fields."""
    fields = [field for field in changed._meta.concrete_fields if field.name in names]
    for table, its_fields in groupby(fields, lambda field: field.model._meta):
        own = list(its_fields)
        settings = ", ".join(f'"{field.column}" = %s' for field in own)
        statement = f'UPDATE "{table.db_table}" SET {settings} WHERE "{table.pk.column}" = %s'
        if not update(statement, [*_stored(changed, own), changed.pk]):
            raise DatabaseError(f"{changed} is not in {table.db_table}.")


def _stored(one: Model, fields: Iterable["Field[Any, Any]"]) -> list[Any]:
    """What the ORM itself would write."""
    database = connections[DEFAULT_DB_ALIAS]
    return [field.get_db_prep_save(getattr(one, field.attname), database) for field in fields]


@cache
def columns(model: type[Model]) -> str:
    """Those of the model's own table, and not of its parent's."""
    table = model._meta.db_table
    return ", ".join(f'{table}."{field.column}"' for field in model._meta.local_concrete_fields)


def instance(model: type[M], row: Sequence[Any]) -> M:
    """From a value for each of its columns, with its parent's first."""
    database, values = connections[DEFAULT_DB_ALIAS], list(row)
    for place, convert, column in _converters(model):
        values[place] = convert(values[place], column, database)
    return model.from_db(DEFAULT_DB_ALIAS, _names(model), values)


def values_list(found: QuerySet[M], names: Sequence[str]) -> list[tuple[Any, ...]]:
    """Like the ORM's, but equal values in a column are converted once and shared, so they must not be changed.

    Most of a register's JSON is `[]` or `{}`, and this spares a twentieth of its page.
    """
    try:
        stored = rows(*found.values_list(*names).query.sql_with_params())
    except EmptyResultSet:
        return []
    if not stored:
        return []
    database, by_column = connections[DEFAULT_DB_ALIAS], dict(zip(names, zip(*stored, strict=True), strict=True))
    for _, convert, column in _converters(found.model):
        if values := by_column.get(column.target.name):
            converted = {value: convert(value, column, database) for value in set(values)}
            by_column[column.target.name] = tuple(map(converted.get, values))
    return list(zip(*by_column.values(), strict=True))


def moment(stored: datetime) -> datetime:
    """A time that `rows` gave. SQLite keeps UTC, and does not say so."""
    return stored if stored.tzinfo else stored.replace(tzinfo=UTC)


def _adapted(values: Iterable[object]) -> list[Any]:
    return [_for_the_database(value) if isinstance(value, Enum | datetime) else value for value in values]


def _for_the_database(value: Enum | datetime) -> object:
    return (
        value.value if isinstance(value, Enum) else connections[DEFAULT_DB_ALIAS].ops.adapt_datetimefield_value(value)
    )


@cache
def _names(model: type[Model]) -> list[str]:
    return [field.attname for field in model._meta.concrete_fields]


@cache
def _converters(model: type[Model]) -> list[tuple[int, Callable[..., Any], Any]]:
    """What the ORM itself would do to each value that it reads."""
    database = connections[DEFAULT_DB_ALIAS]
    fields: Sequence[Field[Any, Any]] = model._meta.concrete_fields
    return [
        (place, convert, column)
        for place, column in enumerate(field.get_col(field.model._meta.db_table) for field in fields)
        for convert in (*database.ops.get_db_converters(column), *column.get_db_converters(database))
    ]
