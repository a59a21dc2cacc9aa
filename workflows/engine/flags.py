from django.db import models


class Flag(models.TextChoices):
    """Something irregular or notable about a record. A flag is never taken off."""

    LATE_ENTRY = "late-entry", "Entered late"
    TIME_OUT_OF_ORDER = "time-out-of-order", "Times out of order"
    FROM_PAPER = "from-paper", "From paper"
    RELAYED = "relayed", "Relayed by the SM"
    OUT_OF_ORDER = "out-of-order", "A step was skipped, with a reason"
    UNLISTED_GEAR = "unlisted-gear", "Gear not on the list"
    UNSAFE_SIDE = "unsafe-side", "Unsafe-side failure"
    NO_OBSTRUCTION_FOUND = "no-obstruction-found", "No obstruction found"
    NO_DISCONNECTION = "no-disconnection", "Rectified without a disconnection"
    OVERRUN = "overrun", "Ran over its time"
    ROUTE_CHANGED = "route-changed", "A point on its route has since given trouble"
    NOT_RECEIVED = "not-received", "The train passed with no receipt"
    OVER_SPEED = "over-speed", "Over the speed allowed"
    FUSES_NOT_REMOVED = "fuses-not-removed", "Worked on with the fuses in"
    PROLONGED_FAILURE = "prolonged-failure", "Every signal one way has failed"
    COUNTER_MISMATCH = "counter-mismatch", "The counter did not tally"
