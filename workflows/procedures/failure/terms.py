"""The failure memo's states and lists."""

from django.db import models

ISSUED, ACKNOWLEDGED, RECTIFIED = OPEN = ("issued", "acknowledged", "rectified")
CLOSED, CANCELLED = "closed", "cancelled"


class Symptom(models.TextChoices):
    NO_INDICATION = "no_indication", "No indication, or flashing"
    WILL_NOT_CLEAR = "will_not_clear", "Will not come OFF"
    BLANK = "blank", "Blank"
    FLICKERING = "flickering", "Flickering"
    SHOWS_OCCUPIED = "shows_occupied", "Shows occupied"
    DAMAGED = "damaged", "Damaged"
    STUCK_OFF = "stuck_off", "Stuck at OFF"
    WRONG_INDICATION = "wrong_indication", "Wrong indication"
    OTHER = "other", "Other"


UNSAFE = (Symptom.STUCK_OFF, Symptom.WRONG_INDICATION)


class Cause(models.TextChoices):
    RELAY = "relay"
    CABLE = "cable"
    POWER = "power", "Power supply"
    FUSE = "fuse"
    LAMP = "lamp"
    POINT_MACHINE = "point_machine", "Point machine"
    TRACK_CIRCUIT = "track_circuit", "Track circuit"
    AXLE_COUNTER = "axle_counter", "Axle counter"
    BLOCK_INSTRUMENT = "block_instrument", "Block instrument"
    INTERLOCKING = "interlocking"
    GATE = "gate"
    LIGHTNING = "lightning"
    MISCREANT = "miscreant"
    WORKMANSHIP = "workmanship"
    SELF_RESTORED = "self_restored", "Came right by itself"
    OTHER = "other"


class Department(models.TextChoices):
    SIGNAL = "signal"
    ENGINEERING = "engineering"
    ELECTRICAL = "electrical"
    OPERATING = "operating"
    OUTSIDE = "outside"
