"""Saying no, and saying what to do instead."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from workflows.wording import joined, say

NOT_FOUND = "not-found"
WRONG_ROLE = "wrong-role"
STALE = "stale"
WRONG_STATE = "wrong-state"
INVALID = "invalid"
WRONG_PIN = "wrong-pin"
KEY_REUSED = "key-reused"


@dataclass(frozen=True)
class Lead:
    """Where to go next: a record, one of its steps, or a new record of a kind with some fields filled."""

    label: str
    number: str = ""
    step: str = ""
    kind: str = ""
    given: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def to(cls, number: str) -> Self:
        return cls(say("Open {number}", number=number), number)


@dataclass
class Refused(Exception):
    code: str
    message: str
    source: str = ""
    fields: dict[str, list[str]] = field(default_factory=dict)
    lead: Lead | None = None
    rule: str = ""
    way_out: str = ""
    step: str = ""

    def __str__(self) -> str:
        return str(self.message)

    @property
    def in_rulebook(self) -> str:
        """The entry that explains it. Bad input and a missing record break no rule."""
        return self.rule or ("" if self.code not in (WRONG_ROLE, STALE, WRONG_STATE, WRONG_PIN) else self.code)

    @classmethod
    def invalid(cls, /, **causes: str) -> Self:
        message = joined(joined([name, cause], ": ") for name, cause in causes.items())
        return cls(INVALID, message, fields={name: [cause] for name, cause in causes.items()})

    @classmethod
    def stale_timer(cls) -> Self:
        return cls(WRONG_STATE, say("The record has moved on since this timer was set."))

    @classmethod
    def not_found(cls) -> Self:
        return cls(NOT_FOUND, say("There is no such record, or it is not yours to see."))
