"""Planned work for the demo: slots that have been used, and next week's programme, which has one clash."""

import random
from datetime import datetime, timedelta

from railway_ops.demo import PIN
from railway_ops.demo.cases import Shift
from workflows import clock
from workflows.engine import gateway
from workflows.engine.archive import stored_situation
from workflows.engine.gateway import Reply
from workflows.engine.models import Advice
from workflows.procedures.repercussion import repercussion
from workflows.staff.models import Posting, Role

# Days after Monday, the hour, the minutes, the gear, the work, and who has approved it.
NEXT_WEEK = [
    (0, 11, 45, "KMS/S3", "Change the signal transformer", "controller"),
    (1, 23.5, 90, "SSM/105", "Renew the point machine", "officer"),
    (2, 11, 60, "BBU/103", "Renew the detection contacts and the lock slide", "controller"),
    (2, 11.5, 40, "BBU-PSE/A501", "Test the tail cable", ""),
    (3, 14, 120, "DOS/1T", "Renew the block-joint insulation", ""),
    (4, 10, 30, "KTQ/S2", "Replace the signal control relay", "controller"),
]


def next_week() -> None:
    monday = clock.midnight(clock.today() + timedelta(days=7 - clock.today().weekday()))
    for days, hour, minutes, gear, work, approver in NEXT_WEEK:
        with clock.pinned(clock.now() - timedelta(hours=6, minutes=-20 * days)):
            slot = _ask(gear, work, monday + timedelta(days=days, hours=hour), minutes)
        if approver:
            with clock.pinned(clock.now() - timedelta(hours=4)):
                _approve(slot, approver)
    # Its people have long since read of it. What is not answered yet stays on its desk.
    Advice.objects.filter(record__kind="slot").update(read_at=clock.now())


def yesterday(chance: random.Random) -> None:
    """One that was used and one that was not, for the office's figures."""
    starts_at = clock.midnight(clock.today()) - timedelta(hours=13)
    with clock.pinned(starts_at - timedelta(days=1)):
        used = _approve(_ask("SYJ/104", "Periodic maintenance", starts_at, 45), "controller")
        unused = _approve(_ask("KWD/S5", "Test the tail cable", starts_at, 30), "controller")
    shift = Shift("SYJ", starts_at - timedelta(minutes=30), chance)
    with clock.pinned(shift.now):
        gateway.cause(used["number"], "fall_due")
    shift.work("104", "Periodic maintenance", "Cleaned, adjusted and tested", 30)
    shift.first_trains()
    shift.end()
    with clock.pinned(starts_at + timedelta(minutes=150)):
        gateway.cause(unused["number"], "lapse")


def _ask(gear: str, work: str, starts_at: datetime, minutes: int) -> Reply:
    situation = stored_situation()
    station = situation.yard.seeing(gear)[0]
    maintainers = Posting.objects.filter(role=Role.MAINTAINER).select_related("user")
    user = next(posting.user.username for posting in maintainers if station in posting.stations)
    data = {"gear": [gear], "station": station, "work": work, "repercussion": repercussion(situation, [gear])}
    request = gateway.Request("slot", "open", data | {"starts_at": clock.iso(starts_at), "minutes": minutes})
    return gateway.submit(user, request, pin=PIN)


def _approve(slot: Reply, user: str) -> Reply:
    return gateway.submit(user, gateway.Request("slot", "approve", {}, slot["number"]), pin=PIN)
