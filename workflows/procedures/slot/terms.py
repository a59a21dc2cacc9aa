"""A slot's states and limits."""

from datetime import timedelta

from workflows.procedures.lines import SCR

REQUESTED, APPROVED, DUE, TAKEN = STANDING = ("requested", "approved", "due", "taken")
USED, UNUSED, UNANSWERED, REFUSED, WITHDRAWN = ENDED = ("used", "unused", "unanswered", "refused", "withdrawn")
AHEAD = (REQUESTED, APPROVED, DUE)

# That zone has Control name a slot, and has its officers sign a schedule for anything longer than an hour.
SOURCE = f"{SCR} Appendix XIII para 5"
CONTROLLERS_MINUTES = 60
# Longer work needs temporary working instructions there, which are not made here.
LONGEST = timedelta(days=1)

# These three are ours. An approved slot is on the desks from shortly before its start until some time after its end.
SHORTLY = timedelta(minutes=30)
LINGERS = timedelta(hours=2)
FURTHEST = timedelta(days=366)
