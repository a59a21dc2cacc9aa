"""One train under a suspension: Form T/D 912 in an automatic section, and else T/C 1425 (Up) or T/D 1425 (Down).

GR 14.13 and 14.25 order it. The detail is South Central Railway's: its SR 9.12.2(A), and its Block Working Manual.
"""

from workflows.procedures.ticket.record import Ticket
from workflows.procedures.ticket.terms import ARRIVED, ASKED, ENTERED, GRANTED, RETURNED, UpOrDown

__all__ = ["ARRIVED", "ASKED", "ENTERED", "GRANTED", "RETURNED", "Ticket", "UpOrDown"]
