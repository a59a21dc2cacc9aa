"""Ten years of records. A few cases are played through the gateway, and then copied to other stations and days.

Each copy has its own number, rows and signed, chained entries, so `verify` passes on the result.
"""

import hashlib
import random
import re
from collections import Counter, defaultdict
from datetime import date, datetime, time, timedelta
from typing import Any

from django.core.management.color import no_style
from django.db import connection, models
from django.db.models import Max

from benchmarks import zone
from workflows import clock, keyring
from workflows.engine import gateway
from workflows.engine.bulk import insert_stored
from workflows.engine.models import Advice, Cover, Record, Sight
from workflows.engine.procedure import KINDS
from workflows.engine.search import Mention
from workflows.ledger.models import Chain, Entry
from workflows.ledger.writing import station_chain, writing
from workflows.outbox.models import Job

DAYS, BATCH = 3650, 2000
NEEDLE = "flashover"
# Where and when the originals are played.
HOME, DAY = zone.STATIONS[-1], date(2011, 11, 11)
FAULTS = [
    ("S1", "blank", "fuse"),
    ("S3", "flickering", "lamp"),
    ("1T", "shows_occupied", "power"),
    ("S5", "blank", "fuse"),
]
WORDS = "signal point track relay cable axle counter gate lamp fuse panel block failed".split()  # noqa: SIM905


class Case:
    """One record, taken step by step on a clock of its own."""

    def __init__(self, station: str, at: datetime) -> None:
        self.station, self.at = station, at
        self.record: gateway.Reply = {}

    def take(self, user: str, kind: str, step: str, minutes: int = 0, **data: Any) -> "Case":
        self.at += timedelta(minutes=minutes)
        with clock.pinned(self.at):
            self.record = gateway.submit(
                user, gateway.Request(kind, step, data, self.record.get("number")), pin=zone.PIN
            )
        return self

    def failure(self, fault: tuple[str, str, str], details: str, steps: int = 4) -> "Case":
        gear, symptom, cause = fault
        sm, maintainer = zone.sm(self.station), zone.maintainer(self.station)
        done = {"cause": cause, "work_done": "Renewed and tested", "no_disconnection_because": "No wiring touched"}
        plan: list[tuple[str, str, int, dict[str, Any]]] = [
            (sm, "open", 0, {"gear": f"{self.station}/{gear}", "symptom": symptom, "details": details}),
            (maintainer, "acknowledge", 4, {}),
            (maintainer, "rectify", 35, done),
            (sm, "close", 3, {"tested": True}),
        ]
        for user, step, minutes, data in plan[:steps]:
            self.take(user, "failure", step, minutes, **data)
        return self

    def incidence(self) -> "Case":
        sm = zone.sm(self.station)
        self.take(sm, "obstruction", "open", gear=f"{self.station}/103", position="normal")
        self.take(sm, "obstruction", "depute", name="Pointsman on duty", designation="pointsman")
        self.take(sm, "obstruction", "record_finding", 6, finding="removed", via="vhf")
        return self.take(sm, "obstruction", "restore", 1, steady=True)


def play_originals() -> None:
    """Twelve failures and four incidences, then one with the word that is searched for; then tonight's open memos."""
    chance = random.Random(1)
    for code in zone.STATIONS:
        Case(code, clock.midnight(DAY)).take(zone.sm(code), "duty", "open", station=code)
    for place in range(17):
        case = Case(HOME, datetime.combine(DAY, time(6 + place), clock.IST))
        details = " ".join([*chance.choices(WORDS, k=8), *[NEEDLE] * (place == 16)])
        case.incidence() if place % 4 == 3 else case.failure(FAULTS[place % 3], details)
    for place, code in enumerate(zone.STATIONS[::5]):
        Case(code, clock.now() - timedelta(minutes=9)).failure(FAULTS[3], "Seen from the panel", 1 + place % 2)
    Advice.objects.filter(record__station=HOME).update(read_at=clock.now())
    Job.objects.all().delete()


def _stored(table: type[models.Model], where: str, value: int | str) -> list[dict[str, Any]]:
    names = [each.column or "" for each in _columns(table)]
    with connection.cursor() as cursor:
        listed = ", ".join(map(connection.ops.quote_name, names))
        cursor.execute(f"SELECT {listed} FROM {table._meta.db_table} WHERE {where} = %s", [value])
        return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]


