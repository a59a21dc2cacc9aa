"""Who acts next on an investigation, and what an officer should know before closing it."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from workflows.engine.actor import OFFICER, SUPERVISOR, Party
from workflows.engine.models import Held, Record
from workflows.engine.procedure import Due
from workflows.engine.situation import Situation, numbers
from workflows.procedures.investigation.terms import ENGINEERS, FOUND, OPEN, Action
from workflows.wording import listed, say

if TYPE_CHECKING:
    from workflows.procedures.investigation.record import Investigation


def in_charge(record: Record, situation: Situation) -> Party:
    """Where there is no Supervisor, the officers stand in."""
    return SUPERVISOR if situation.is_supervised(record.station_id) else OFFICER


def of_those_in_charge(record: "Investigation", leader: Party) -> Iterator[Due]:
    for action in (each for each in record.pending if not each.owner):
        lead = record.lead("move_action", say("Give it an owner"), action=action.number)
        yield Due(leader, say("{name} has left, and this has no owner: {what}", **_about(action)), (lead,))
    if record.state == OPEN and record.reason:
        yield record.owed(leader, say("Sent back: {reason}", reason=record.reason), "record_findings", "add_action")
    elif record.state == OPEN and not (record.grounds or record.concern):
        party, words = OFFICER if record.kept_for_an_officer else leader, say("No memo calls for it any longer.")
        yield record.owed(party, words, "dismiss", "record_findings")
    elif record.state == OPEN:
        yield record.owed(leader, say("Find the root cause."), "record_findings", "add_action")
    elif record.state == FOUND and not record.pending:
        yield record.owed(OFFICER, say("Read the findings, and close it or send it back."), "close", "send_back")


def of_actions(record: "Investigation", actions: Iterable[Action], leader: Party) -> Iterator[Due]:
    for action in (each for each in actions if each.owner):
        done = record.lead(
            "finish_action", say("Mark action {number} done", number=action.number), action=action.number
        )
        if not record.is_chased(action):
            yield Due(_owner_of(action), say("By {day}: {what}", **_about(action)), (done,))
            continue
        yield Due(_owner_of(action), overdue(action), (done,))
        if action.owner_role not in leader.roles:
            yield Due(leader, overdue(action), (record.lead("move_action", action=action.number), done))


def overdue(action: Action) -> str:
    return say("Overdue: {what} ({name}, by {day})", **_about(action))


def before_closing(record: "Investigation", situation: Situation) -> Iterator[str]:
    if since := [memo.number for memo in record.all_memos[record.memos_at_finding :] if not memo.cancelled]:
        yield say("The findings were signed before {numbers} joined it.", numbers=listed(since))
    if failed := situation.on(record.covers, Held.DEFECTIVE):
        yield say("The gear is failed now, under {numbers}.", numbers=numbers(failed))


def _owner_of(action: Action) -> Party:
    return Party(action.owner_name, ENGINEERS, lambda actor, role, record: actor.user == action.owner)


def _about(action: Action) -> dict[str, str]:
    return {"what": action.what, "name": action.owner_name, "day": f"{action.day:%d-%m-%Y}"}
