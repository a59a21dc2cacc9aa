"""What a reconciliation's signature is on, and whether that has changed since."""

from collections.abc import Mapping
from datetime import date, datetime

from workflows import clock
from workflows.engine.history import stories
from workflows.oversight.endorsements import Endorsement
from workflows.procedures.disconnection import Disconnection

Times = list[str | None]
TIMES = ("at", "allowed_at", "reconnected_at")


def as_signed_for(notice: Disconnection, ended: datetime | None, day: date) -> Times:
    """When it was asked for, allowed and ended, leaving out what came after the day."""
    moments = notice.began_at, notice.allowed_at, ended
    return [clock.iso(moment) if moment and clock.day(moment) <= day else None for moment in moments]


def still_agrees(signature: Endorsement, signed: Mapping[str, Times], now: Mapping[str, Times]) -> bool:
    """Release 0.1.0 ended a disconnection when its end was entered. What it signed stands until a time is corrected."""
    differing = {number for number in {*signed, *now} if signed.get(number) != now.get(number)}
    notices = list(Disconnection.objects.filter(number__in=differing))
    if any(signed.get(each.number) != _by_time_of_entry(each, signature.day) for each in notices):
        return False
    corrections = (each for told in stories(notices).values() for each in told if each.corrects)
    return not any(each.stated["field"] in TIMES and each.recorded >= signature.at for each in corrections)


def _by_time_of_entry(notice: Disconnection, day: date) -> Times | None:
    if clock.day(notice.began_at) > day or (notice.ended_at and clock.day(notice.ended_at) < day):
        return None
    return as_signed_for(notice, notice.reconnected_at or notice.ended_at, day)
