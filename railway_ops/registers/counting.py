"""What the registers and the office's figures count alike."""

from collections.abc import Iterable, Mapping
from typing import Any

from workflows.wording import say

Detentions = Iterable[Mapping[str, Any]]
# Each part of a failure's time: its words, and the columns between which it runs.
STAGES = {
    "answering": (
        say("Answering: from the failure to the Maintainer’s acknowledgement"),
        "began_at",
        "acknowledged_at",
    ),
    "travelling": (say("Travelling: from that to their arrival"), "acknowledged_at", "arrived_at"),
    "repairing": (say("Repairing: from their arrival to the rectification"), "arrived_at", "rectified_at"),
    "out": (say("Out of use: from the failure to the SM’s test"), "began_at", "closed_at"),
}


def trains_detained(detentions: Detentions) -> int:
    """An old register may give several trains against one figure."""
    return sum(each.get("trains", 1) for each in detentions)


def minutes_detained(detentions: Detentions) -> int:
    return sum(each["minutes"] or 0 for each in detentions)


def department_of(department: str, cause: str, imported: bool) -> str:
    """A live memo's department is only a default until the Maintainer has given a cause."""
    return department if cause or imported else ""
