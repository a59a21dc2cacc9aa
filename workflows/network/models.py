"""The network. Its keys are the railway's own codes, so a ledger entry names things as staff do."""

from django.db import models
from django.utils.translation import get_language

from workflows.wording import Terms, joined, lowered, say

UNLISTED = "?"


def place_of(ref: str) -> str:
    return ref.partition("/")[0]


def name_of(ref: str) -> str:
    return ref.partition("/")[2]


def is_unlisted(ref: str) -> bool:
    return name_of(ref).startswith(UNLISTED)


class Division(models.Model):
    code = models.CharField(primary_key=True, max_length=10)
    escalation = models.JSONField(default=dict, blank=True, help_text="Minutes, where they are not the default")
    morning_hour = models.PositiveSmallIntegerField(default=7, help_text="When the morning position is emailed")
    morning_sent = models.DateField(null=True, help_text="The last day on which it was")
    repeat_hours = models.PositiveSmallIntegerField(default=72, help_text="Gear that fails again so soon is a repeater")
    repeat_count = models.PositiveSmallIntegerField(default=3, help_text="And so is gear that fails this often")
    repeat_days = models.PositiveSmallIntegerField(default=30, help_text="Within this many days")
    long_detention = models.PositiveSmallIntegerField(
        default=60, help_text="Trains detained for so many minutes in all, under one memo, open an investigation"
    )
    overdue_at = models.JSONField(
        default=list, help_text="Stations with overdue work under a circular, when last swept"
    )
    review_days = models.PositiveSmallIntegerField(default=30, help_text="A register unreviewed for longer is overdue")
    on_paper = models.JSONField(default=list, blank=True, help_text="The groups of kinds that it has switched off")

    def __str__(self) -> str:
        return self.code


class Interlocking(Terms):
    MECHANICAL = "mechanical"
    PANEL = "panel"
    ROUTE_RELAY = "route_relay"
    ELECTRONIC = "electronic"
    ELECTRONIC_WIRING = "electronic_wiring", "Electronic, being wired"
    NONE = "none", "Not interlocked"


class Station(models.Model):
    code = models.CharField(primary_key=True, max_length=10)
    name = models.CharField(max_length=100)
    name_hi = models.CharField(max_length=100, blank=True)
    division = models.ForeignKey(Division, models.PROTECT, related_name="stations")
    latitude = models.FloatField(null=True, blank=True)
    longitude = models.FloatField(null=True, blank=True)
    interlocking = models.CharField(max_length=20, choices=Interlocking, blank=True)
    posts = models.JSONField(default=list, blank=True)
    gradient_exempt = models.BooleanField(default=False)
    phone = models.CharField(max_length=40, blank=True)

    def __str__(self) -> str:
        return f"{self.called} ({self.code})"

    @property
    def called(self) -> str:
        """Its name in the reader's language."""
        return (get_language() == "hi" and self.name_hi) or self.name


class Working(Terms):
    ABSOLUTE = "absolute", "Absolute block"
    AUTOMATIC = "automatic", "Automatic block"
    IBS_COMMON = "ibs_common", "Intermediate block, common overlap"
    IBS_SEPARATE = "ibs_separate", "Intermediate block, separate overlap"


class Section(models.Model):
    code = models.CharField(primary_key=True, max_length=21)
    from_station = models.ForeignKey(Station, models.PROTECT, related_name="+")
    to_station = models.ForeignKey(Station, models.PROTECT, related_name="+")
    working = models.CharField(max_length=20, choices=Working)
    tracks = models.PositiveSmallIntegerField(
        default=1, help_text="1 or 2. One is the safe side, where it is not known"
    )

    def __str__(self) -> str:
        return self.code

    @property
    def ends(self) -> list[str]:
        return [self.from_station_id, self.to_station_id]

    def other_end(self, station: str) -> str:
        return self.to_station_id if station == self.from_station_id else self.from_station_id

    @property
    def is_automatic(self) -> bool:
        return self.working == Working.AUTOMATIC

    @property
    def has_intermediate_block(self) -> bool:
        return self.working in (Working.IBS_COMMON, Working.IBS_SEPARATE)


class GearKind(Terms):
    POINT = "point"
    SIGNAL = "signal"
    AUTO_SIGNAL = "auto_signal", "Automatic signal"
    GATE_SIGNAL = "gate_signal", "Semi-automatic gate signal"
    MODIFIED_AUTO_SIGNAL = "modified_auto_signal", "Modified automatic signal"
    IBS_SIGNAL = "ibs_signal", "Intermediate block signal"
    TRACK_CIRCUIT = "track_circuit", "Track circuit"
    AXLE_COUNTER = "axle_counter", "Axle counter"
    GATE = "gate"
    CRANK_HANDLE = "crank_handle", "Crank handle"
    BLOCK_INSTRUMENT = "block_instrument", "Block instrument"
    RELAY_ROOM = "relay_room", "Relay room"
    COUNTER = "counter", "Emergency counter"
    OTHER = "other", "Other gear"


AUTOMATIC_SIGNALS = (GearKind.AUTO_SIGNAL, GearKind.GATE_SIGNAL, GearKind.MODIFIED_AUTO_SIGNAL)
SIGNALS = (GearKind.SIGNAL, GearKind.IBS_SIGNAL, *AUTOMATIC_SIGNALS)
# Each has a register of its own. No route lists them, and no yard draws them.
OFF_THE_LINE = (GearKind.RELAY_ROOM, GearKind.COUNTER)


class Position(Terms):
    NORMAL = "normal"
    REVERSE = "reverse"


class Gear(models.Model):
    ref = models.CharField(primary_key=True, max_length=62, help_text="PLACE/NAME")
    place = models.CharField(max_length=21, db_index=True, help_text="A station's code, or a section's")
    kind = models.CharField(max_length=24, choices=GearKind)
    description = models.CharField(max_length=200, blank=True)
    crossover = models.CharField(max_length=40, blank=True, help_text="Shared by the ends that move together")
    signal = models.CharField(max_length=62, blank=True, help_text="The signal that an axle counter controls")
    towards = models.CharField(max_length=10, blank=True, help_text="The station in advance of a signal")
    retired = models.BooleanField(default=False, help_text="It stays on old records, and no new one can name it")
    make = models.CharField(max_length=100, blank=True)
    installed = models.DateField(null=True, blank=True)
    asset_code = models.CharField(max_length=40, blank=True)

    def __str__(self) -> str:
        return self.name if self.kind == GearKind.OTHER else joined([lowered(self.get_kind_display()), self.name])

    @property
    def name(self) -> str:
        return name_of(self.ref)


class Route(models.Model):
    ref = models.CharField(primary_key=True, max_length=62, help_text="STATION/NAME")
    station = models.ForeignKey(Station, models.PROTECT, related_name="+")
    signal = models.CharField(max_length=62)
    line = models.CharField(max_length=100)
    line_number = models.PositiveSmallIntegerField(null=True, blank=True)
    normal = models.JSONField(default=list, blank=True)
    reverse = models.JSONField(default=list, blank=True)
    other_gear = models.JSONField(default=list, blank=True)
    section = models.ForeignKey(Section, models.PROTECT, null=True, blank=True, related_name="+")

    def __str__(self) -> str:
        return say("{signal} to {line}", signal=name_of(self.signal), line=self.line)

    @property
    def name(self) -> str:
        return name_of(self.ref)

    @property
    def points(self) -> dict[str, str]:
        """Each point end that the route lists, with the position that it needs."""
        return dict.fromkeys(self.normal, "normal") | dict.fromkeys(self.reverse, "reverse")
