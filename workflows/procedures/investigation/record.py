"""The investigation's steps. Its actions are in actions.py."""

from collections.abc import Collection, Iterator, Mapping
from itertools import filterfalse
from typing import Any, Self

from django.db import models

from workflows import clock
from workflows.engine import placing
from workflows.engine.act import Act
from workflows.engine.actor import OFFICER, SUPERVISOR
from workflows.engine.escalation import Escalation
from workflows.engine.inputs import Choice, Prose, Several, YesNo
from workflows.engine.models import NEW, Held, Record
from workflows.engine.procedure import Due, kind_of
from workflows.engine.references import GearRef, Reference
from workflows.engine.rules import OURS
from workflows.engine.situation import Claim, Situation
from workflows.engine.steps import step
from workflows.procedures.failure.terms import Department
from workflows.procedures.investigation import guidance, rules
from workflows.procedures.investigation.actions import WithActions
from workflows.procedures.investigation.escalations import NO_FINDINGS
from workflows.procedures.investigation.terms import (
    CLOSED,
    DISMISSED,
    FINDINGS_STAND,
    FOUND,
    OPEN,
    UNDER_WAY,
    Ground,
    Memo,
    in_words,
)
from workflows.staff.models import Role
from workflows.wording import joined, say

MEMO = {"memo": Reference("Memo")}
GROUNDS = {"grounds": Several("Grounds", Choice("Grounds", Ground))}
REASON = {"reason": Prose("Reason")}
FINDINGS = {
    "root_cause": Prose("Root cause", hint="Why it keeps failing, and not only what was put right."),
    "department": Choice("Department charged", Department, correctable=True),
    "parts_changed": Prose("Parts changed", optional=True),
}


