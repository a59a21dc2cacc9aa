"""When a step of the key register is refused."""

from typing import TYPE_CHECKING

from workflows.engine.act import Act
from workflows.engine.flags import Flag
from workflows.engine.models import Held
from workflows.engine.refusals import Lead
from workflows.engine.rules import Objection, rule
from workflows.engine.situation import numbers
from workflows.procedures import readings
from workflows.procedures.relay_room.terms import GIVEN_BACK, SCR
from workflows.wording import say

if TYPE_CHECKING:
    from workflows.procedures.relay_room.key import RelayRoom


@rule("already-open", id="relay_room.one_at_a_time")
def one_at_a_time(key: "RelayRoom", act: Act) -> Objection | None:
    """A relay room's key is asked for, or out, under one entry at a time."""
    if held := act.held(Held.KEY_WANTED):
        message = say("{about}: {numbers} is still open.", about=key.about, numbers=numbers(held))
        return Objection(message, Lead.to(held[0].number))
    return None


@rule("identity-first", f"{SCR}, paras 2.1 to 2.3 and 5.1", id="relay_room.identity_checked", on_input=True)
def identity_checked(key: "RelayRoom", act: Act) -> Objection | None:
    """The SM checks the identity card of whoever takes the key, and refuses anyone who is not authorised."""
    if not act["identity_checked"]:
        message = say("{about}: see their identity card first. Refuse anyone who is not authorised.", about=key.about)
        return Objection(message, key.lead("refuse"))
    return None


@rule(
    "counter-mismatch",
    id="relay_room.follows_last_reading",
    on_input=True,
    waiver_flag=Flag.COUNTER_MISMATCH,
    rechecks=("counter_before",),
)
def follows_last_reading(key: "RelayRoom", act: Act) -> Objection | None:
    """The counter on the key's box reads what it last read, or the difference is explained."""
    return readings.not_as_last_read(key, act)


@rule(
    "counter-mismatch",
    f"{SCR}, para 2.4",
    id="relay_room.goes_up_by_one",
    on_input=True,
    waiver_flag=Flag.COUNTER_MISMATCH,
    rechecks=("counter_before", "counter_after"),
)
def goes_up_by_one(key: "RelayRoom", act: Act) -> Objection | None:
    """Taking out the key moves the counter on its box on by one."""
    return readings.not_one_more(key, act["counter_before"], act["counter_after"])


@rule(
    "lock-first",
    f"{SCR}, paras 3.3, 4.2 and 5.2",
    id="relay_room.locked_up",
    on_input=True,
    waiver_flag=Flag.LEFT_UNLOCKED,
)
def locked_up(key: "RelayRoom", act: Act) -> Objection | None:
    """A relay room is closed and locked before its key goes back, or the reason is given."""
    if not act["locked"]:
        return Objection(
            say("{about}: close and lock it before you give the key back.", about=key.about),
            way_out=say("If it cannot be locked, say why; the record is then flagged."),
        )
    return None


@rule("give-back-first", f"{SCR}, paras 3.3, 4.2 and 5.2", id="relay_room.given_back", waiver_flag=Flag.OUT_OF_ORDER)
def given_back(key: "RelayRoom", act: Act) -> Objection | None:
    """The Maintainer signs for the key's return before the SM does, or the reason is given."""
    if key.state != GIVEN_BACK:
        return Objection(
            say("{about}: the Maintainer has not signed to give the key back.", about=key.about),
            way_out=say("If you have the key all the same, say how; the record is then flagged."),
        )
    return None