def _columns(table: type[models.Model]) -> list[Any]:
    return [
        each for each in table._meta.local_concrete_fields if table is Record or not isinstance(each, models.AutoField)
    ]


class Original:
    """A record's rows, with gaps where a copy differs."""

    def __init__(self, record: Record) -> None:
        self.kind, serial = record.kind, f"{record.serial:04}"
        gaps = {
            "%": "%%",
            f"{DAY.year}/{serial}": "%(year)d/%(serial)04d",
            f"{DAY.year}{serial}": "%(year)d%(serial)04d",
            f" {DAY.year} ": " %(year)d ",
            f" {serial} ": " %(serial)04d ",
            f'"year":{DAY.year}': '"year":%(year)d',
            f'"serial":{record.serial},': '"serial":%(serial)d,',
            str(DAY): "%(day)s",
            HOME: "%(station)s",
            HOME.lower(): "%(lower)s",
        }
        pattern = re.compile("|".join(map(re.escape, gaps)))
        tables = [(Record, "id"), *((each, "record_id") for each in (KINDS[record.kind], Sight, Cover, Mention))]
        rows = [(table, row) for table, where in tables for row in _stored(table, where, record.pk)]
        entries = sorted(_stored(Entry, "subject", record.number), key=lambda row: row["seq"])
        for row in [*(row for _, row in rows), *entries]:
            row |= {
                name: pattern.sub(lambda m: gaps[m[0]], text) for name, text in row.items() if isinstance(text, str)
            }
        for entry in entries:
            entry["body"] = re.sub(r'"prev":"\w*"', '"prev":"%(prev)s"', entry["body"])
            entry["body"] = re.sub(r'"seq":\d+', '"seq":%(seq)d', entry["body"])
        self.rows: list[tuple[Any, dict[str, Any]]] = [*rows, *((Entry, entry) for entry in entries)]

    def copy(self, given: dict[str, Any], chain: Chain, into: dict[Any, list[list[Any]]], key: Any) -> None:
        shift = given["on"] - DAY
        for table, row in self.rows:
            given["seq"], given["prev"] = chain.seq + 1, chain.head
            made = {
                name: value % given if type(value) is str else value + shift if type(value) is datetime else value
                for name, value in row.items()
            }
            if table is Entry:
                body = made["body"].encode()
                chain.seq, chain.head = chain.seq + 1, hashlib.sha256(body).hexdigest()
                made.update(seq=chain.seq, signature=key.sign(body).hex())
            elif table is Record:
                made.update(id=given["id"], year=given["year"], serial=given["serial"])
            else:
                made["record_id"] = given["id"]
            into[table].append(list(made.values()))


def grow_to(count: int) -> None:
    played = Record.objects.filter(station=HOME, year=DAY.year).exclude(kind="duty").order_by("pk")
    *usual, with_needle = map(Original, played)
    series = Record.objects.values_list("station", "kind", "year").annotate(Max("serial"))
    serials = Counter({(station, kind, year): last for station, kind, year, last in series})
    ids = range(first := Record.objects.latest("pk").pk + 1, first + count - Record.objects.count())
    chance, key, today = random.Random(count), keyring.signing_key(), clock.today()
    for start in range(0, len(ids), BATCH):
        rows: dict[Any, list[list[Any]]] = defaultdict(list)
        with writing() as pen:
            chains = pen.lock(map(station_chain, zone.STATIONS))
            for pk in ids[start : start + BATCH]:
                original = with_needle if pk % 1000 == 0 else chance.choice(usual)
                code, on = chance.choice(zone.STATIONS), today - timedelta(days=1 + DAYS * (ids[-1] - pk) // len(ids))
                serials[code, original.kind, on.year] += 1
                given = {"id": pk, "station": code, "lower": code.lower(), "on": on, "day": str(on), "year": on.year}
                given["serial"] = serials[code, original.kind, on.year]
                original.copy(given, chains[station_chain(code)], rows, key)
            for table, made in rows.items():
                insert_stored(table, _columns(table), made)
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), [Record]):
            cursor.execute(statement)
        # PostgreSQL would do this by itself in time. Nothing does it for SQLite, so nor does the benchmark.
        if ids and connection.vendor == "postgresql":
            cursor.execute("VACUUM ANALYZE")
