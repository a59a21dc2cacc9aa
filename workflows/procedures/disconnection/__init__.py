"""Form S&T (T/351), first half (GR 3.51(3); JPO 04/2009 para 4; JPO 02/2024 step 7)."""

from workflows.procedures.disconnection.notice import Disconnection, worked_under
from workflows.procedures.disconnection.rules import certificate_in_force, not_under_test, nothing_touched
from workflows.procedures.disconnection.terms import (
    ALLOWED,
    IN_HAND,
    OFFERED,
    PAUSED,
    RECONNECTED,
    REFUSED,
    REQUESTED,
    WITHDRAWN,
    WORKING,
)

__all__ = [
    "ALLOWED",
    "IN_HAND",
    "OFFERED",
    "PAUSED",
    "RECONNECTED",
    "REFUSED",
    "REQUESTED",
    "WITHDRAWN",
    "WORKING",
    "Disconnection",
    "certificate_in_force",
    "not_under_test",
    "nothing_touched",
    "worked_under",
]
