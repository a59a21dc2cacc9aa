"""A Maintainer with no phone signs on the SM's screen, with their own name and PIN."""

from workflows.engine.actor import Actor
from workflows.engine.archive import StoredSituation
from workflows.engine.models import Held
from workflows.staff.models import Posting, Role


def stand_in(station: str) -> Actor:
    """Any Maintainer of the station: enough to show their steps before one has said who they are."""
    return Actor("", "", {Role.MAINTAINER: ""}, {Role.MAINTAINER: frozenset([station])})


def maintainers_at(situation: StoredSituation, station: str) -> dict[str, str]:
    called_out = {holding.on for holding in situation.at(station, Held.CALLED_OUT) if holding.detail in ("", station)}
    postings = Posting.objects.filter(role=Role.MAINTAINER, user__is_active=True).select_related("user")
    return {
        posting.user.username: f"{posting.user.name}, {posting.designation}"
        for posting in postings.order_by("user__name")
        if station in posting.stations or posting.user.username in called_out
    }
