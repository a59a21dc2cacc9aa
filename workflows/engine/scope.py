"""Who sees what. `Actor.sees` answers for one record, and these are the same rule as queries."""

from collections.abc import Collection
from typing import TypeVar

from django.db.models import CharField, Exists, Func, Max, OuterRef, Q, QuerySet, Subquery

from workflows.engine.actor import Actor
from workflows.engine.models import Record, Sight
from workflows.engine.procedure import KINDS
from workflows.network.models import Station
from workflows.network.yard import StoredYard, Yard

R = TypeVar("R", bound=Record)


UNINDEXED_STATION = Func("station", template="(%(expressions)s || '')", output_field=CharField())


def near(stations: Collection[str], yard: Yard) -> set[str]:
    """Those at which a record can be that one of these stations sees."""
    yard.survey(*stations)
    return {*stations, *(end for code in stations for section in yard.sections_at(code) for end in section.ends)}


def at_stations(kind: type[R], stations: Collection[str], yard: Yard | None = None, by_id: bool = False) -> QuerySet[R]:
    """What these stations see, for a register. It is read in the order of an index, so a page of it is quick.

    `by_id` keeps that index out of the way, for a caller who will name a few records by their ids.
    """
    places = near(stations, yard or StoredYard())
    names = [name for name, each in KINDS.items() if issubclass(each, kind)]
    # As an expression, or SQLite would take each station's whole history and sort it.
    records: QuerySet[R] = QuerySet(kind).alias(place=UNINDEXED_STATION).filter(place__in=places)
    records = records if by_id else records.filter(kind__in=names)
    if neighbours := places.difference(stations):
        shared = Sight.objects.filter(record=OuterRef("pk")).alias(place=UNINDEXED_STATION).filter(place__in=stations)
        records = records.filter(~Q(place__in=neighbours) | Exists(shared))
    return records


def visible(kind: type[R], actor: Actor) -> QuerySet[R]:
    """What this person sees: all that their stations do, and any record that is shown to them by name."""
    return at_stations(kind, actor.sight) | QuerySet(kind).filter(shown_to=actor.user)


def newest(kind: type[R], actor: Actor, count: int, before: int | None = None) -> list[R]:
    """A page of what is visible, at a cost that does not grow with the years stored."""
    sights = _sights(kind, actor.sight)
    own: QuerySet[R] = QuerySet(kind).filter(shown_to=actor.user)
    if before is not None:
        sights, own = sights.filter(record__lt=before), own.filter(pk__lt=before)
    # If one station alone has `count` records from some id on, no older record can be on the page.
    pageful = sights.filter(station=OuterRef("code")).order_by("-record_id").values("record")[count - 1 : count]
    oldest = Station.objects.filter(code__in=actor.sight).aggregate(id=Max(Subquery(pageful)))["id"] or 0
    seen = sights.filter(record__gte=oldest).order_by("-record_id").values_list("record", flat=True).distinct()
    ids = {*seen[:count], *own.order_by("-pk").values_list("pk", flat=True)[:count]}
    return list(QuerySet(kind).filter(pk__in=sorted(ids)[-count:]).order_by("-pk"))


def _sights(kind: type[Record], stations: Collection[str]) -> QuerySet[Sight]:
    name = getattr(kind, "KIND", None)
    return Sight.objects.filter(station__in=stations, **{"kind": name} if name else {})
