"""Deciding a step. Nothing here touches the database or the clock."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from typing import Any

from workflows import clock
from workflows.engine.act import CLOCKS_MAY_DIFFER, Act, within_its_minute
from workflows.engine.actor import STATION_MASTER, Actor
from workflows.engine.inputs import Inputs, is_blank
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import STALE, WRONG_ROLE, WRONG_STATE, Refused
from workflows.engine.rules import Rule
from workflows.engine.situation import Situation
from workflows.engine.steps import Step
from workflows.wording import joined, listed, say

Follower = Callable[[Act], None]

# In place of a state, for `follows`: any step that leaves the state as it was, such as a correction.
SAME_STATE = ""

_followers: dict[tuple[str, str], list[Follower]] = defaultdict(list)


def follows(kind: type[Procedure], *states: str) -> Callable[[Follower], Follower]:
    """React, in the same transaction, when a record of another kind reaches one of these states."""

    def register(follower: Follower) -> Follower:
        for state in states:
            _followers[kind.KIND, state].append(follower)
        return follower

    return register


def rules_of(step: Step) -> list[Rule]:
    return step.all_rules


def begin(
    record: Procedure, step: Step, actor: Actor, data: Mapping[str, Any], situation: Situation, now: datetime
) -> Act:
    return Act(record, step, actor, situation, now, relayed=step.relayable and not is_blank(data.get("relayed_from")))


def admit(act: Act, data: Mapping[str, Any]) -> None:
    """Check role, version, state and inputs, in the order that the API promises, and fill in the act."""
    record, step = act.record, act.step
    if step.opens:
        if not any(role in party.roles for party in step.by for role in act.actor.roles):
            who = listed((party.name for party in step.by), "or")
            raise Refused(WRONG_ROLE, say("Only {who} can open this kind of record.", who=who))
        _read(act, data)
        record.locate(act)
        act.reach()
        cast(act)
        return
    cast(act)
    _check_version(record, data.get("version"))
    if not record.state_allows(step):
        raise Refused(
            WRONG_STATE,
            say(
                "“{label}” is not possible now. {number}: {state_words}.",
                label=step.label,
                number=record.number,
                state_words=record.state_words,
            ),
        )
    _read(act, data)


def decide(act: Act) -> list[Act]:
    """Hold an admitted act against its rules and perform it, with all that follows from it."""
    act.obey()
    act.perform()
    for done in act.trail:  # It grows as followers cause steps.
        done.record.follow_up(done)
        for follower in _followers.get((done.record.kind, done.changes.get("state", SAME_STATE)), ()):
            follower(done)
    return act.trail


def open_to(record: Procedure, actor: Actor, situation: Situation, now: datetime) -> Iterator[Act]:
    """An empty act for each step that this person's role and the record's state allow."""
    for step in record.steps.values():
        if record.state_allows(step):
            for relayed in (False, True)[: 1 + step.relayable]:
                act = Act(record, step, actor, situation, now, relayed=relayed)
                if _find_party(act):
                    yield act
                    break


def foresee(act: Act) -> list[Refused]:
    """The refusals that an act would meet with nothing typed. Those with no way out come first."""
    refusals = [each.refusal(act) for each in rules_of(act.step) if not each.on_input]
    return sorted(filter(None, refusals), key=lambda refusal: bool(refusal.way_out))


def _find_party(act: Act) -> bool:
    if act.relayed and not STATION_MASTER.role_of(act.actor, act.record):
        act.relayed = False
    for party in (STATION_MASTER,) if act.relayed else act.step.by:
        if role := party.role_of(act.actor, act.record):
            act.party, act.role = party, role
            return True
    return False


def cast(act: Act) -> None:
    """Settle which party the actor is to this step, or refuse them."""
    if not _find_party(act):
        message = say(
            "This step is for {items}.", items=listed((party.describe(act.record) for party in act.step.by), "or")
        )
        if act.step.relayable and STATION_MASTER.role_of(act.actor, act.record):
            message = joined([message, say("To record it from a call, say who told you (relayed_from).")])
        raise Refused(WRONG_ROLE, message)


def _check_version(record: Procedure, version: object) -> None:
    if is_blank(version):
        return
    if type(version) is not int:
        raise Refused.invalid(version=say("This must be a whole number."))
    if version != record.version:
        raise Refused(
            STALE, say("{number} has changed since you read it. Read it again before you act.", number=record.number)
        )


def _read(act: Act, data: Mapping[str, Any]) -> None:
    act.stated = Inputs(act.step.inputs(act.relayed), data, act).stated()
    if "at" in act.stated:
        act.at = _checked_time(act, clock.parse(act.stated.pop("at")))
    if act.step.settles:
        act.step.settles(act)


def _checked_time(act: Act, at: datetime) -> datetime:
    if at > act.now + CLOCKS_MAY_DIFFER:
        raise Refused.invalid(
            at=say(
                "{time} is in the future. It is now {other_time}.", time=clock.show(at), other_time=clock.show(act.now)
            )
        )
    if act.step.opens:
        return at
    began_at = act.record.began_at
    at = within_its_minute(at, act.record.last_at, began_at)
    # An opening that lies in the future was timed by a clock that has since been put back, and bounds nothing.
    if at < began_at <= act.now + CLOCKS_MAY_DIFFER:
        raise Refused.invalid(at=say("This is before the record's opening, {time}.", time=clock.show(began_at)))
    return at
