"""The investigation's states and lists, and the lines that it keeps of its actions and its memos."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

from workflows import clock
from workflows.staff.models import Role
from workflows.wording import Terms, joined, say

OPEN, FOUND = UNDER_WAY = ("open", "found")
CLOSED, DISMISSED = "closed", "dismissed"
# In any other state it has no findings, or they were sent back or dismissed.
FINDINGS_STAND = (FOUND, CLOSED)
# The states in which it has something to tell whoever attends its gear.
TELLING = (*UNDER_WAY, CLOSED)
# A failure so soon after its closing is shown against an investigation.
WATCHED_FOR = timedelta(days=30)
# Those who may own an action, and who are shown what was tried.
ENGINEERS = (Role.MAINTAINER, Role.SUPERVISOR, Role.OFFICER)


class Ground(Terms):
    """Why a memo calls for an investigation."""

    UNSAFE_SIDE = "unsafe_side", say("Unsafe side")
    REPEATER = "repeater", say("Repeater")
    LONG_DETENTION = "long_detention", say("Long detention")


def in_words(grounds: Sequence[str]) -> str:
    return joined((Ground(each).label for each in grounds), ", ")


class Memo(NamedTuple):
    """A record that an investigation takes in, as it stood when it was last weighed."""

    number: str
    began_at: str
    grounds: Sequence[str] = ()
    cancelled: bool = False

    @property
    def began(self) -> datetime:
        return clock.parse(self.began_at)

    @property
    def why(self) -> str:
        return in_words(self.grounds)


class Standing(Terms):
    PENDING = "pending", say("Still to do")
    DONE = "done", say("Done")
    DROPPED = "dropped", say("Dropped")


class Action(NamedTuple):
    """Something to be done. It has no `owner` once they have left, though it keeps their name."""

    number: int
    what: str
    owner: str
    owner_name: str
    owner_role: str
    due_on: str
    standing: str = Standing.PENDING.value
    settled_at: str = ""
    note: str = ""
    times_put_off: int = 0

    @property
    def day(self) -> date:
        return date.fromisoformat(self.due_on)

    @property
    def is_pending(self) -> bool:
        return self.standing == Standing.PENDING

    @property
    def standing_words(self) -> str:
        return Standing(self.standing).label

    def is_overdue(self, today: date) -> bool:
        return self.is_pending and self.day < today
