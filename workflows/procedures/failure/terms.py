"""The failure memo's states and lists."""

from typing import Any

from workflows.wording import Terms, labels, say

ISSUED, ACKNOWLEDGED, RECTIFIED = OPEN = ("issued", "acknowledged", "rectified")
CLOSED, CANCELLED = "closed", "cancelled"


def with_a_maintainer(memo: Any) -> bool:
    """Someone has acknowledged it, or the memo that it was carried over from."""
    return bool(memo.state == ACKNOWLEDGED or (memo.state == ISSUED and memo.attended))


class Symptom(Terms):
    NO_INDICATION = "no_indication", say("No indication, or flashing")
    WILL_NOT_CLEAR = "will_not_clear", say("Will not come OFF")
    BLANK = "blank", say("No light")
    FLICKERING = "flickering", say("Flickering")
    SHOWS_OCCUPIED = "shows_occupied", say("Shows occupied")
    WILL_NOT_CLOSE = "will_not_close", say("Boom will not close")
    WILL_NOT_OPEN = "will_not_open", say("Boom will not open")
    DAMAGED = "damaged", say("Damaged")
    STUCK_OFF = "stuck_off", say("Stuck at OFF")
    WRONG_INDICATION = "wrong_indication", say("Wrong indication")
    OTHER = "other", say("Other")


UNSAFE = (Symptom.STUCK_OFF, Symptom.WRONG_INDICATION)


class Cause(Terms):
    RELAY = "relay"
    CABLE = "cable"
    POWER = "power", say("Power supply")
    FUSE = "fuse"
    LAMP = "lamp"
    POINT_MACHINE = "point_machine", say("Point machine")
    TRACK_CIRCUIT = "track_circuit", say("Track circuit")
    AXLE_COUNTER = "axle_counter", say("Axle counter")
    BLOCK_INSTRUMENT = "block_instrument", say("Block instrument")
    INTERLOCKING = "interlocking"
    GATE = "gate"
    LIGHTNING = "lightning"
    MISCREANT = "miscreant"
    WORKMANSHIP = "workmanship"
    SELF_RESTORED = "self_restored", say("Came right by itself")
    OTHER = "other"


class Department(Terms):
    SIGNAL = "signal"
    ENGINEERING = "engineering"
    ELECTRICAL = "electrical"
    OPERATING = "operating"
    OUTSIDE = "outside"


SYMPTOMS, CAUSES, DEPARTMENTS = labels(Symptom), labels(Cause), labels(Department)
# Each part of a failure's time: its words, and the columns between which it runs.
STAGES = {
    "answering": (
        say("Answering: from the failure to the Maintainer’s acknowledgement"),
        "began_at",
        "acknowledged_at",
    ),
    "travelling": (say("Travelling: from that to their arrival"), "acknowledged_at", "arrived_at"),
    "repairing": (say("Repairing: from their arrival to the rectification"), "arrived_at", "rectified_at"),
    "out": (say("Out of use: from the failure to the SM’s test"), "began_at", "closed_at"),
}


def department_of(department: str, cause: str, imported: bool) -> str:
    """A live memo's department is only a default until the Maintainer has given a cause."""
    return department if cause or imported else ""
