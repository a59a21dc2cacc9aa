"""A supervisor's Maintainers: what each has in hand, and whose certificate is running out."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from django.db.models import Q

from railway_ops.desks.rows import Row
from railway_ops.web.kinds import Task, site_of
from workflows import clock
from workflows.engine.archive import StoredSituation
from workflows.engine.models import Held, Hold
from workflows.staff.models import EXPIRING_WITHIN, Posting, Role, User


class Job(NamedTuple):
    """One at another supervisor's station has no `row`: only where it is may be told."""

    task: Task
    station: str
    row: Row | None = None


@dataclass
class Member:
    user: User
    postings: list[Posting]
    # Otherwise they have been called out from elsewhere.
    is_ours: bool
    jobs: list[Job] = field(default_factory=list)

    @property
    def beat(self) -> list[str]:
        return [code for posting in self.postings for code in posting.stations]

    @property
    def certified_until(self) -> date | None:
        dates = [posting.competency_until for posting in self.postings]
        return None if None in dates else max(filter(None, dates))

    @property
    def has_lapsed(self) -> bool:
        return (self.certified_until or date.max) < clock.today()

    @property
    def needs_certificate(self) -> bool:
        return self.is_ours and (self.certified_until or date.min) <= clock.today() + EXPIRING_WITHIN


def team(stations: Collection[str], rows: list[Row], situation: StoredSituation) -> list[Member]:
    """Those posted at these stations or at work there. The busy come first."""
    jobs = list(_jobs_in(rows))
    members = _members(stations, {job.task.user for job in jobs})
    shown = {card.record.number for row in rows for card in row.cards}
    for job in (*jobs, *_jobs_elsewhere(stations, members.values(), shown, situation)):
        if job.task.user in members:
            members[job.task.user].jobs.append(job)
    return sorted(members.values(), key=lambda each: (not each.jobs, each.has_lapsed, each.user.name))


def _jobs_in(rows: list[Row]) -> Iterator[Job]:
    """One for each person in each incident, from its newest record: that is where the work has got to."""
    for row in rows:
        latest: dict[str, Task] = {}
        for card in row.open_cards:
            for task in site_of(card.record).tasks(card.record):
                latest.setdefault(task.user, task)
        yield from (Job(task, row.incident.main.station_id, row) for task in latest.values())


def _members(stations: Collection[str], at_work: Collection[str]) -> dict[str, Member]:
    wanted = Q(user__username__in=at_work)
    for code in stations:
        wanted |= Q(stations__icontains=f'"{code}"')
    maintainers = Posting.objects.filter(role=Role.MAINTAINER, user__is_active=True)
    postings: dict[User, list[Posting]] = defaultdict(list)
    for posting in maintainers.filter(user__in=maintainers.filter(wanted).values("user")).select_related("user"):
        postings[posting.user].append(posting)
    return {
        user.username: Member(user, own, any(code in stations for each in own for code in each.stations))
        for user, own in postings.items()
    }


def _jobs_elsewhere(
    stations: Collection[str], members: Collection[Member], shown: set[str], situation: StoredSituation
) -> Iterator[Job]:
    """A beat may run on beyond these stations, and anyone may be called out. Neither leaves a Maintainer free."""
    ours = {each.user.username: each for each in members if each.is_ours}
    beyond = {code for each in ours.values() for code in each.beat}.difference(stations)
    held = Hold.objects.filter(Q(what=Held.OPEN, station__in=beyond) | Q(what=Held.CALLED_OUT, on__in=ours))
    numbers = held.order_by("record_id").values_list("record__number", flat=True)
    first: dict[tuple[str, str], Task] = {}
    for record in situation.of_any_kind(number for number in numbers if number not in shown):
        for task in site_of(record).tasks(record):
            first.setdefault((task.user, record.station_id), task)
    return (Job(task, station) for (user, station), task in first.items() if user in ours)
