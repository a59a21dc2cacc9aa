"""Whether work ran over the time allowed for it, judged on when things happened and not on when they were entered."""

from collections.abc import Collection
from datetime import datetime, timedelta

from workflows.engine.timing import Happening


def first_overran(
    told: list[Happening], allowed_at: datetime, in_hand: Collection[str], now: datetime
) -> datetime | None:
    """The first moment at which the work was in hand beyond its time. That stands still while the gear is offered."""
    minutes, since = 0, None
    for each in told:
        due = allowed_at + timedelta(minutes=minutes)
        state = each.changes.get("state")
        more_time = each.changes.get("minutes_allowed", minutes) != minutes
        if since and (more_time or (state and state not in in_hand)):
            if each.at > max(due, since):
                return max(due, since)
            since = since if state is None or state in in_hand else None
        elif state in in_hand:
            since = since or each.at
        minutes = each.changes.get("minutes_allowed", minutes)
    due = allowed_at + timedelta(minutes=minutes)
    return max(due, since) if since and now >= due else None
