"""The investigation of Bhabua Road's point 103, which is under way."""

from datetime import timedelta
from typing import Any

from railway_ops.demo import PIN
from railway_ops.kinds.investigation_grounds import weigh
from workflows import clock
from workflows.engine import gateway
from workflows.procedures.failure import Failure
from workflows.staff.models import Posting, Role

STATION, POINT = "BBU", "BBU/103"


def under_way() -> None:
    """Opened after the last failure but one. The last has joined it, one action is done and another is overdue."""
    supervisor, maintainer = _posted(Role.SUPERVISOR), _posted(Role.MAINTAINER)
    last = Failure.objects.filter(cover_rows__gear=POINT).latest("began_at")
    start = clock.midnight(clock.today() - timedelta(days=3)) + timedelta(hours=10)
    concern = "Its detection has been cleaned and adjusted again and again, and does not hold"
    with clock.pinned(start):
        opening = gateway.Request("investigation", "open", {"gear": POINT, "concern": concern})
        number = gateway.submit(supervisor, opening, pin=PIN)["number"]

    def take(user: str, minutes: int, step: str, **data: Any) -> None:
        with clock.pinned(start + timedelta(minutes=minutes)):
            gateway.submit(user, gateway.Request("investigation", step, data, number))

    def day(ahead: int) -> str:
        return str(clock.today() + timedelta(days=ahead))

    take(supervisor, 4, "add_action", what="Megger the detection cable", owner=maintainer, due_on=day(-2))
    take(supervisor, 6, "add_action", what="Check the packing with the P.Way", owner=supervisor, due_on=day(-2))
    take(supervisor, 9, "add_action", what="Renew the detection contact assembly", owner=supervisor, due_on=day(5))
    take(maintainer, 24 * 60 + 90, "finish_action", action=1, note="Every core is sound")
    with clock.pinned(last.began_at):
        weigh(last.number)


def _posted(role: Role) -> str:
    postings = Posting.objects.filter(role=role).select_related("user").order_by("pk")
    return next(posting.user.username for posting in postings if STATION in posting.stations)
