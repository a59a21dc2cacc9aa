"""The network and the postings change seldom and are read by every page, so each process keeps what it has read.

Triggers change the edition with any write to those tables, by whatever means, so nothing stale is ever used.
"""

from collections.abc import Hashable
from typing import Any

from django.db import connection, models

# About 40 MB. A zone of 500 drawn stations and their staff takes 38,000. Past it, a process starts afresh.
MOST_ROWS = 60_000
EDITION = "SELECT SUM(token) FROM workflows_edition"


class Edition(models.Model):
    """The sum of these rows names the state of the network. It is random, so a rollback brings the old one back."""

    token = models.BigIntegerField()

    def __str__(self) -> str:
        return str(self.token)


class Shelf(dict[Hashable, Any]):
    """What has been read under one edition. Threads share it, so each value is put on whole and never changed."""

    edition: object = None
    rows = 0

    def put(self, key: Hashable, value: Any, rows: int) -> None:
        self[key] = value
        self.rows += rows


_shelf = Shelf()


def shelf() -> Shelf:
    with connection.cursor() as cursor:
        cursor.execute(EDITION)
        return shelf_of(cursor.fetchone()[0])


def shelf_of(edition: object) -> Shelf:
    global _shelf
    if (found := _shelf).edition != edition or found.rows > MOST_ROWS:
        found = Shelf()
        found.edition = edition
        _shelf = found
    return found
