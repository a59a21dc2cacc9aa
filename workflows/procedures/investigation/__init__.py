"""An investigation of gear that repeats, fails on the unsafe side or detains trains. All its rules are ours."""

from workflows.procedures.investigation.record import Investigation
from workflows.procedures.investigation.terms import CLOSED, DISMISSED, FOUND, OPEN, Ground

__all__ = ["CLOSED", "DISMISSED", "FOUND", "OPEN", "Ground", "Investigation"]
