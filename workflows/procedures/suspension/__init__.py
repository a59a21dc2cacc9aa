"""Working a section by telephone (GR 9.12, 14.13 and 14.14).

The detail is South Central Railway's: its SR 9.12.2(A), and its Block Working Manual, Part C, 8.3 to 8.11.
"""

from workflows.procedures.suspension.record import Suspension
from workflows.procedures.suspension.terms import PROPOSED, RESUMED, RESUMING, SUSPENDED, Means, Reason

__all__ = ["PROPOSED", "RESUMED", "RESUMING", "SUSPENDED", "Means", "Reason", "Suspension"]
