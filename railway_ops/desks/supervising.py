"""The supervisor's desk: what wants them, what is late, and who is where. The rest is folded away."""

from collections.abc import Collection
from datetime import date
from typing import Any

from railway_ops.desks.rows import Row
from railway_ops.desks.team import Member, team
from railway_ops.office.repeaters import repeaters
from railway_ops.web.kinds import site_of
from workflows.engine.archive import StoredSituation
from workflows.network.yard import Yard
from workflows.wording import listed, say

MOST_REPEATERS = 5
# More paperwork than this is folded, or it would push the Maintainers off a phone's screen.
MOST_PAPERWORK = 2


def gather(
    stations: Collection[str], for_you: list[Row], with_others: list[Row], situation: StoredSituation
) -> dict[str, Any]:
    members = team(stations, for_you + with_others, situation)
    attended = {job.row for member in members for job in member.jobs}
    late = {row: why for row in with_others if (why := _why_overdue(row))}
    rest = [row for row in with_others if row not in late and row not in attended]
    for row in for_you:
        if row.gear_out:
            _add_whom_to_ring(row, members, situation.yard)
    again = repeaters(stations, situation)
    certificates = (member for member in members if member.needs_certificate)
    paperwork = [row for row in for_you if site_of(row.incident.main).stands_apart and not row.alarms]
    return {
        "for_you": [row for row in for_you if row not in paperwork] + paperwork[:MOST_PAPERWORK],
        "can_wait": paperwork[MOST_PAPERWORK:],
        "late": late.items(),
        "unattended": [row for row in rest if row.gear_out],
        "rest": [row for row in rest if not row.gear_out],
        "team": members,
        "repeaters": again[:MOST_REPEATERS],
        "more_repeaters": len(again[MOST_REPEATERS:]),
        "certificates": sorted(certificates, key=lambda member: member.certified_until or date.max),
        "stations": [situation.yard.station(code) for code in sorted(stations)],
    }


def _why_overdue(row: Row) -> str:
    return next(filter(None, (site_of(card.record).overdue(card.record) for card in row.open_cards)), "")


def _add_whom_to_ring(row: Row, members: list[Member], yard: Yard) -> None:
    """Those who have it in hand or are called out, or with none the station's own Maintainers; and then its SM."""
    card, code = row.main, row.incident.main.station_id
    on_it = [member for member in members if any(job.row is row for job in member.jobs)]
    people = [member.user for member in on_it or members if on_it or code in member.beat]
    card.ring = [(user.name, user.phone) for user in people]
    card.ring.append((say("The SM at {code}", code=code), yard.station(code).phone))
    called = [user.name for user in people if user.username in site_of(card.record).called_out(card.record)]
    card.called_out = listed(called) if called else ""
