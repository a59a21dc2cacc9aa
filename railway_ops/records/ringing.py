"""Whom to ring about an incident."""

from typing import NamedTuple

from django.db.models import Q

from railway_ops.records.timeline import Attending, Story
from workflows.staff.models import Posting, Role
from workflows.wording import say


class Contact(NamedTuple):
    name: str
    phone: str
    attending: Attending | None = None


def whom_to_ring(story: Story, attending: Attending | None) -> list[Contact]:
    """Whoever attends, or else each Maintainer who might; then the SMs and the Controller. Never the reader."""
    main, actor = story.incident.main, story.actor
    code = main.station_id
    on_the_job = [attending.user] if attending else getattr(main, "called_out", [])
    nearby = Q(division__stations=code) | ~Q(stations=[]) | Q(user__username__in=on_the_job)
    postings = Posting.objects.filter(nearby, role__in=[Role.MAINTAINER, Role.SECTION_CONTROLLER], user__is_active=True)
    maintainers, controllers = {}, {}
    for posting in postings.select_related("user").order_by("user__name"):
        user, is_posted = posting.user, code in posting.stations or not posting.stations
        if posting.role == Role.MAINTAINER and user.username in on_the_job:
            maintainers[user.username] = Contact(
                user.name, "" if user.username == actor.user else user.phone, attending
            )
        elif is_posted and user.username != actor.user and posting.role == Role.SECTION_CONTROLLER:
            controllers[user.username] = Contact(user.name, user.phone)
        elif is_posted and user.username != actor.user and not attending:
            maintainers[user.username] = Contact(user.name, user.phone)
    stations = (story.situation.yard.station(each) for each in main.stations if each != actor.on_duty_at)
    masters = [Contact(say("SM {station}", station=station.called), station.phone) for station in stations]
    return [*maintainers.values(), *masters, *controllers.values()]
