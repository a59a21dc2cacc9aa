"""Who is acting, and in which part."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from workflows.engine.models import Record
from workflows.staff.models import HEADQUARTERS, Role
from workflows.wording import Words, lowered, say


@dataclass(frozen=True)
class Actor:
    """A person with their postings and duty as they stand, frozen so that deciding needs no database."""

    user: str
    name: str
    designations: Mapping[Role, str] = field(default_factory=dict)
    posted: Mapping[Role, frozenset[str]] = field(default_factory=dict)
    called_to: frozenset[str] = frozenset()
    on_duty_at: str = ""
    duty: str = ""
    competency_until: date = date.max
    # The groups of kinds that all their divisions keep on paper, so that no page need offer them.
    on_paper: frozenset[str] = frozenset()

    def stations(self, role: Role) -> frozenset[str]:
        posted = self.posted.get(role, frozenset())
        return posted | self.called_to if role == Role.MAINTAINER else posted

    @cached_property
    def roles(self) -> list[Role]:
        return [role for role in Role if role in self.designations]

    @property
    def is_at_headquarters(self) -> bool:
        return any(role in self.designations for role in HEADQUARTERS)

    @cached_property
    def sight(self) -> frozenset[str]:
        """The stations whose records they may read. A Loco Pilot has none."""
        return frozenset().union(*(self.stations(role) for role in self.roles))

    def sees(self, record: Record) -> bool:
        return record.shown_to == self.user or not self.sight.isdisjoint(record.stations)


NOWHERE = say("{party}")
SYSTEM = Actor("", "Railway Ops")


@dataclass(frozen=True)
class Party:
    """One side in a procedure, such as the record's own SM."""

    name: str
    roles: tuple[Role, ...]
    is_placed: Callable[[Actor, Role, Record], bool]
    where: Words = NOWHERE

    def role_of(self, actor: Actor, record: Record) -> Role | None:
        """The role in which this person is this party to the record, if they are."""
        fitting = (role for role in actor.roles if role in self.roles and self.is_placed(actor, role, record))
        return next(fitting, None)

    def station_of(self, record: Record) -> str:
        opposite = record.other_ends if self.is_placed is _on_duty_opposite else []
        return opposite[-1] if opposite else record.station_id

    def named_in(self, record: Record) -> str:
        """Where both ends of a section read a record, each would take "the SM" to be themselves."""
        if len(record.stations) > 1 and self.is_placed in (_on_duty_here, _on_duty_opposite):
            return lowered(say("The SM at {code}", code=self.station_of(record)))
        return self.name

    def placed_at(self, station: str) -> str:
        return self.where.given(party=self.name, station=station)

    def describe(self, record: Record) -> str:
        if self.is_placed is _on_duty_opposite and len(record.stations) < 2:
            return say("{name}, and inside a station there is none", name=self.name)
        return self.placed_at(self.station_of(record))


def _on_duty_here(actor: Actor, role: Role, record: Record) -> bool:
    return actor.on_duty_at == record.station_id


def _on_duty_opposite(actor: Actor, role: Role, record: Record) -> bool:
    return actor.on_duty_at in record.other_ends


def _anywhere(actor: Actor, role: Role, record: Record) -> bool:
    return role != Role.STATION_MASTER or bool(actor.on_duty_at)


def _named_in_it(actor: Actor, role: Role, record: Record) -> bool:
    return record.shown_to == actor.user


def _posted_here(actor: Actor, role: Role, record: Record) -> bool:
    return record.station_id in actor.stations(role)


def _posted_at_either_end(actor: Actor, role: Role, record: Record) -> bool:
    return not actor.stations(role).isdisjoint(record.stations)


def _in_sight(actor: Actor, role: Role, record: Record) -> bool:
    return _named_in_it(actor, role, record) or _posted_at_either_end(actor, role, record)


def _opened_it(actor: Actor, role: Role, record: Record) -> bool:
    return bool(record.authors.get("open") == actor.user)


STATION_MASTER = Party(say("the SM"), (Role.STATION_MASTER,), _on_duty_here, say("{party} on duty at {station}"))
OTHER_SM = Party(say("the other SM"), (Role.STATION_MASTER,), _on_duty_opposite, say("{party} on duty at {station}"))
ANY_SM = Party(say("the SM"), (Role.STATION_MASTER,), _anywhere, say("{party} on duty"))
ANY_PILOT = Party(say("the Loco Pilot"), (Role.LOCO_PILOT,), _anywhere)
THAT_PILOT = Party(say("the Loco Pilot"), (Role.LOCO_PILOT,), _named_in_it, say("{party} to whom it is issued"))
POSTED_SM = Party(say("the SM"), (Role.STATION_MASTER,), _posted_here, say("{party} posted at {station}"))
THAT_SM = Party(say("the SM"), (Role.STATION_MASTER,), _opened_it, say("{party} who holds this duty"))
MAINTAINER = Party(say("the Maintainer"), (Role.MAINTAINER,), _posted_here, say("{party} for {station}"))
EITHER_MAINTAINER = Party(
    say("the Maintainer"), (Role.MAINTAINER,), _posted_at_either_end, say("{party} for {station}")
)
SUPERVISOR = Party(say("the Supervisor"), (Role.SUPERVISOR,), _posted_here, say("{party} for {station}"))
CONTROLLER = Party(say("the Controller"), (Role.SECTION_CONTROLLER,), _posted_here, say("{party} for {station}"))
FAULT_CONTROL = Party(say("Fault Control"), (Role.FAULT_CONTROL,), _posted_here, say("{party} for {station}"))
OFFICER = Party(say("an Officer"), (Role.OFFICER,), _posted_here, say("{party} for {station}"))
STAFF = Party(
    say("staff"), tuple(role for role in Role if role != Role.LOCO_PILOT), _in_sight, say("{party} of {station}")
)


def is_outsider(actor: Actor, record: Record) -> bool:
    """A Loco Pilot is shown neither the status of gear nor staff's remarks (JPO 02/2024 step 14)."""
    return STAFF.role_of(actor, record) is None
