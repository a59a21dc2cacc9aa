from workflows.wording import Terms, say


class Flag(Terms):
    """Something irregular or notable about a record. Only `overrun` is ever withdrawn, when later facts disprove it."""

    LATE_ENTRY = "late-entry", say("Entered late")
    TIME_OUT_OF_ORDER = "time-out-of-order", say("Times out of order")
    FROM_PAPER = "from-paper", say("From paper")
    IMPORTED = "imported", say("Imported, and unsigned")
    RELAYED = "relayed", say("Relayed by the SM")
    OUT_OF_ORDER = "out-of-order", say("A step was skipped, with a reason")
    UNLISTED_GEAR = "unlisted-gear", say("Gear not on the list")
    UNSAFE_SIDE = "unsafe-side", say("Unsafe-side failure")
    NO_OBSTRUCTION_FOUND = "no-obstruction-found", say("No obstruction found")
    NO_DISCONNECTION = "no-disconnection", say("Work done without a disconnection")
    OVERRUN = "overrun", say("Ran over its time")
    ROUTE_CHANGED = "route-changed", say("A point on its route has since given trouble")
    NOT_RECEIVED = "not-received", say("The train passed with no receipt")
    OVER_SPEED = "over-speed", say("Over the speed allowed")
    FUSES_NOT_REMOVED = "fuses-not-removed", say("Worked on with the fuses in")
    PROLONGED_FAILURE = "prolonged-failure", say("Every signal one way has failed")
    HANDLE_STILL_OUT = "handle-still-out", say("Released with the crank handle out")
    LINE_NOT_VERIFIED = "line-not-verified", say("Nobody is named as having seen the line clear")
    KEY_STILL_OUT = "key-still-out", say("Accepted with a relay room’s key out")
    LEFT_UNLOCKED = "left-unlocked", say("The relay room was left unlocked")
    COUNTER_MISMATCH = "counter-mismatch", say("The counter did not tally")
