"""Declaring a trial."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from django.core import checks
from django.core.checks.registry import registry

from railway_ops.web.reaching import why_not

Findings = Iterator[checks.CheckMessage]
Function = Callable[[], Findings]

# The tag of those that can be tried though the database, the data folder or the keys cannot be used.
STANDALONE = "standalone"
# In seconds, for each answer.
TIMEOUT = 5


@dataclass(frozen=True)
class Trial:
    title: str
    tag: str
    applies: Callable[[], object]


TRIALS: list[Trial] = []


def trial(
    title: str, tag: str, *, when: Callable[[], object] = lambda: True, is_standalone: bool = False
) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        def check(**options: Any) -> list[checks.CheckMessage]:
            findings = list(function()) if when() else []
            for each in findings:
                each.obj, each.id = title, f"railway_ops.{tag}.{each.id}"
            return findings

        TRIALS.append(Trial(title, tag, when))
        checks.register(check, tag, *[STANDALONE] * is_standalone, deploy=True)
        return function

    return register


def overview() -> str:
    """So that silence about a thing is not taken for its being well, when it was never tried."""
    tried = {each.title for each in TRIALS if each.applies()}
    ours = {STANDALONE, checks.Tags.security, checks.Tags.async_support, *(each.tag for each in TRIALS)}
    everyday = registry.tags_available()
    lines = {
        "Trying": tried,
        "And these, if they are set up": registry.tags_available(deployment_checks=True) - everyday - ours,
        "Not set up, or never started": {each.title for each in TRIALS} - tried,
    }
    return "\n".join(f"{heading}: {', '.join(sorted(names))}." for heading, names in lines.items() if names)


def cause(error: Exception) -> str:
    return why_not(error) or f"it could not be reached ({type(error).__name__})"
