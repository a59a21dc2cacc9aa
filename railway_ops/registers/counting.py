"""What the registers and the office's figures count alike."""

from collections.abc import Iterable, Mapping
from typing import Any

Detentions = Iterable[Mapping[str, Any]]


def trains_detained(detentions: Detentions) -> int:
    """An old register may give several trains against one figure."""
    return sum(each.get("trains", 1) for each in detentions)


def minutes_detained(detentions: Detentions) -> int:
    return sum(each["minutes"] or 0 for each in detentions)
