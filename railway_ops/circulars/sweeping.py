"""Escalating overdue work: a line on the desks, and once a week a message to those who answer for it."""

from datetime import timedelta

from django.utils import translation

from railway_ops.alerts import channels
from railway_ops.alerts.alert import Alert
from railway_ops.background import registry
from railway_ops.circulars.compliance import survey
from railway_ops.office.scope import Scope
from workflows import clock
from workflows.engine.archive import load_actor
from workflows.ledger.writing import division_chain, stir, writing
from workflows.network.circulars import Adoption
from workflows.network.models import Division
from workflows.network.shipped_circulars import in_words
from workflows.outbox import queue
from workflows.staff.models import Posting, Role, User
from workflows.wording import listed, say

AGAIN_AFTER = timedelta(days=7)
ANSWERABLE = (Role.OFFICER, Role.MAINTAINER)


def sweep_soon() -> None:
    queue.add(queue.job(queue.SWEEP, "circulars", clock.now()))


@registry.job(queue.SWEEP, queue=registry.DOCUMENTS, every=timedelta(hours=1))
def sweep(subject: str) -> None:
    today = clock.today()
    for division in Division.objects.all():
        past_due = Adoption.objects.filter(division=division, due__lt=today)
        late = [work for work in survey(Scope.of_division(division.code)) if work.is_overdue] if past_due else []
        if (stations := sorted({work.station.code for work in late})) != division.overdue_at:
            Division.objects.filter(pk=division.pk).update(overdue_at=stations)
            stir({*stations} ^ {*division.overdue_at})
        for adoption in {work.adoption for work in late}:
            _escalate(adoption, [work.station.code for work in late if work.adoption == adoption])


def _escalate(adoption: Adoption, stations: list[str]) -> None:
    today, chain = clock.today(), division_chain(adoption.division_id)
    this_week = (today - AGAIN_AFTER + timedelta(days=1), today)
    due = Adoption.objects.filter(pk=adoption.pk).exclude(escalated_on__range=this_week)
    if not due.exists():
        return
    with writing(chain) as pen:
        if not due.update(escalated_on=today):
            return
        pen.minute(chain, f"circular {adoption.circular_id}", "escalate", {"overdue": stations}, name="Railway Ops")
        postings = Posting.objects.filter(division=adoption.division_id, role__in=ANSWERABLE).select_related("user")
        queue.add(
            *(
                channels.job(queue.REMIND, channel, user.username, adoption=adoption.pk, channel=channel, on=str(today))
                for user in {posting.user for posting in postings}
                for channel in channels.open_to(user)
            )
        )


@channels.on_each(queue.REMIND, channel_of=lambda channel, **details: channel)
def remind(username: str, adoption: int, channel: str, on: str) -> None:
    """Judged when it is sent, so that nobody hears of stations that are no longer theirs."""
    user, actor = User.objects.get(username=username), load_actor(username)
    terms = Adoption.objects.select_related("circular").get(pk=adoption)
    if actor is None or channel not in channels.open_to(user) or on < str(clock.today() - timedelta(days=1)):
        return
    theirs = frozenset().union(*map(actor.stations, ANSWERABLE))
    division = Scope.of_division(terms.division_id).stations
    works = survey(Scope({code: station for code, station in division.items() if code in theirs}, []))
    if stations := [work.station.code for work in works if work.adoption == terms and work.is_overdue]:
        text = say(
            "It was due by {day}, and is not done at {stations}.",
            day=f"{terms.due:%d-%m-%Y}",
            stations=listed(stations),
        )
        with translation.override(user.language):
            alert = Alert(
                id=f"{adoption}-{on}-{user.pk}",
                event=str(say("Overdue")),
                gear=str(in_words(terms.circular.title)),
                station=", ".join(stations),
                number=terms.circular_id,
                time=clock.show(clock.now()),
                text=f"{in_words(terms.circular.title)}: {text}",
            )
            channels.send_alert(user, channel, alert)
