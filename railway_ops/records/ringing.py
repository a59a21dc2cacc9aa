"""Whom to ring about an incident."""

from typing import NamedTuple

from railway_ops.records.timeline import Attending, Story
from railway_ops.web.kinds import site_of
from workflows.engine import queries
from workflows.staff.models import Role
from workflows.wording import say


class Contact(NamedTuple):
    name: str
    phone: str
    attending: Attending | None = None


def whom_to_ring(story: Story, attending: Attending | None) -> list[Contact]:
    """Whoever attends, or else each Maintainer who might; then the SMs, the Supervisor and the Controller.

    Never the reader.
    """
    main, actor = story.incident.main, story.actor
    code = main.station_id
    on_the_job = [attending.user] if attending else site_of(main).called_out(main)
    division = story.situation.yard.station(code).division_id
    roles = [Role.MAINTAINER, Role.SUPERVISOR, Role.SECTION_CONTROLLER]
    maintainers, above = {}, {}
    for each in sorted(queries.posted_at({code: division}, roles, also=on_the_job), key=lambda e: roles.index(e.role)):
        if each.role == Role.MAINTAINER and each.user in on_the_job:
            maintainers[each.user] = Contact(each.name, "" if each.user == actor.user else each.phone, attending)
        elif each.stations and each.user != actor.user and each.role != Role.MAINTAINER:
            if each.user not in maintainers:
                above[each.user] = Contact(each.name, each.phone)
        elif each.stations and each.user != actor.user and not attending:
            maintainers[each.user] = Contact(each.name, each.phone)
    stations = (story.situation.yard.station(each) for each in main.stations if each != actor.on_duty_at)
    masters = [Contact(say("SM {station}", station=station.called), station.phone) for station in stations]
    # One who has been called out comes before those who did not answer.
    in_order = sorted(maintainers, key=lambda user: user not in on_the_job)
    return [*(maintainers[user] for user in in_order), *masters, *above.values()]
