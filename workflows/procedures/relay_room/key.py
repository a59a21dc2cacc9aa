"""One entry of the key register. Taking the key puts nothing out of use."""

from collections.abc import Iterator
from datetime import datetime

from django.db import models
from django_fsm import ANY_STATE

from workflows import clock
from workflows.engine import placing, timing
from workflows.engine.act import LATE, Act
from workflows.engine.actor import MAINTAINER, STATION_MASTER
from workflows.engine.deciding import SAME_STATE, follows
from workflows.engine.flags import Flag
from workflows.engine.groups import Group
from workflows.engine.inputs import Count, Prose, Text, YesNo
from workflows.engine.models import NEW, Held
from workflows.engine.procedure import Due
from workflows.engine.references import GearRef
from workflows.engine.refusals import Refused
from workflows.engine.rules import OURS
from workflows.engine.situation import Claim, Situation, numbers
from workflows.engine.steps import step
from workflows.network.models import GearKind
from workflows.procedures import disconnection, readings
from workflows.procedures.call_outs import KeepsCallOut
from workflows.procedures.relay_room import disconnections, escalations, rules
from workflows.procedures.relay_room.terms import (
    GIVEN_BACK,
    KEY_OUT,
    LONGEST,
    LOST,
    REFUSED,
    REPLACED,
    REQUESTED,
    RETURNED,
    SCR,
    SOURCE,
    WITHDRAWN,
)
from workflows.staff.models import Role
from workflows.wording import joined, say

CONTROLS = (Role.SECTION_CONTROLLER, Role.FAULT_CONTROL)
OUT_TOO_LONG = say("Key out over two hours")
REASON = {"reason": Prose("Reason")}


