"""One person taking one step: what was stated, and what came of it."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any, ClassVar

from workflows import clock
from workflows.engine import timing
from workflows.engine.actor import Actor, Party
from workflows.engine.flags import Flag
from workflows.engine.models import Advice, Held
from workflows.engine.rules import Rule
from workflows.engine.situation import Holding, P, Situation
from workflows.engine.snapshots import difference, snapshot
from workflows.engine.steps import Step
from workflows.network.models import place_of
from workflows.network.yard import Yard
from workflows.staff.models import Role
from workflows.wording import say, to_json

if TYPE_CHECKING:
    from workflows.engine.escalation import Escalation
    from workflows.engine.procedure import Procedure

IMPORTED_SERIES = "OLD"
LATE = timedelta(minutes=30)
CLOCKS_MAY_DIFFER = timedelta(minutes=2)


def within_its_minute(at: datetime, *earlier: datetime) -> datetime:
    """People type whole minutes, so 14:05 does not come before a step taken at 14:05:40."""
    return next((each for each in earlier if at.second == 0 and at < each < at + timedelta(minutes=1)), at)


@dataclass(eq=False)
class Act:
    RELAYED: ClassVar[str] = say("Recorded from your call")

    record: "Procedure"
    step: Step
    actor: Actor
    situation: Situation
    now: datetime
    party: Party | None = None
    role: Role | None = None
    relayed: bool = False
    deferred: bool = False
    stated: dict[str, Any] = field(default_factory=dict)
    caused_by: "Act | None" = None
    # Shared with every act that this one causes, in the order that they began.
    trail: list["Act"] = field(default_factory=list)
    flags_due: list[str] = field(default_factory=list)
    flags_raised: list[str] = field(default_factory=list)
    advices: list[Advice] = field(default_factory=list)
    timers: list[tuple[str, datetime, dict[str, str]]] = field(default_factory=list)
    changes: dict[str, Any] = field(default_factory=dict)
    flags_withdrawn: list[str] = field(default_factory=list)
    # The events of earlier advices on this record that nobody need read now.
    overtakes: list[str] = field(default_factory=list)
    # Set on a copy of an earlier act that is being checked again with a corrected input.
    corrected_by: "Act | None" = None
    at: datetime = field(init=False)

    def __post_init__(self) -> None:
        self.at = self.now.replace(microsecond=0)
        # By default a step is no earlier than the last, unless that is far in the future: the clock was then put back.
        if not self.step.opens and self.record.last_at <= self.now + CLOCKS_MAY_DIFFER:
            self.at = max(self.at, self.record.last_at)

    def __getitem__(self, name: str) -> Any:
        """A stated value, or None if it was left out. A name that no step of the kind takes is a misspelling."""
        if name not in self.stated and name not in self.record.input_names and name not in self.step.takes:
            raise KeyError(f"No step of a {self.record.KIND} takes {name!r}.")
        return self.stated.get(name)

    @property
    def yard(self) -> Yard:
        return self.situation.yard

    @property
    def first(self) -> "Act":
        """The act that a person took, from which this one followed."""
        return self.caused_by.first if self.caused_by else self

    def held(self, *whats: Held, on: list[str] | None = None) -> list[Holding]:
        """What other records hold on this record's gear, or on the gear given."""
        holdings = self.situation.on(self.record.covers if on is None else on, *whats)
        return [holding for holding in holdings if holding.number != self.record.number]

    def flag(self, flag: str) -> None:
        if flag not in self.record.flags:
            self.record.flags.append(str(flag))
            self.flags_raised.append(str(flag))

    def withdraw_flag(self, flag: str) -> None:
        self.record.flags.remove(flag)
        self.flags_withdrawn.append(str(flag))

    def story(self, record: "Procedure | None" = None) -> list[timing.Happening]:
        """A record's entries, this one's by default: those that are stored, then those of the step being taken."""
        record = record or self.record
        unsaved = [act._as_entry() for act in self.trail if act.record is record]
        return timing.story([*self.situation.archive.entries(record.number), *unsaved])

    def _as_entry(self) -> dict[str, Any]:
        return {
            "step": self.step.name,
            "actor": {"role": self.role},
            "at": clock.iso(self.at),
            "recorded": clock.iso(self.now),
            "stated": self.stated,
            "changes": self.changes or snapshot(self.record, ()),
        }

    def link(self, *numbers: str) -> None:
        self.record.linked = list(dict.fromkeys([*self.record.linked, *numbers]))

    def advise(
        self, *roles: Role, text: str, station: str = "", user: str = "", urgent: bool = False, event: str = ""
    ) -> None:
        """`event` heads an alert, and is a few words that never vary. By default they are the step's."""
        event = str.__str__(event or self.step.done)
        for role in roles:
            addressee = [str(role), station or self.record.station_id, user]
            # A station may have no Supervisor, and an advice for one would then wait unread for ever.
            if role == Role.SUPERVISOR and not user and not self.situation.is_supervised(addressee[1]):
                continue
            if addressee not in self.record.advised:
                self.record.advised.append(addressee)
            self.advices.append(
                Advice(
                    role=role, station=addressee[1], user=user, event=event, text=text, urgent=urgent, sent_at=self.now
                )
            )

    def advise_other_end(self, text: str, urgent: bool = False, event: str = "") -> None:
        """Tell the SMs who see this record from a station other than the actor's."""
        own = self.actor.on_duty_at if self.role == Role.STATION_MASTER else self.record.station_id
        for station in (self.record.station_id, *self.record.other_ends):
            if station != own:
                self.advise(Role.STATION_MASTER, station=station, text=text, urgent=urgent, event=event)

    def advise_both_ends(self, text: str, urgent: bool = False) -> None:
        """Tell the SM at each end, except one who is acting. An officer's correction is news to both."""
        own = self.actor.on_duty_at if self.role == Role.STATION_MASTER else ""
        for station in (self.record.station_id, *self.record.other_ends):
            if station != own:
                self.advise(Role.STATION_MASTER, station=station, text=text, urgent=urgent)

    def advise_again(self, text: str, urgent: bool = False, event: str = "") -> None:
        """Tell everyone who has been advised of this record, but the side that is acting and those just told."""
        for role, station, user in list(self.record.advised):
            told = any((each.role, each.station, each.user) == (role, station, user) for each in self.advices)
            if not told and (role, station) != (self.role, self.record.station_id):
                self.advise(Role(role), text=text, station=station, user=user, urgent=urgent, event=event)

    def timer(self, step: str, due: datetime, **stated: str) -> None:
        self.timers.append((step, due, stated))

    def obey(self, excused: Collection[Rule] = ()) -> None:
        """Hold the act against its step's rules. Raises Refused."""
        for each in self.step.all_rules:
            if each not in excused and (refusal := each.refusal(self)):
                if not (each.waiver_flag and self.stated.get("because")):
                    raise refusal
                self.flags_due.append(each.waiver_flag)

    def cause(
        self, record: P, step: str, *, at: datetime | None = None, excused: Collection[Rule] = (), **stated: Any
    ) -> P:
        """Take a step on another record, with an entry of its own. It is held to its rules, but for those `excused`."""
        caused = Act(record, record.steps[step], self.actor, self.situation, self.now, self.party, self.role)
        caused.stated = {name: value for name, value in stated.items() if value is not None}
        if self.relayed and caused.step.relayable:
            caused.relayed, caused.stated["relayed_from"] = True, self["relayed_from"]
            caused.flags_due.append(Flag.RELAYED)
        caused.caused_by, caused.trail = self, self.trail
        if caused.step.opens:
            caused.at = at or (self.record.began_at if caused.step.backdated else self.at)
        else:
            caused.at = at or max(self.at, min(record.began_at, caused.at))
        if caused.step.opens and not record.stations:
            record.locate(caused)
        caused.obey(excused)
        caused.perform()
        return record

    def perform(self) -> None:
        """Change the record in memory, and note the changes."""
        record, step = self.record, self.step
        self.trail.append(self)
        before = {} if step.opens else snapshot(record, record.claims())
        watched = {} if step.opens else record.watches()
        applying = [] if step.opens else record.escalations_in_play()
        if step.opens:
            self._number()
        self._flag_irregularities()
        self._keep()
        getattr(record, step.name)(self)
        record.reckon()
        record.about_words = to_json(record.about)
        if record.has_ended and record.ended_at is None:
            record.ended_at = self.now
        if record.has_ended and record.finished_at is None:
            record.finished_at = timing.end_of(self)
        self.reach()
        self._mind_escalations(applying, watched)
        self.situation.update(record)
        self.changes = difference(before, snapshot(record, record.claims()))

    def reach(self) -> None:
        """A record is seen, and its holds with it, at every station that sees any of its gear."""
        record = self.record
        if not record.has_ended:
            places = dict.fromkeys(map(place_of, record.covers))
            seeing = (station for place in places for station in self.yard.ends_of(place))
            record.stations = list(dict.fromkeys([*record.stations, *seeing]))

    def _mind_escalations(self, applied: list["Escalation"], watched: Collection[str]) -> None:
        record = self.record
        applying = record.escalations_in_play()
        for each in applying:
            if each not in applied and not self.step.opens:
                record.rounds[each.name] = record.rounds.get(each.name, 0) + 1
        self.overtakes += [each.event for each in applied if each not in applying]
        for mark, escalation in record.watches().items():
            if mark not in watched and (due := escalation.due(self)):
                self.timer("escalate", due, mark=mark)

    def _number(self) -> None:
        record = self.record
        record.kind = record.KIND
        if not record.imported:
            record.year = clock.day(self.now).year
            record.serial = self.situation.next_serial(record.kind, record.station_id, record.year)
        series = IMPORTED_SERIES if record.imported else record.SERIES
        record.number = f"{record.station_id}/{series}/{record.year}/{record.serial:04}"
        record.opened_at = record.last_at = self.at

    def _flag_irregularities(self) -> None:
        for flag in self.flags_due:
            self.flag(flag)
        if self.caused_by or self.record.imported:
            return
        if self.now - self.at > LATE:
            self.flag(Flag.LATE_ENTRY)
        if self.step.in_table and not self.step.opens and self.at < max(self.record.last_at, self.record.began_at):
            self.flag(Flag.TIME_OUT_OF_ORDER)
        if self.relayed:
            self.flag(Flag.RELAYED)
            text = say(
                "{done}: recorded by the SM from a call with {relayed_from}. Please note it.",
                done=self.step.done,
                relayed_from=self["relayed_from"],
            )
            caller = self.step.by[0]
            self.advise(caller.roles[0], text=text, station=caller.station_of(self.record), event=self.RELAYED)

    def _keep(self) -> None:
        record, step = self.record, self.step
        if step.quiet:
            return
        record.version += 1
        if step.by:
            record.authors[step.name] = self.actor.user
        if self.first.step.signed and step.in_table:
            record.signed_by[step.name] = self.actor.name
        if self.first.step.binds and self.party:
            record.signers.setdefault(self.actor.user, self.party.name)
        if step.in_table and self.party:
            record.last_at = self.at
        if step.stamps:
            setattr(record, step.stamps, self.at)
        for column in record._meta.concrete_fields:
            if column.name in step.keeps:
                value = self[column.name]
                kept = column.get_default() if value is None else step.takes[column.name].to_column(value)
                setattr(record, column.name, kept)
