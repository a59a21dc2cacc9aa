"""Telling more people when a record has waited too long. These times are ours, and a division may set its own."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

from workflows import clock
from workflows.engine.models import Record
from workflows.staff.models import Role
from workflows.wording import say

if TYPE_CHECKING:
    from workflows.engine.act import Act


@dataclass
class Escalation:
    """It fires once `applies` has held for its minutes; or, with `before`, that long before the time in that column."""

    name: str
    words: str
    minutes: int
    to: tuple[Role, ...]
    applies: Callable[[Any], bool] = lambda record: True
    before: str = ""
    event: str = "Overdue"

    def __post_init__(self) -> None:
        self.words, self.event = say(self.words), say(self.event)

    def mark(self, record: Record) -> str:
        """The key by which this fires only once. It changes with a new deadline, or a wait that begins again."""
        deadline = clock.iso(getattr(record, self.before)) if self.before else ""
        again = record.rounds.get(self.name)
        return " ".join(filter(None, [self.name, deadline, again and f"#{again}"]))

    def due(self, act: "Act") -> datetime | None:
        division = act.yard.station(act.record.station_id).division
        wait = timedelta(minutes=division.escalation.get(self.name, self.minutes))
        due: datetime = getattr(act.record, self.before) - wait if self.before else act.now + wait
        return due if due > act.now else None

    def tell(self, act: "Act") -> None:
        act.advise(*self.to, text=self.words, urgent=True, event=self.event)
