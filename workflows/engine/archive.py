"""Reading records and people from the database."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime
from typing import Any, cast

from django.db.models import Max, Q, QuerySet
from django.db.models.functions import Coalesce

from workflows.engine import queries
from workflows.engine.act import CLOCKS_MAY_DIFFER
from workflows.engine.actor import Actor
from workflows.engine.models import Advice, CorrectedTime, Cover, Held, Record
from workflows.engine.procedure import Procedure, kind_of
from workflows.engine.scope import near
from workflows.engine.situation import Holding, P, Situation
from workflows.engine.timing import Happening, corrected_times
from workflows.ledger.models import Entry
from workflows.ledger.writing import station_chain
from workflows.network.circulars import Circular
from workflows.network.edition import shelf_of
from workflows.network.models import Station
from workflows.network.yard import StoredYard, Yard
from workflows.staff.models import Posting, Role


class StoredArchive:
    def __init__(self) -> None:
        self._open: list[Record] = []
        self._ended: dict[tuple[str, str], tuple[set[str], datetime, list[tuple[str, str, datetime]]]] = {}
        self._entries: dict[str, list[dict[str, Any]]] = {}

    def forget(self) -> None:
        """Drop what has been read, since a step has been written meanwhile."""
        self._ended, self._entries = {}, {}

    def holdings(self, stations: Iterable[str]) -> dict[str, list[Holding]]:
        found: dict[str, list[Holding]] = {station: [] for station in stations}
        for station, *holding in queries.holdings(found):
            found[station].append(Holding(*holding))
        return found

    def records(self, kind: type[P], numbers: Iterable[str]) -> list[P]:
        found = queries.records(kind, list(numbers))
        self._open += [record for record in found if not record.has_ended]
        return found

    def of_any_kind(self, numbers: Collection[str]) -> list[Procedure]:
        kinds = set(filter(None, map(kind_of, numbers)))
        found = queries.of_these_kinds(sorted(kinds, key=str), numbers) if kinds else []
        self._open += [record for record in found if not record.has_ended]
        return found

    def number_of(self, kind: str, pk: int) -> str | None:
        if known := next((each for each in self._open if (each.kind, each.pk) == (kind, pk)), None):
            return known.number
        return Record.objects.filter(kind=kind, pk=pk).values_list("number", flat=True).first()

    def last_serial(self, kind: str, station: str, year: int) -> int:
        # `imported=False` would become NOT, which cannot use the index.
        series = Record.objects.filter(kind=kind, station=station, year=year, imported__in=[False])
        return series.aggregate(last=Max("serial"))["last"] or 0

    def ended_since(self, kind: str, state: str, gear: list[str], since: datetime) -> list[tuple[str, str]]:
        """Each gear, with the number of a record of it that has ended in this state since then."""
        asked, earliest, rows = self._ended.get((kind, state), (set(), since, []))
        if not asked.issuperset(gear) or since < earliest:
            # A desk asks this for each open memo in turn, so the first answer is for all of them.
            asked = {*gear, *(ref for record in self._open for ref in record.covers)}
            earliest = min([since, *(record.opened_at - CLOCKS_MAY_DIFFER for record in self._open)])
            rows = queries.ended_since(kind, state, asked, earliest)
            self._ended[kind, state] = asked, earliest, rows
        return [(ref, number) for ref, number, at in rows if ref in gear and at > since]

    def finished_since(self, kind: str, station: str, since: datetime) -> list[str]:
        """The numbers of a station's own records that ended then or later, by their times as last corrected."""
        # The station is picked out here, or the database would read its whole history by that index.
        finished = Record.objects.filter(kind=kind, finished_at__gte=since).values_list("number", "station")
        return [number for number, place in finished if place == station]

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

    def entries(self, number: str) -> list[dict[str, Any]]:
        if number not in self._entries:
            self._entries[number] = [each.content for each in Entry.objects.filter(subject=number).order_by("seq")]
        return self._entries[number]

    def caused_by(self, record: Procedure, told: list[Happening]) -> list[tuple[type[Procedure], dict[str, Any]]]:
        """The entries of other records that this one's steps caused."""
        # A caused entry has the time of its cause, so only this record's span of time is searched.
        times = [*corrected_times(told), *(each.first_at for each in told)]
        found = Entry.objects.filter(
            chain__in=map(station_chain, near(record.stations, StoredYard())),
            at__range=(min(times), max(each.recorded for each in told) + CLOCKS_MAY_DIFFER),
            # In format 1 keys are sorted, so "subject" is the last key of an entry's "cause".
            body__contains=f'"subject":"{record.number}"}}',
        ).exclude(subject=record.number)
        return [(kind, each.content) for each in found.order_by("pk") if (kind := kind_of(each.subject))]


