"""Reading records and people from the database."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date, datetime
from itertools import chain
from typing import TypeVar

from django.db.models import Exists, Max, OuterRef, Q, QuerySet

from workflows.engine.actor import Actor
from workflows.engine.models import Advice, Cover, Held, Hold, Record, Sight
from workflows.engine.procedure import KINDS
from workflows.engine.situation import Holding, P, Situation
from workflows.network.circulars import Circular
from workflows.network.models import Section, Station
from workflows.network.yard import StoredYard, Yard
from workflows.staff.models import Posting, Role

R = TypeVar("R", bound=Record)


class StoredArchive:
    def holdings(self, stations: Iterable[str]) -> dict[str, list[Holding]]:
        found: dict[str, list[Holding]] = {station: [] for station in stations}
        rows = Hold.objects.filter(station__in=list(found)).order_by("record_id", "pk")
        for station, *holding in rows.values_list(
            "station", "what", "on", "detail", "record__number", "record__kind", "record__state"
        ):
            found[station].append(Holding(*holding))
        return found

    def records(self, kind: type[P], numbers: Iterable[str]) -> list[P]:
        return list(QuerySet(kind).filter(number__in=numbers))

    def number_of(self, kind: str, pk: int) -> str | None:
        return Record.objects.filter(kind=kind, pk=pk).values_list("number", flat=True).first()

    def last_serial(self, kind: str, station: str, year: int) -> int:
        # `imported=False` would become NOT, which cannot use the index.
        series = Record.objects.filter(kind=kind, station=station, year=year, imported__in=[False])
        return series.aggregate(last=Max("serial"))["last"] or 0

    def ended_since(self, kind: str, state: str, gear: list[str], since: datetime) -> list[tuple[str, str]]:
        """Each gear, with the number of a record of it that has ended in this state since then."""
        rows = Cover.objects.filter(gear__in=gear, kind=kind, record__state=state, record__ended_at__gt=since)
        return list(rows.order_by("record_id").values_list("gear", "record__number"))

    def latest_first(self, kind: type[P], gear: str) -> Iterator[P]:
        """This gear's records, read a few at a time, since whoever asks soon finds what they want."""
        records: QuerySet[P] = QuerySet(kind).filter(cover_rows__gear=gear, cover_rows__kind=kind.KIND).order_by("-pk")
        few = list(records[:10])
        while few:
            yield from few
            few = list(records.filter(pk__lt=few[-1].pk)[:10])

    def entered_from_paper(self, kind: str, station: str, paper_number: str) -> str | None:
        entered = Record.objects.filter(kind=kind, station=station, paper_number=paper_number)
        return entered.exclude(state="cancelled").values_list("number", flat=True).first()

    def circular(self, code: str, division: str) -> Circular | None:
        return Circular.objects.filter(code=code, adoptions__division=division).first()

    def actor(self, username: str) -> Actor | None:
        return load_actor(username)


def stored_situation(yard: Yard | None = None) -> Situation:
    return Situation(yard or StoredYard(), StoredArchive())


def load_actor(username: str) -> Actor | None:
    """An active user who has a posting, as they stand now."""
    postings = list(
        Posting.objects.filter(user__username=username, user__is_active=True).select_related("user").order_by("pk")
    )
    if not postings:
        return None
    posted: dict[Role, frozenset[str]] = {}
    for posting in postings:
        posted[Role(posting.role)] = posted.get(Role(posting.role), frozenset()) | _stations(posting)
    holds = Hold.objects.filter(on=username, what__in=[Held.ON_DUTY, Held.CALLED_OUT])
    held = list(holds.values_list("what", "record__station", "record__number"))
    station, duty = next(((station, number) for what, station, number in held if what == Held.ON_DUTY), ("", ""))
    certificates = [each.competency_until or date.max for each in postings if each.role == Role.MAINTAINER]
    return Actor(
        user=username,
        name=postings[0].user.name,
        designations={Role(posting.role): posting.designation for posting in reversed(postings)},
        posted=posted,
        called_to=frozenset(station for what, station, _ in held if what == Held.CALLED_OUT),
        # A duty gives no power at a station from which the SM has been transferred.
        on_duty_at=station if station in posted.get(Role.STATION_MASTER, ()) else "",
        duty=duty,
        competency_until=max(certificates, default=date.max),
    )


def _stations(posting: Posting) -> frozenset[str]:
    if posting.role == Role.LOCO_PILOT:
        return frozenset()
    division = Station.objects.filter(division=posting.division_id).values_list("code", flat=True)
    return frozenset(posting.stations or division)


def visible(kind: type[R], actor: Actor) -> QuerySet[R]:
    """The one scope behind every list, page and export: the query for `Actor.sees`."""
    sights = Sight.objects.filter(station__in=actor.sight)
    if name := getattr(kind, "KIND", None):
        sights = sights.filter(kind=name)
    return QuerySet(kind).filter(Q(id__in=sights.values("record")) | Q(shown_to=actor.user))


def at_stations(kind: type[R], stations: Collection[str]) -> QuerySet[R]:
    """What these stations see, for a register. It is read in the order of an index, so a page of it is quick."""
    sections = Section.objects.filter(Q(from_station__in=stations) | Q(to_station__in=stations))
    near = {*stations, *chain.from_iterable(sections.values_list("from_station", "to_station"))}
    names = [name for name, each in KINDS.items() if issubclass(each, kind)]
    records: QuerySet[R] = QuerySet(kind).filter(kind__in=names, station__in=near)
    if neighbours := near.difference(stations):
        shared = Sight.objects.filter(record=OuterRef("pk"), station__in=stations)
        records = records.filter(~Q(station__in=neighbours) | Exists(shared))
    return records


def open_during(records: QuerySet[R], start: datetime, end: datetime) -> list[R]:
    """Those that had begun by the end and had not ended by the start, oldest first."""
    begun = records.filter(began_at__lt=end)
    found = [*begun.filter(ended_at__gte=start), *begun.filter(ended_at=None)]
    return sorted(dict.fromkeys(found), key=lambda record: (record.began_at, record.pk))


def unread_advices(actor: Actor, role: Role | None = None) -> QuerySet[Advice]:
    """What has been sent to this person, in one role or in any, and not yet read."""
    addressed = Q(pk__in=[])
    for each in [role] if role else actor.roles:
        # Word for a station's SM is for the one on duty.
        stations = {actor.on_duty_at} if each == Role.STATION_MASTER else actor.stations(each)
        addressed |= Q(role=each) & (Q(user=actor.user) | Q(user="", station__in=stations))
    return Advice.objects.filter(addressed, read_at=None)
