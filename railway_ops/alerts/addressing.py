"""The people whom an advice is for, judged when it is sent and not when it was written."""

from django.db.models import Q

from workflows.engine.archive import load_actor, stored_situation
from workflows.engine.models import Advice, Held, Hold
from workflows.staff.models import Posting, Role, User


def addressees(advice: Advice) -> list[User]:
    postings = Posting.objects.filter(role=advice.role, user__is_active=True).select_related("user")
    at_work = on_the_job(advice)
    if advice.user:
        actor = load_actor(advice.user)
        # The step that ends a call-out also ends their sight of the record, and they must still hear of it.
        may_know = advice.user in at_work or (actor and actor.sees(advice.record))
        return [posting.user for posting in postings.filter(user__username=advice.user)[:1]] if may_know else []
    nearby = postings.filter(Q(division__stations=advice.station) | ~Q(stations=[])).distinct()
    users = {each.user.username: each.user for each in nearby if advice.station in each.stations or not each.stations}
    if advice.role == Role.STATION_MASTER:
        on_duty = set(Hold.objects.filter(what=Held.ON_DUTY, station=advice.station).values_list("on", flat=True))
        # With nobody on duty, every SM posted there is told.
        return [users[name] for name in on_duty if name in users] or list(users.values())
    working = {each.user.username: each.user for each in postings.filter(user__username__in=at_work)}
    return list((working | users).values())


def on_the_job(advice: Advice) -> set[str]:
    """The Maintainers who were called out to this job, or have taken a step in it, wherever they are posted.

    The job is the record, those linked to it and those that hold its gear, unless they had ended before this advice.
    """
    if advice.role != Role.MAINTAINER:
        return set()
    record = advice.record
    holders = Hold.objects.filter(on__in=record.covers).values_list("record__number", flat=True)
    related = stored_situation().of_any_kind(sorted({record.number, *record.linked, *holders}))
    job = [each for each in related if each.ended_at is None or each.ended_at >= advice.sent_at]
    called_out = {user for each in job for user in getattr(each, "called_out", ())}
    authors = {user for each in job for user in each.authors.values()} - called_out
    actors = filter(None, map(load_actor, authors))
    return called_out | {actor.user for actor in actors if advice.station in actor.stations(Role.MAINTAINER)}