class RelayRoom(readings.ReadsCounters, KeepsCallOut):
    KIND, SERIES = "relay-room", "RK"
    TITLE, REGISTER = "Relay room key", "Relay room key"
    STATES = {
        REQUESTED: "Requested",
        KEY_OUT: "Key out",
        GIVEN_BACK: "Given back",
        LOST: "Key lost",
        RETURNED: "Key returned",
        REFUSED: "Refused",
        WITHDRAWN: "Withdrawn",
        REPLACED: "Lock replaced",
    }
    PATH = (REQUESTED, KEY_OUT, GIVEN_BACK, RETURNED)
    ENDINGS = (RETURNED, REFUSED, WITHDRAWN, REPLACED)
    GROUP = Group.KEYS
    READS = GearKind.RELAY_ROOM
    HANDED_OVER = True
    CHOSEN_FIRST = "gear"
    ESCALATIONS = escalations.ALL
    API_FIELDS = (
        *("gear", "work", "needs_disconnection", "others", "permission", "counter_before", "counter_after", "locked"),
        *("reason", "disconnected", "issued_at", "given_back_at", "lost_at", "returned_at"),
    )
    # The key is out until the first of these that is set.
    OUT_UNTIL = ("given_back_at", "lost_at", "returned_at")

    gear = models.CharField(max_length=62)
    work = models.TextField()
    needs_disconnection = models.BooleanField(default=False)
    others = models.TextField(blank=True, help_text="Who else goes in")
    permission = models.CharField(max_length=200, blank=True, help_text="An officer's letter")
    counter_before = models.PositiveIntegerField(null=True)
    counter_after = models.PositiveIntegerField(null=True)
    locked = models.BooleanField(null=True)
    reason = models.TextField(blank=True, help_text="Why it was refused or withdrawn")
    disconnected = models.BooleanField(null=True, help_text="Where the work needed a disconnection: there was one")
    issued_at = models.DateTimeField(null=True)
    given_back_at = models.DateTimeField(null=True)
    lost_at = models.DateTimeField(null=True)
    returned_at = models.DateTimeField(null=True)

    @step(
        NEW,
        to=REQUESTED,
        by=MAINTAINER,
        signed=True,
        label="Ask for a relay room’s key",
        done="Key asked for",
        cites=SOURCE,
        takes={
            "gear": GearRef("Relay room", GearKind.RELAY_ROOM),
            "work": Prose("Work to be done"),
            "needs_disconnection": YesNo("Does the work need a disconnection?"),
            "others": Prose(
                "Who else goes in", optional=True, hint="A contractor’s staff are never left alone inside."
            ),
            "permission": Text("An officer’s letter", optional=True, hint="Its number, for work of over two hours."),
            "station": placing.WHICH_END,
        },
        rules=[rules.one_at_a_time],
        keeps=["gear", "work", "needs_disconnection", "others", "permission"],
    )
    def open(self, act: Act) -> None:
        """I ask for the key of this relay room, for this work and these people only."""
        self.keep_called_out(act)
        act.advise(Role.STATION_MASTER, text=say("The key is asked for: {work}", work=self.work))

    @step(
        REQUESTED,
        to=KEY_OUT,
        by=STATION_MASTER,
        signed=True,
        label="Issue the key",
        done="Key issued",
        cites=SOURCE,
        takes={
            "identity_checked": YesNo("Have you checked who they are?"),
            "counter_before": Count("Counter before", optional=True, correctable=True, hint="On the key’s box."),
            "counter_after": Count("Counter after", optional=True, correctable=True),
            "because": readings.BECAUSE,
        },
        rules=[rules.identity_checked, rules.follows_last_reading, rules.goes_up_by_one],
        keeps=["counter_before", "counter_after"],
        stamps="issued_at",
    )
    def issue(self, act: Act) -> None:
        """I have checked that this person may open the relay room, and have handed them the key."""
        if self.needs_disconnection:
            act.link(*self._disconnections_here(act.situation))
        is_odd = Flag.COUNTER_MISMATCH in self.flags
        words = [
            say("Key issued to {name}: {work}", name=self.signed_by.get("open", ""), work=self.work),
            is_odd and say("The counter did not tally: {because}", because=act["because"]),
        ]
        act.advise(*CONTROLS, text=joined(words), urgent=is_odd)

    @step(
        REQUESTED,
        to=REFUSED,
        by=STATION_MASTER,
        signed=True,
        label="Refuse",
        done="Key refused",
        cites=f"{SCR}, paras 2.1 to 2.3 and 5.1",
        takes=REASON,
        keeps=["reason"],
    )
    def refuse(self, act: Act) -> None:
        """I refuse this key. The relay room stays locked."""
        act.advise(Role.MAINTAINER, user=self.authors["open"], text=say("Refused: {reason}", reason=self.reason))

    @step(
        REQUESTED,
        to=WITHDRAWN,
        by=MAINTAINER,
        label="Withdraw",
        done="Withdrawn",
        cites=OURS,
        takes=REASON,
        keeps=["reason"],
    )
    def withdraw(self, act: Act) -> None:
        act.advise_again(say("Withdrawn: {reason}", reason=self.reason))

    @step(
        KEY_OUT,
        to=GIVEN_BACK,
        by=MAINTAINER,
        signed=True,
        label="Give the key back",
        done="Key given back",
        cites=SOURCE,
        takes={
            "locked": YesNo("Is it closed and locked?"),
            "because": Prose("Why it is not locked", optional=True),
        },
        rules=[rules.locked_up],
        keeps=["locked"],
        stamps="given_back_at",
    )
    def give_back(self, act: Act) -> None:
        """Everyone is out of the relay room, which I have left as I state here. I give the key back to the SM."""
        if self.locked:
            act.advise(Role.STATION_MASTER, text=say("The key is given back. Sign for it."))
        else:
            text = say("The key is given back, and the room is not locked: {because}", because=act["because"])
            act.advise(Role.STATION_MASTER, *CONTROLS, text=text, urgent=True, event=say("Relay room not locked"))

    @step(
        [KEY_OUT, GIVEN_BACK, LOST],
        to=RETURNED,
        by=STATION_MASTER,
        signed=True,
        label="Take the key back",
        done="Key returned",
        cites=SOURCE,
        takes={"because": Prose("How the key came back", optional=True)},
        rules=[rules.given_back],
        stamps="returned_at",
    )
    def take_back(self, act: Act) -> None:
        """I have the key back, and have put it in its place."""
        if self.needs_disconnection:
            self._note_disconnections(act)
        act.advise(*CONTROLS, text=say("The key is back with the SM."))

    @step(
        KEY_OUT,
        to=LOST,
        by=STATION_MASTER,
        signed=True,
        label="The key is lost",
        done="Key reported lost",
        cites=f"{SCR}, para 5.3",
        takes={"text": Prose("What is known")},
        stamps="lost_at",
    )
    def report_lost(self, act: Act) -> None:
        """I report that this key is lost."""
        text = say("The key is lost, and the lock must be replaced: {text}", text=act["text"])
        act.advise(*CONTROLS, Role.MAINTAINER, text=text, urgent=True)

    @step(
        LOST,
        to=REPLACED,
        by=STATION_MASTER,
        signed=True,
        label="The lock is replaced",
        done="Lock replaced",
        cites=f"{SCR}, para 5.3",
        takes={"text": Prose("By whom, and with what")},
    )
    def replace_lock(self, act: Act) -> None:
        """The lock has been replaced, and I hold its new key."""
        act.advise(*CONTROLS, text=say("The lock is replaced: {text}", text=act["text"]))

    @step(ANY_STATE, done="Key out over two hours")
    def run_over(self, act: Act) -> None:
        if Flag.OVERRUN in self.flags or not self._has_overrun(act.now):
            raise Refused.stale_timer()
        act.flag(Flag.OVERRUN)
        # A key whose issue is entered long afterwards is often back already. If it is not, the escalation tells.
        if self.state == KEY_OUT and act.now - act.first.at <= LATE:
            text = say("The key has been out for over two hours, with no officer’s permission.")
            act.advise(Role.STATION_MASTER, *CONTROLS, text=text, urgent=True, event=OUT_TOO_LONG)
            act.advise(Role.MAINTAINER, user=self.authors["open"], text=text, urgent=True, event=OUT_TOO_LONG)

    @step(ANY_STATE, done="By what is now given, it did not run over")
    def withdraw_overrun(self, act: Act) -> None:
        act.withdraw_flag(Flag.OVERRUN)
        act.overtakes.append(OUT_TOO_LONG)

    @step(ANY_STATE, done="By the times now given, a disconnection was in force")
    def find_disconnection(self, act: Act) -> None:
        self._note_disconnections(act)

    @step(ANY_STATE, done="By the times now given, no disconnection was in force")
    def miss_disconnection(self, act: Act) -> None:
        self._note_disconnections(act)

    @property
    def due_at(self) -> datetime | None:
        return self.issued_at + LONGEST if self.issued_at and not self.permission else None

    def _has_overrun(self, now: datetime) -> bool:
        if self.due_at is None:
            return False
        # A key that comes back exactly when due is in time. One that is still out at that moment is not.
        back_at: datetime | None = next(filter(None, (getattr(self, name) for name in self.OUT_UNTIL)), None)
        return back_at > self.due_at if back_at else now >= self.due_at

    def follow_up(self, act: Act) -> None:
        super().follow_up(act)
        if act.changes.keys().isdisjoint(["issued_at", "permission", *self.OUT_UNTIL]):
            return
        if act.step.name != "take_back":
            self.judge_the_disconnection_again(act)
        overran = self._has_overrun(act.now)
        if overran != (Flag.OVERRUN in self.flags):
            act.cause(self, "run_over" if overran else "withdraw_overrun")
        if self.state == KEY_OUT and self.due_at and not overran:
            act.timer("run_over", self.due_at)

    def judge_the_disconnection_again(self, act: Act) -> None:
        if self.disconnected is not None and self.disconnected != bool(disconnections.while_out(self, act)):
            act.cause(self, "miss_disconnection" if self.disconnected else "find_disconnection")

    def _note_disconnections(self, act: Act) -> None:
        found = disconnections.while_out(self, act)
        self.disconnected = bool(found)
        act.link(*found)
        if not found:
            act.flag(Flag.NO_DISCONNECTION)
        elif Flag.NO_DISCONNECTION in self.flags:
            act.withdraw_flag(Flag.NO_DISCONNECTION)

    def _disconnections_here(self, situation: Situation) -> list[str]:
        held = situation.at(self.station_id, Held.DISCONNECTED)
        return [each.number for each in held if each.number.startswith(f"{self.station_id}/")]

    def reading_of(self, gear: str) -> int | None:
        return self.counter_before if self.counter_after is None else self.counter_after

    @property
    def used_unread(self) -> bool:
        return self.issued_at is not None and self.counter_after is None

    def locate(self, act: Act) -> None:
        placing.place(act, [act["gear"]])
        placing.cover(self, act.situation, [act["gear"]])

    def holds(self) -> Iterator[Claim]:
        yield from self.call_outs()
        if self.state in (REQUESTED, KEY_OUT, GIVEN_BACK):
            yield Claim(Held.KEY_WANTED, self.gear)
        if self.state == KEY_OUT:
            yield Claim(Held.KEY_OUT, self.gear, self.station_id)
        elif self.state == LOST:
            yield Claim(Held.KEY_LOST, self.gear)

    def cautions(self, step: str, situation: Situation) -> Iterator[str]:
        if step == "issue" and (lost := situation.on(self.covers, Held.KEY_LOST)):
            yield say(
                "A key of this room is lost under {numbers}, and its lock is not replaced.", numbers=numbers(lost)
            )
        if step == "issue" and self.needs_disconnection and not self._disconnections_here(situation):
            yield say("This work needs a disconnection, and none is allowed here yet. It must not begin without one.")

    def due(self, situation: Situation) -> Iterator[Due]:
        if self.state == REQUESTED:
            words = say("{name} asks for the key. Check who they are.", name=self.signed_by.get("open", ""))
            yield self.owed(STATION_MASTER, words, "issue", "refuse")
        elif self.state == KEY_OUT:
            by = say("It is due back by {time}.", time=clock.show(self.due_at)) if self.due_at else ""
            yield self.owed(MAINTAINER, joined([say("Lock up, and give the key back."), by]), "give_back")
        elif self.state == GIVEN_BACK:
            yield self.owed(STATION_MASTER, say("The key is given back. Sign for it."), "take_back")
        elif self.state == LOST:
            leads = (self.lead("replace_lock"), self.lead("take_back", say("The key is found")))
            yield Due(STATION_MASTER, say("Have the lock replaced."), leads)

    def if_in_error(self, situation: Situation) -> Due | None:
        way_out = {REQUESTED: "withdraw", KEY_OUT: "give_back"}.get(self.state)
        return self.owed(MAINTAINER, say("End it, and ask again."), way_out) if way_out else None

    def summary(self) -> str:
        return self.work


@follows(disconnection.Disconnection, SAME_STATE, disconnection.ALLOWED, *disconnection.Disconnection.ENDINGS)
def follow_a_disconnections_times(act: Act) -> None:
    """One that is entered late, or whose time is corrected, changes what is known of keys that are already back."""
    is_retimed = act.step.name in (timing.CORRECT, timing.RETIME) and act["field"] == "at"
    is_late = "state" in act.changes and act.at < act.now.replace(microsecond=0)
    station = act.record.station_id
    if not (is_retimed or is_late or act.step.name == "follow_allowing"):
        return
    if not act.yard.gear_seen_by(station, GearKind.RELAY_ROOM):
        return
    # Every time at which it has been said to be allowed, since a key may have been judged on any of them.
    if allowed := [clock.parse(at) for each in act.story() if (at := each.changes.get("allowed_at"))]:
        returned = act.situation.archive.finished_since(RelayRoom.KIND, station, min(allowed))
        for key in act.situation.records(RelayRoom, returned):
            key.judge_the_disconnection_again(act)
