"""Compliance with circulars: what was observed, and the result by the rule in force on the day."""

from workflows.procedures.inspection.checks import CHECKS, Check
from workflows.procedures.inspection.record import RECORDED, RETURNED, VERIFIED, Inspection
from workflows.procedures.inspection.terms import CheckName, Result

__all__ = ["CHECKS", "RECORDED", "RETURNED", "VERIFIED", "Check", "CheckName", "Inspection", "Result"]
