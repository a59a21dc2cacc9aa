"""Reading the slots of a span of time."""

from collections.abc import Collection
from datetime import datetime

from workflows.engine.actor import Actor
from workflows.engine.scope import at_stations
from workflows.network.yard import Yard
from workflows.procedures.slot import Slot
from workflows.procedures.slot.clashes import Clash, clashes_among
from workflows.procedures.slot.terms import LONGEST


def slots_during(stations: Collection[str], start: datetime, end: datetime, yard: Yard) -> list[Slot]:
    # No slot is longer than LONGEST, so the index of their starts finds them however many years are stored.
    during = {"starts_at__range": (start - LONGEST, end), "starts_at__lt": end, "ends_at__gt": start}
    return list(at_stations(Slot, stations, yard, by_id=True).filter(**during).order_by("starts_at", "pk"))


def clashes_of(slot: Slot, actor: Actor, yard: Yard) -> list[Clash]:
    """With the slots that this person sees."""
    return clashes_among(slots_during(actor.sight, slot.starts_at, slot.ends_at, yard), yard)[slot.number]
