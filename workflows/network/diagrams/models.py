"""Diagrams as they are kept. A new one replaces the last, which stays with its date."""

from datetime import datetime
from typing import Any

from django.db import models

from workflows import clock
from workflows.network.diagrams.plan import Item, Line, Plan, Shape
from workflows.network.edition import Shelf, shelf
from workflows.network.models import Station


class Diagram(models.Model):
    station = models.ForeignKey(Station, models.PROTECT, related_name="+")
    since = models.DateTimeField(default=clock.now)
    lines = models.JSONField(help_text="Each line's name and items. Empty where a diagram was withdrawn")

    def __str__(self) -> str:
        return f"{self.station_id} since {clock.show(self.since)}"

    @property
    def plan(self) -> Plan | None:
        return _plan(self.lines)


def _plan(lines: list[Any] | None) -> Plan | None:
    found = tuple(
        Line(line, tuple(Item(name, Shape(shape), way, joins) for name, shape, way, joins in items))
        for line, items in lines or ()
    )
    return Plan(found) if found else None


def plan_of(station: str, kept: Shelf | None = None) -> Plan | None:
    """A station's diagram as it stands, if it has one."""
    kept = shelf() if kept is None else kept
    if ("diagram", station) not in kept:
        plan = plan_on(station)
        kept.put(("diagram", station), plan, len(plan.items) if plan else 1)
    found: Plan | None = kept["diagram", station]
    return found


def plan_on(station: str, moment: datetime | None = None) -> Plan | None:
    """The diagram that was in force at a moment."""
    diagrams = Diagram.objects.filter(station=station, **({"since__lte": moment} if moment else {}))
    return _plan(diagrams.order_by("pk").values_list("lines", flat=True).last())


def every_plan() -> dict[str, Plan]:
    latest = Diagram.objects.values("station").annotate(last=models.Max("pk")).values("last")
    return {each.station_id: plan for each in Diagram.objects.filter(pk__in=latest) if (plan := each.plan)}
