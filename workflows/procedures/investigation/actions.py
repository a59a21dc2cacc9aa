"""An investigation's actions, each with an owner and a day."""

from typing import Any

from django.db import models

from workflows import clock
from workflows.engine.act import Act
from workflows.engine.actor import OFFICER, SUPERVISOR, Actor, Party
from workflows.engine.escalation import Escalation
from workflows.engine.inputs import Prose, Text
from workflows.engine.models import Record
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import Refused
from workflows.engine.rules import OURS
from workflows.engine.steps import step
from workflows.engine.timing import Happening
from workflows.procedures.investigation import escalations, rules
from workflows.procedures.investigation.fields import Deadline, Owner, PendingAction, engineer_at, pending_in
from workflows.procedures.investigation.guidance import in_charge
from workflows.procedures.investigation.terms import ENGINEERS, UNDER_WAY, Action, Standing
from workflows.staff.models import Role
from workflows.wording import say


def _owns_one(actor: Actor, role: Role, record: Record) -> bool:
    return any(each.owner == actor.user for each in pending_in(record))


OWNER = Party(say("the action’s owner"), ENGINEERS, _owns_one)
WHICH = {"action": PendingAction("Action")}
NO_OWNER = say("An action has no owner")


def _has_pending(record: Record) -> bool:
    return bool(pending_in(record))


def _moves_something(act: Act) -> None:
    if not (act["due_on"] or act["owner"]):
        raise Refused.invalid(due_on=say("Give a new day, a new owner, or both."))


class WithActions(Procedure):
    actions = models.JSONField(default=list, help_text="Each with its owner, its day and how it stands")

    class Meta:
        abstract = True

    @step(
        UNDER_WAY,
        by=[SUPERVISOR, OFFICER],
        label="Add an action",
        done="Action added",
        cites=OURS,
        takes={"what": Text("What is to be done"), "owner": Owner("Owner"), "due_on": Deadline("To be done by")},
    )
    def add_action(self, act: Act) -> None:
        action = Action(len(self.actions) + 1, act["what"], due_on=act["due_on"], **self._owner(act))
        self.actions.append(action._asdict())
        self._tell_owner(action, say("For you, by {day}: {what}"), act)

    @step(
        UNDER_WAY,
        when=_has_pending,
        by=[SUPERVISOR, OFFICER, OWNER],
        label="Mark an action done",
        done="Action done",
        cites=OURS,
        takes={**WHICH, "note": Prose("What was done or found", optional=True)},
        rules=[rules.own_action],
    )
    def finish_action(self, act: Act) -> None:
        action = self._settle(Standing.DONE, act["note"] or "", act)
        if act.role == Role.MAINTAINER:
            act.advise(*in_charge(self, act.situation).roles, text=say("Done: {what}", what=action.what))

    @step(
        UNDER_WAY,
        when=_has_pending,
        by=[SUPERVISOR, OFFICER],
        label="Move an action",
        done="Action moved",
        cites=OURS,
        takes={
            **WHICH,
            "due_on": Deadline("New day", optional=True),
            "owner": Owner("New owner", optional=True),
            "reason": Prose("Reason"),
        },
        settles=_moves_something,
    )
    def move_action(self, act: Act) -> None:
        was = self.action(act["action"])
        due_on, owner = act["due_on"] or was.due_on, self._owner(act) if act["owner"] else {}
        moved = self._change(was, due_on=due_on, times_put_off=was.times_put_off + (due_on > was.due_on), **owner)
        if moved.owner != was.owner:
            self._tell_owner(was, say("No longer for you: {what}"), act)
        self._tell_owner(moved, say("For you, by {day}: {what}"), act)
        self._stop_chasing(act)

    @step(
        UNDER_WAY,
        when=_has_pending,
        by=[SUPERVISOR, OFFICER],
        label="Drop an action",
        done="Action dropped",
        cites=OURS,
        takes={**WHICH, "reason": Prose("Reason")},
    )
    def drop_action(self, act: Act) -> None:
        self._tell_owner(self._settle(Standing.DROPPED, act["reason"], act), say("No longer for you: {what}"), act)

    @step(UNDER_WAY, done="An action’s owner is no longer posted here", takes={"owner": Owner("Owner")})
    def lose_owner(self, act: Act) -> None:
        for action in (each for each in self.pending if each.owner == act["owner"]):
            self._change(action, owner="")
            text = say("{name} has left. Give this to another: {what}", name=action.owner_name, what=action.what)
            act.advise(*in_charge(self, act.situation).roles, text=text, event=NO_OWNER)

    @property
    def all_actions(self) -> list[Action]:
        return [Action(**each) for each in self.actions]

    @property
    def pending(self) -> list[Action]:
        """The soonest first."""
        return sorted((each for each in self.all_actions if each.is_pending), key=lambda each: each.due_on)

    def action(self, number: int) -> Action:
        return Action(**self.actions[number - 1])

    def is_chased(self, action: Action) -> bool:
        """Whether it has escalated since it was given its present day."""
        return any(each.mark(self) in self.escalated for each in escalations.of_action(action))

    def watches(self) -> dict[str, Escalation]:
        rungs = (rung for action in self.pending for rung in escalations.of_action(action))
        return super().watches() | {each.mark(self): each for each in rungs if each.mark(self) not in self.escalated}

    def after_correction(self, entry: Happening, field: str, act: Act) -> None:
        super().after_correction(entry, field, act)
        if entry.step == "add_action" and field == "what":
            self._change(self.all_actions[-1], what=act["value"])
        elif entry.step in ("finish_action", "drop_action"):
            self._change(
                self.action(entry.stated["action"]), **{"settled_at" if field == "at" else "note": act["value"]}
            )

    def _owner(self, act: Act) -> dict[str, Any]:
        person = act.situation.archive.actor(act["owner"])
        role = engineer_at(self.station_id, person)
        assert person is not None
        assert role is not None
        return {"owner": person.user, "owner_name": person.name, "owner_role": role.value}

    def _change(self, action: Action, **changes: Any) -> Action:
        changed = action._replace(**changes)
        self.actions[action.number - 1] = changed._asdict()
        return changed

    def _settle(self, standing: Standing, note: str, act: Act) -> Action:
        action = self.action(act["action"])
        settled = self._change(action, standing=standing.value, settled_at=clock.iso(act.at), note=note)
        self._stop_chasing(act)
        return settled

    def _stop_chasing(self, act: Act) -> None:
        if not any(each.is_overdue(clock.day(act.now)) for each in self.pending):
            act.overtakes.append(escalations.OVERDUE)
        if all(each.owner for each in self.pending):
            act.overtakes.append(NO_OWNER)

    def _tell_owner(self, action: Action, words: str, act: Act) -> None:
        if action.owner not in ("", act.actor.user):
            text = say(words).given(what=action.what, day=f"{action.day:%d-%m-%Y}")
            act.advise(Role(action.owner_role), user=action.owner, text=text)
