"""What a drill's story is made of. A story keeps no place of its own: it reads the records, and says what is next."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import TypeVar

from railway_ops.demo.drills.ground import WORKED, Ground, Seat
from railway_ops.records.cards import card_for
from railway_ops.records.foresight import Prompt, in_the_way
from railway_ops.web.links import path_to
from workflows.engine.actor import Actor
from workflows.engine.archive import actor_and_yard, stored_situation
from workflows.engine.models import Refusal
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import Lead, Refused
from workflows.staff.models import Role
from workflows.wording import joined, say

Kind = TypeVar("Kind", bound=Procedure)
# A story passes over a record that came to nothing, and so asks for that step again.
CAME_TO_NOTHING = ("cancelled", "refused", "withdrawn", "rejected", "declined")
# As an answer: tick the box, whatever its value.
TICK = "*"


@dataclass(frozen=True)
class Turn:
    """One person's next step. With no `lead`, nobody in the drill can take one."""

    stage: int
    seat: Seat
    lead: Lead | None
    words: str
    # By the name of a form's field, over the drill's own. An empty one is left unanswered.
    answers: Mapping[str, str] = field(default_factory=dict)
    # The page that has its button, where that is not its record's incident.
    page: str = ""

    @property
    def found_on(self) -> str:
        return self.page or (path_to("incident", self.lead.number) if self.lead and self.lead.number else "/")


@dataclass(frozen=True)
class Ending:
    record: Procedure
    words: str


class Night:
    """The records of one practice ground, as they stand."""

    def __init__(self, ground: Ground) -> None:
        self.ground, self.situation = ground, stored_situation()
        self.stations = [ground.code(each) for each in WORKED]

    def every(self, kind: type[Kind], gear: str = "") -> list[Kind]:
        found = kind._default_manager.filter(station__in=self.stations).exclude(state__in=CAME_TO_NOTHING)
        numbers = found.order_by("pk").values_list("number", "covers")
        return [self.situation.record(kind, number) for number, covers in numbers if not gear or gear in covers]

    def latest(self, kind: type[Kind], gear: str = "") -> Kind | None:
        return next(reversed(self.every(kind, gear)), None)

    def has_begun(self, kind: type[Procedure]) -> bool:
        """Even if it came to nothing."""
        return kind._default_manager.filter(station__in=self.stations).exists()

    def has_met(self, code: str) -> bool:
        """Whether anyone here has been given this refusal."""
        return Refusal.objects.filter(station__in=self.stations, code=code).exists()

    def refusal(self, seat: Seat, lead: Lead) -> Refused | None:
        """What this person would meet there, whatever they typed."""
        return in_the_way(lead, self.actor(seat), self.situation)

    def actor(self, seat: Seat) -> Actor:
        user = self.ground.user(seat)
        return actor_and_yard(user)[0] or Actor(user, user)


@dataclass(frozen=True)
class Drill:
    slug: str
    title: str
    invitation: str
    summary: str
    stages: int
    # Who sits on the left of the window, and who on the right. The first of each is there at the start.
    sides: tuple[tuple[Seat, ...], tuple[Seat, ...]]
    answers: Mapping[str, str]
    story: Callable[[Night], Turn | Ending]

    def now(self, night: Night) -> Turn | Ending:
        turn = self.story(night)
        if isinstance(turn, Ending) or turn.lead is None:
            return turn
        if turn.seat.role == Role.STATION_MASTER and not night.actor(turn.seat).on_duty_at:
            duty = Lead("", kind="duty", given={"station": night.ground.code(turn.seat.stations[0])})
            return Turn(turn.stage, turn.seat, duty, say("You have ended your duty. Take over again."), {"seen": TICK})
        if refusal := night.refusal(turn.seat, turn.lead):
            words = say("The drill cannot go on from here. Put that right on the pages, or start afresh.")
            stop = replace(turn, lead=None, words=joined([refusal.message, words]))
            return self._detour(night, turn.stage, (refusal.lead or turn.lead).number) or stop
        return turn

    def _detour(self, night: Night, stage: int, number: str) -> Turn | None:
        """The learner has recorded something that the story has not. That record's own guidance leads back."""
        seats = (seat for side in self.sides for seat in side)
        for record, seat in product(night.situation.of_any_kind([number]), seats):
            actor = night.actor(seat)
            for due in card_for(record, actor, night.situation).mine if actor.sees(record) else ():
                is_blocked = isinstance(due, Prompt) and due.blocked
                if due.leads and not is_blocked and ((lead := due.leads[0]).step or lead.kind):
                    words = joined([say("That was not in the story, but there is a way back."), due.words])
                    return Turn(stage, seat, lead, words, page=path_to("record", number))
        return None
