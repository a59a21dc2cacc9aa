"""One register, as filtered: a page of it, or all of it."""

from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from functools import cache
from operator import itemgetter
from typing import Any

from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from railway_ops.registers import columns
from railway_ops.registers.columns import Column
from railway_ops.registers.filters import RegisterFilter
from railway_ops.web.kinds import SITES
from railway_ops.web.tables import Row, Table, Tagged, Tags
from workflows import sql
from workflows.engine.flags import Flag
from workflows.engine.models import Record
from workflows.engine.procedure import KINDS, Procedure
from workflows.engine.scope import near
from workflows.network.yard import StoredYard, Yard
from workflows.wording import labels, say

FLAGS = labels(Flag)
CHUNK = 1000
FEW = 16
MOST_COUNTED = 500
Place = tuple[datetime, int]


def _tags(flags: list[str]) -> Tags:
    return Tags(FLAGS[flag] for flag in flags)


@cache
def columns_of(kind: type[Procedure], in_sheet: bool) -> list[Column]:
    every = [
        columns.link(say("Number"), "number"),
        columns.plain(say("Station"), "station", to_read=False),
        *SITES[kind.KIND].columns,
        Column(
            say("State"),
            ("state", "flags"),
            lambda state, flags: Tagged(kind.STATES[state], _tags(flags)),
            in_sheet=False,
        ),
        Column(say("State"), ("state",), kind.STATES.get, to_read=False),
        Column(say("Flags"), ("flags",), _tags, to_read=False),
    ]
    return [each for each in every if (each.in_sheet if in_sheet else each.to_read)]


def rows_of(records: QuerySet[Any], shown: list[Column], count: int | None) -> list[tuple[Place, Row]]:
    """Only the values that are shown are read, and no record is built."""
    fields = list(dict.fromkeys(["began_at", "id", "number", *(name for each in shown for name in each.fields)]))
    rows = sql.values_list(records[:count], fields)
    look_ups = list(dict.fromkeys(each.looks_up for each in shown if each.looks_up))
    for look_up in look_ups:
        answers = look_up([values[2] for values in rows])
        rows = [(*values, answers.get(values[2])) for values in rows]
    sources = [*fields, *look_ups]
    makers = [
        (each.cell, [sources.index(source) for source in (*each.fields, each.looks_up) if source]) for each in shown
    ]
    return [(values[:2], [cell(*[values[place] for place in places]) for cell, places in makers]) for values in rows]


class Register:
    def __init__(
        self, kind: str, stations: Collection[str], given: Mapping[str, str], yard: Yard | None = None
    ) -> None:
        self.kind, yard = KINDS[kind], yard or StoredYard()
        self.places = {given["station"]} if given.get("station") else near(stations, yard)
        self.title = say("{REGISTER} register", REGISTER=self.kind.REGISTER)
        self.filters = (SITES[kind].filters or RegisterFilter)(self.kind, stations, given, yard)
        self.records: QuerySet[Any] = self.filters.qs if self.filters.is_valid() else self.filters.queryset.none()

    def page(self, size: int, before: int | None) -> tuple[Table, int | None]:
        """Newest first, and the id that the next page starts before. Paging by key keeps its place as records come."""
        records, shown = self.newest(size, before), columns_of(self.kind, in_sheet=False)
        found = rows_of(records, [*shown, columns.plain("", "state")], size + 1)
        rows = [row for _, row in found[:size]]
        still_open = {place for place, row in enumerate(rows) if row[-1] not in self.kind.ENDINGS}
        table = Table("", [each.heading for each in shown], [row[:-1] for row in rows], open_rows=still_open)
        return table, found[size - 1][0][1] if len(found) > size else None

    def newest(self, size: int, before: int | None) -> QuerySet[Any]:
        """Good for a page of this size, and one record more."""
        records = self.in_order(self.records, before)
        if 1 < len(self.places) <= FEW and self.filters.is_valid() and not self.filters.by_id:
            return self._from_their_own_indexes(records, size)
        return records

    @staticmethod
    def in_order(records: QuerySet[Any], before: int | None) -> QuerySet[Any]:
        if before and (at := Record.objects.filter(pk=before).values_list("began_at", flat=True).first()):
            records = records.filter(began_at__lte=at).exclude(began_at=at, id__gte=before)
        return records.order_by("-began_at", "-id")

    def counts(self, most: int, at_least: int = 0) -> tuple[int, int]:
        """How many records it has, and how many are open. Each is capped, so years stored cost nothing."""
        records = self.records.order_by().values("pk")
        if len(self.places) <= FEW and not self.filters.by_id:
            records = records.filter(station__in=self.places)
        count = at_least if at_least > most else records[: most + 1].count()
        if state := self.filters.data.get("state"):
            return count, count if state in self.filters.open_states else 0
        return count, records.filter(state__in=self.filters.open_states)[: most + 1].count()

    def _from_their_own_indexes(self, records: QuerySet[Any], size: int) -> QuerySet[Any]:
        """For a few stations, theirs are quicker than the whole railway's, if read no further back than a page goes."""
        at_one = records.filter(station=min(self.filters.stations)).values_list("began_at", flat=True)
        if oldest := at_one[size : size + 1].first():
            records = records.filter(began_at__gte=oldest)
        # As an expression, so that the whole railway's index is no use for the order.
        return records.filter(station__in=self.places).order_by(Coalesce("began_at", "opened_at").desc(), "-id")

    def whole(self, in_sheet: bool) -> Table:
        shown = columns_of(self.kind, in_sheet)
        return Table(self.kind.REGISTER, [each.heading for each in shown], self._oldest_first(shown))

    def _oldest_first(self, shown: list[Column]) -> Iterator[Row]:
        records = following = self.records.order_by("began_at", "id")
        while found := rows_of(following, shown, CHUNK):
            yield from map(itemgetter(1), found)
            at, pk = found[-1][0]
            following = records.filter(began_at__gte=at).exclude(began_at=at, id__lte=pk)

    def described(self) -> str:
        """Its filters in words, so that a printed part is not taken for the whole."""
        form = self.filters.form
        said = []
        for name, value in form.cleaned_data.items():
            if value:
                choices = dict(getattr(form.fields[name], "choices", ()))
                shown = f"{value:%d-%m-%Y}" if name in ("since", "until") else choices.get(value, value)
                said.append(f"{form.fields[name].label}: {shown}")
        return "; ".join(said)