class Investigation(WithActions):
    KIND, SERIES = "investigation", "INV"
    TITLE, REGISTER = "Investigation", "Investigation"
    STATES = {OPEN: "Being investigated", FOUND: "Findings signed", CLOSED: "Closed", DISMISSED: "Dismissed"}
    PATH = (*UNDER_WAY, CLOSED)
    ENDINGS = (CLOSED, DISMISSED)
    CHOSEN_FIRST = "gear"
    API_FIELDS = (
        *("concern", "grounds", "memos", "root_cause", "department", "parts_changed", "found_at", "actions"),
        *("reason", "remarks", "closed_at", "failed_again"),
    )

    concern = models.TextField(blank=True, help_text="Why a person opened it")
    memos = models.JSONField(default=list, help_text="The records that opened it or have joined it")
    grounds = models.JSONField(default=list, help_text="Those of its memos, as they now stand")
    kept_for_an_officer = models.BooleanField(default=False, help_text="An officer opened it, or it was unsafe-side")
    root_cause = models.TextField(blank=True)
    department = models.CharField(max_length=20, choices=Department, blank=True)
    parts_changed = models.TextField(blank=True)
    found_at = models.DateTimeField(null=True)
    finders = models.JSONField(default=list, help_text="Everyone who has signed findings")
    memos_at_finding = models.PositiveIntegerField(default=0, help_text="How many had joined by the latest findings")
    reason = models.TextField(blank=True, help_text="Why it was last sent back, or dismissed")
    remarks = models.TextField(blank=True)
    closed_at = models.DateTimeField(null=True)
    failed_again = models.JSONField(default=list, help_text="Its gear's failures within thirty days of its closing")

    # The main path.

    @step(
        NEW,
        to=OPEN,
        by=[OFFICER, SUPERVISOR],
        signed=True,
        label="Open an investigation",
        done="Investigation opened",
        cites=OURS,
        takes={"gear": GearRef("Gear"), "concern": Prose("Why it needs investigating"), "station": placing.WHICH_END},
        rules=[rules.one_at_a_time],
        keeps=["concern"],
    )
    def open(self, act: Act) -> None:
        """I open an investigation of this gear."""
        self.kept_for_an_officer = act.role == Role.OFFICER
        self._tell_those_in_charge(say("To be investigated: {why}", why=self.concern), act)

    @step(
        UNDER_WAY,
        to=FOUND,
        by=[SUPERVISOR, OFFICER],
        signed=True,
        label="Give the findings",
        done="Findings signed",
        cites=OURS,
        takes=FINDINGS,
        keeps=list(FINDINGS),
        stamps="found_at",
    )
    def record_findings(self, act: Act) -> None:
        """I have investigated this gear, and these are my findings."""
        self.finders = sorted({*self.finders, act.actor.user})
        self.memos_at_finding = len(self.memos)

    @step(
        FOUND,
        to=CLOSED,
        by=OFFICER,
        signed=True,
        label="Close the investigation",
        done="Investigation closed",
        cites=OURS,
        takes={"remarks": Prose("Remarks", optional=True)},
        rules=[rules.second_person, rules.actions_settled],
        keeps=["remarks"],
        stamps="closed_at",
    )
    def close(self, act: Act) -> None:
        """I accept these findings and what was done about them, and close the investigation."""
        act.advise(Role.SUPERVISOR, text=say("The investigation is closed."))

    # When things turn out otherwise.

    @step(
        FOUND,
        to=OPEN,
        by=OFFICER,
        signed=True,
        label="Send it back",
        done="Findings sent back",
        cites=OURS,
        takes=REASON,
        keeps=["reason"],
    )
    def send_back(self, act: Act) -> None:
        """I do not accept these findings, and send them back."""
        self._tell_those_in_charge(say("Sent back: {reason}", reason=self.reason), act)

    @step(
        UNDER_WAY,
        to=DISMISSED,
        by=[OFFICER, SUPERVISOR],
        signed=True,
        label="Dismiss it as needless",
        done="Dismissed as needless",
        cites=OURS,
        takes=REASON,
        rules=[rules.officer_dismisses, rules.second_person, rules.actions_settled],
        keeps=["reason"],
        stamps="closed_at",
    )
    def dismiss(self, act: Act) -> None:
        """This investigation is not needed. I end it, and accept no finding by doing so."""
        other = Role.SUPERVISOR if act.role == Role.OFFICER else Role.OFFICER
        act.advise(other, text=say("Dismissed as needless: {reason}", reason=self.reason))

    # What the installation does by itself, as memos are issued, cancelled and corrected.

    @step(NEW, to=OPEN, done="Opened by itself", takes=MEMO | GROUNDS, rules=[rules.one_at_a_time])
    def arise(self, act: Act) -> None:
        self._take_in(act)
        self._tell_those_in_charge(say("To be investigated: {why}", why=in_words(act["grounds"])), act)

    @step(UNDER_WAY, done="A further memo joins it", takes=MEMO | GROUNDS)
    def join(self, act: Act) -> None:
        self._take_in(act)
        self._tell_those_in_charge(say("More trouble with this gear, under {number}.", number=act["memo"]), act)

    @step(UNDER_WAY, done="One of its memos has changed", takes=MEMO | GROUNDS | {"cancelled": YesNo("Cancelled")})
    def reweigh(self, act: Act) -> None:
        self._take_in(act)

    @step(OPEN, to=DISMISSED, done="Lapsed: no memo calls for it any longer", stamps="closed_at")
    def lapse(self, act: Act) -> None:
        act.overtakes += [self.steps[each].done for each in ("arise", "join")]

    @step(CLOSED, done="Its gear has failed again", takes=MEMO)
    def fail_again(self, act: Act) -> None:
        if act["memo"] not in (each.number for each in self.later_failures):
            text = say("Failed again since its investigation was closed: {number}.", number=act["memo"])
            act.advise(Role.SUPERVISOR, Role.OFFICER, text=text)
        self.failed_again = _with(self.failed_again, self._memo(act))

    @step(CLOSED, done="A failure no longer counts against it", takes=MEMO)
    def strike_off(self, act: Act) -> None:
        self.failed_again = [each for each in self.failed_again if each["number"] != act["memo"]]
        if not self.failed_again:
            act.overtakes.append(self.steps["fail_again"].done)

    @property
    def all_memos(self) -> list[Memo]:
        return [Memo(**each) for each in self.memos]

    @property
    def later_failures(self) -> list[Memo]:
        return [Memo(**each) for each in self.failed_again]

    @classmethod
    def under_way_of(cls, record: Record, situation: Situation) -> list[Self]:
        """Those of any of this record's gear that have not ended."""
        held = (each.number for each in situation.at(record.station_id, Held.OPEN) if each.kind == cls.KIND)
        return [each for each in situation.records(cls, held) if each.is_of(record.covers)]

    @property
    def findings_stand(self) -> bool:
        return self.state in FINDINGS_STAND

    @property
    def has_work_in_it(self) -> bool:
        return bool(self.actions or self.finders)

    def is_of(self, gear: Collection[str]) -> bool:
        return not set(self.covers).isdisjoint(gear)

    def locate(self, act: Act) -> None:
        placing.place(act, [act["gear"]])
        placing.cover(self, act.situation, [act["gear"]])

    def holds(self) -> Iterator[Claim]:
        """It holds no gear, and so blocks nothing. These claims put it on its owners' and the officers' desks."""
        yield from (Claim(Held.OWED, user) for user in sorted({each.owner for each in self.pending} - {""}))
        if any(due.party == OFFICER for due in guidance.of_those_in_charge(self, SUPERVISOR)):
            yield Claim(Held.OWED, detail=Role.OFFICER.value)

    def reckon(self) -> None:
        self.grounds = [each for each in Ground.values if any(each in memo.grounds for memo in self.all_memos)]
        # Once an unsafe side has been reported, only an Officer may dismiss this, even if the memo is cancelled.
        self.kept_for_an_officer |= Ground.UNSAFE_SIDE in self.grounds

    def follow_up(self, act: Act) -> None:
        super().follow_up(act)
        is_wanted = self.grounds or self.kept_for_an_officer or self.concern or self.has_work_in_it
        if act.step.name == "reweigh" and not is_wanted:
            act.cause(self, "lapse")

    def escalations_in_play(self) -> list[Escalation]:
        # Its waits are of days, and so are not among the minutes that a division sets.
        return [NO_FINDINGS] if NO_FINDINGS.applies(self) else []

    def sides(self, situation: Situation) -> Mapping[str, str]:
        """Someone who is both Supervisor and Officer may act as either. `second_person` is the rule that matters."""
        return {}

    def due(self, situation: Situation) -> Iterator[Due]:
        leader = guidance.in_charge(self, situation)
        yield from guidance.of_actions(self, filter(self.is_chased, self.pending), leader)
        yield from guidance.of_those_in_charge(self, leader)
        yield from guidance.of_actions(self, filterfalse(self.is_chased, self.pending), leader)

    def cautions(self, step: str, situation: Situation) -> Iterator[str]:
        return guidance.before_closing(self, situation) if step == "close" else iter(())

    def suggest(self, step: str, given: Mapping[str, Any], situation: Situation) -> dict[str, Any]:
        if step == "record_findings":
            return {name: getattr(self, name) for name in FINDINGS}
        is_plain = "action" in self.steps[step].takes and len(self.pending) == 1
        return {"action": str(self.pending[0].number)} if is_plain else {}

    def if_in_error(self, situation: Situation) -> Due | None:
        return None if self.has_ended else self.owed(OFFICER, say("Dismiss it, and open another."), "dismiss")

    def summary(self) -> str:
        return joined([self.grounds and say("{text}.", text=in_words(self.grounds)), self.concern])

    def _memo(self, act: Act) -> Memo:
        kind = kind_of(act["memo"])
        assert kind is not None
        began_at = clock.iso(act.situation.record(kind, act["memo"]).began_at)
        return Memo(act["memo"], began_at, act["grounds"] or [], bool(act["cancelled"]))

    def _take_in(self, act: Act) -> None:
        memo = self._memo(act)
        self.memos = _with(self.memos, memo)
        if Ground.UNSAFE_SIDE in memo.grounds and Ground.UNSAFE_SIDE not in self.grounds:
            act.advise(Role.OFFICER, text=say("An unsafe-side failure is being investigated."))

    def _tell_those_in_charge(self, text: str, act: Act) -> None:
        told = {act.role, *(advice.role for advice in act.advices)}
        act.advise(*(role for role in guidance.in_charge(self, act.situation).roles if role not in told), text=text)


def _with(memos: list[dict[str, Any]], memo: Memo) -> list[dict[str, Any]]:
    """The list with this memo added, or replaced if it is there already."""
    return list(({each["number"]: each for each in memos} | {memo.number: memo._asdict()}).values())
