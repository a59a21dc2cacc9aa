"""The failure memo (GR 3.68, 3.76, 3.77; JPO 04/2009; JPO 02/2024 steps 6, 12 and 13)."""

from workflows.procedures.failure.memo import Failure
from workflows.procedures.failure.terms import CLOSED, ISSUED, RECTIFIED, Cause, Department, Symptom

__all__ = ["CLOSED", "ISSUED", "RECTIFIED", "Cause", "Department", "Failure", "Symptom"]
