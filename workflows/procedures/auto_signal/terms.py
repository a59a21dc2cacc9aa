"""The case's states and causes."""

from workflows.wording import Terms, say

OBSERVED, WAITING, MAINTENANCE_DUE, RESET_DUE, UNRESOLVED = BEFORE_FAILURE = (
    "observed",
    "waiting_for_train",
    "maintenance_due",
    "reset_due",
    "unresolved",
)
FAILED, FUSES_OUT, RESET_REQUESTED, SECTION_CLEAR, REAR_CLEAR, FUSES_IN = IN_FAILURE = (
    "failed",
    "fuses_out",
    "reset_requested",
    "section_clear",
    "rear_clear",
    "fuses_in",
)
NO_FAULT, CLEARED, RESTORED, CANCELLED = ENDED = ("no_fault", "cleared", "restored", "cancelled")

WORDS = {
    OBSERVED: "Seen at ON",
    WAITING: "Waiting for a train",
    MAINTENANCE_DUE: "Maintenance due",
    RESET_DUE: "Reset due",
    UNRESOLVED: "Unresolved",
    FAILED: "Failed",
    FUSES_OUT: "Fuses out",
    RESET_REQUESTED: "Reset requested",
    SECTION_CLEAR: "Section shows clear",
    REAR_CLEAR: "No train in rear",
    FUSES_IN: "Fuses in",
    NO_FAULT: "No fault",
    CLEARED: "Cleared",
    RESTORED: "Restored",
    CANCELLED: "Cancelled",
}


class Why(Terms):
    TRAIN_AHEAD = "train_ahead", say("A train is ahead")
    MAIN = "main", say("Main track section failed")
    STANDBY = "standby", say("Standby track section failed")
    BOTH = "both", say("Both track sections failed")
    OTHER_GEAR = "other_gear", say("Other gear")
