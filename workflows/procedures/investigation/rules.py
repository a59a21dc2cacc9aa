"""The investigation's rules. No order that we hold lays any of them down."""

from typing import TYPE_CHECKING

from workflows.engine.act import Act
from workflows.engine.refusals import Lead
from workflows.engine.rules import Objection, rule
from workflows.staff.models import Role
from workflows.wording import listed, say

if TYPE_CHECKING:
    from workflows.procedures.investigation.actions import WithActions
    from workflows.procedures.investigation.record import Investigation


@rule("already-open", id="investigation.one_at_a_time")
def one_at_a_time(record: "Investigation", act: Act) -> Objection | None:
    """Gear has one investigation at a time."""
    for other in record.under_way_of(record, act.situation):
        words = say("{about} is being investigated under {number}.", about=record.about, number=other.number)
        return Objection(words, Lead.to(other.number))
    return None


@rule("not-your-action", id="investigation.own_action", on_input=True)
def own_action(record: "WithActions", act: Act) -> Objection | None:
    """A Maintainer marks only their own action as done."""
    action = record.action(act["action"])
    if act.role == Role.MAINTAINER and action.owner != act.actor.user:
        return Objection(say("Action {number} is for {name}.", number=action.number, name=action.owner_name))
    return None


@rule("actions-pending", id="investigation.actions_settled")
def actions_settled(record: "Investigation", act: Act) -> Objection | None:
    """An investigation ends only when each of its actions is done, or dropped with a reason."""
    if record.pending:
        numbers = listed(str(each.number) for each in record.pending)
        return Objection(say("Each action must first be done or dropped. Still to do: {numbers}.", numbers=numbers))
    return None


@rule("same-person", id="investigation.second_person")
def second_person(record: "Investigation", act: Act) -> Objection | None:
    """Nobody who has signed the findings of an investigation closes or dismisses it."""
    if act.actor.user in record.finders:
        return Objection(say("You signed its findings. An Officer who did not must end it."))
    return None


@rule("officer-decides", id="investigation.officer_dismisses")
def officer_dismisses(record: "Investigation", act: Act) -> Objection | None:
    """Only an Officer dismisses an investigation that a memo still calls for, that an Officer opened, or that was ever
    of an unsafe side."""
    if act.role != Role.OFFICER and (record.grounds or record.kept_for_an_officer):
        return Objection(say("Only an Officer can dismiss this one. Add a remark to say why it is needless."))
    return None
