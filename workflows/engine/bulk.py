"""The one writer beside the gateway: many finished records at once, for imported history and the benchmark."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db import connection, connections, models

from workflows.engine import search
from workflows.engine.act import Act
from workflows.engine.models import Cover, Record, Sight
from workflows.engine.saving import append
from workflows.ledger.writing import station_chain, writing


def write(acts: list[Act]) -> None:
    """Each act has opened a record of one kind that has ended, and so holds nothing.

    Give a few hundred at a time: while they are written, their stations' memos wait.
    """
    records = [act.record for act in acts]
    shared = [column.attname for column in Record._meta.concrete_fields]
    parents = [Record(**{name: getattr(record, name) for name in shared}) for record in records]
    with writing(*{station_chain(record.station_id) for record in records}) as pen:
        for record, parent in zip(records, Record.objects.bulk_create(parents), strict=True):
            record.id = record.pk = parent.pk
        insert(type(records[0]), records)
        insert(Sight, [Sight(record_id=r.pk, station=each, kind=r.kind) for r in records for each in r.stations])
        insert(
            Cover,
            [Cover(record_id=r.pk, gear=each, kind=r.kind, opened_at=r.began_at) for r in records for each in r.covers],
        )
        search.index(acts)
        for act in acts:
            append(pen, act, None, False, {})


def insert(table: type[models.Model], rows: Sequence[models.Model]) -> None:
    """Insert into this model's own table and not its parent's. `bulk_create` refuses multi-table inheritance."""
    columns = [each for each in table._meta.local_concrete_fields if not isinstance(each, models.AutoField)]
    insert_values(table, columns, [[getattr(row, each.attname) for each in columns] for row in rows])


def insert_values(table: type[models.Model], columns: Sequence[Any], rows: Iterable[Sequence[Any]]) -> None:
    database = connections["default"]
    stored = [
        [each.get_db_prep_save(value, database) for each, value in zip(columns, row, strict=True)] for row in rows
    ]
    insert_stored(table, columns, stored)


def insert_stored(table: type[models.Model], columns: Sequence[Any], rows: Sequence[Sequence[Any]]) -> None:
    """Rows that are as the database holds them."""
    quote = connection.ops.quote_name
    names = ", ".join(quote(each.column) for each in columns)
    sql = f"INSERT INTO {quote(table._meta.db_table)} ({names}) VALUES ({', '.join(['%s'] * len(columns))})"
    with connection.cursor() as cursor:
        cursor.executemany(sql, rows)