class StoredSituation(Situation):
    archive: StoredArchive

    def of_any_kind(self, numbers: Iterable[str]) -> list[Procedure]:
        """In one query, however many kinds there are among them."""
        wanted = list(dict.fromkeys(numbers))
        if unread := set(wanted) - set(self._records):
            self._records |= {record.number: record for record in self.archive.of_any_kind(unread)}
        return [self._records[number] for number in wanted if number in self._records]

    def already_read(self, records: Iterable[Procedure]) -> None:
        """For a page that knows these to be current, and takes no step."""
        self._records |= {record.number: record for record in records}

    def is_supervised(self, station: str) -> bool:
        kept = cast(StoredYard, self.yard).shelf
        if "supervised" not in kept:
            postings = Posting.objects.filter(role=Role.SUPERVISOR, user__is_active=True)
            found = frozenset[str]().union(*map(_stations, postings))
            kept.put("supervised", found, 1 + len(found) // 10)
        return station in kept["supervised"]


def stored_situation(yard: Yard | None = None) -> StoredSituation:
    return StoredSituation(yard or StoredYard(), StoredArchive())


def load_actor(username: str) -> Actor | None:
    """An active user who has a posting, as they stand now."""
    return actor_and_yard(username)[0]


def actor_and_yard(username: str) -> tuple[Actor | None, Yard]:
    edition, held = queries.edition_and_duties(username)
    kept = shelf_of(edition)
    if ("user", username) not in kept:
        found = _as_posted(username)
        kept.put(("user", username), found, 1 + len(found.sight if found else ()) // 10)
    actor: Actor | None = kept["user", username]
    if actor and held:
        station, duty = next(((station, number) for what, station, number in held if what == Held.ON_DUTY), ("", ""))
        actor = replace(
            actor,
            called_to=frozenset(station for what, station, _ in held if what == Held.CALLED_OUT),
            # A duty gives no power at a station from which the SM has been transferred.
            on_duty_at=station if station in actor.stations(Role.STATION_MASTER) else "",
            duty=duty,
        )
    return actor, StoredYard(kept)


def _as_posted(username: str) -> Actor | None:
    postings = list(
        Posting.objects.filter(user__username=username, user__is_active=True)
        .select_related("user", "division")
        .order_by("pk")
    )
    if not postings:
        return None
    posted: dict[Role, frozenset[str]] = {}
    for posting in postings:
        posted[Role(posting.role)] = posted.get(Role(posting.role), frozenset()) | _stations(posting)
    certificates = [each.competency_until or date.max for each in postings if each.role == Role.MAINTAINER]
    return Actor(
        user=username,
        name=postings[0].user.name,
        designations={Role(posting.role): posting.designation for posting in reversed(postings)},
        posted=posted,
        competency_until=max(certificates, default=date.max),
        on_paper=frozenset.intersection(*(frozenset(posting.division.on_paper) for posting in postings)),
    )


def _stations(posting: Posting) -> frozenset[str]:
    if posting.role == Role.LOCO_PILOT:
        return frozenset()
    division = Station.objects.filter(division=posting.division_id).values_list("code", flat=True)
    return frozenset(posting.stations or division)


def open_during(records: QuerySet[Any, Any], start: datetime, end: datetime) -> QuerySet[Any, Any]:
    """Those that had begun by the end and had not ended by the start. They are found by their ends, which are few."""
    begun: QuerySet[Any, Any] = records.alias(begun=Coalesce("began_at", "opened_at")).filter(begun__lt=end)
    return begun.filter(finished_at__gte=start).union(begun.filter(finished_at=None), all=True)


def with_entries_between(stations: Collection[str], start: datetime, end: datetime) -> QuerySet[Any, str]:
    """The numbers of these stations' own records that have an entry in the span, as first stated or as corrected."""
    stated = Entry.objects.filter(chain__in=map(station_chain, stations), at__gte=start, at__lt=end)
    corrected = CorrectedTime.objects.filter(station__in=stations, at__gte=start, at__lt=end)
    return stated.values_list("subject", flat=True).union(corrected.values_list("record__number", flat=True))


def made_under(record: Record) -> list[str]:
    """The later records that name an ended one. A link is kept only by the record that makes it."""
    assert record.ended_at
    meanwhile = Cover.objects.filter(
        gear__in=record.covers, record__gt=record.pk, opened_at__lte=record.ended_at + CLOCKS_MAY_DIFFER
    )
    found = meanwhile.values_list("record__number", "record__linked")
    return [number for number, linked in found if record.number in linked]


def unread_advices(actor: Actor, role: Role | None = None) -> QuerySet[Advice]:
    """What has been sent to this person, in one role or in any, and not yet read."""
    addressed = Q(pk__in=[])
    for each in [role] if role else actor.roles:
        # Word for a station's SM is for the one on duty.
        stations = {actor.on_duty_at} if each == Role.STATION_MASTER else actor.stations(each)
        addressed |= Q(role=each) & (Q(user=actor.user) | Q(user="", station__in=stations))
    return Advice.objects.filter(addressed, read_at=None)


def is_for(advice: Advice, actor: Actor) -> bool:
    """Whether `unread_advices` would give this one."""
    stations = {actor.on_duty_at} if advice.role == Role.STATION_MASTER else actor.stations(Role(advice.role))
    addressed = advice.user == actor.user if advice.user else advice.station in stations
    return addressed and advice.role in actor.roles and advice.read_at is None


def naming(number: str, gear: Iterable[str]) -> list[str]:
    """The numbers of the records of this gear that name a record, oldest first."""
    since = Record.objects.filter(number=number).values("pk")
    later = Cover.objects.filter(gear__in=gear, record__gt=since).values("record")
    found = Record.objects.filter(id__in=later).order_by("pk").values_list("number", "linked")
    return [other for other, linked in found if number in linked]
