"""The tables that every kind of record shares."""

from collections.abc import Collection, Iterable
from typing import Any, Self

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django_fsm import FSMField

from workflows import clock
from workflows.network.models import Station
from workflows.staff.models import Role
from workflows.wording import WordsField, from_json

NEW = "new"


class Record(models.Model):
    """What a desk, a register or a search needs of any record. Each kind's own table sits on top of it."""

    kind = models.CharField(max_length=20)
    station = models.ForeignKey(Station, models.PROTECT, related_name="+", db_index=False)
    year = models.PositiveSmallIntegerField()
    serial = models.PositiveIntegerField()
    imported = models.BooleanField(default=False, help_text="From an old register, and numbered in a series apart")
    number = models.CharField(max_length=40, unique=True)
    state = FSMField(default=NEW, protected=True)
    version = models.PositiveIntegerField(default=0)
    flags = models.JSONField(default=list)
    about = models.TextField(help_text="Its gear or its train, in words")
    about_words = models.JSONField(default=str, help_text="How `about` was made, for saying it in another language")
    covers = models.JSONField(default=list, help_text="Its gear, with both ends of each crossover")
    stations = models.JSONField(default=list, help_text="The stations that see it, its own first")
    shown_to = models.CharField(max_length=60, blank=True, db_index=True, help_text="An outsider who sees it")
    linked = models.JSONField(default=list, help_text="The numbers of related records")
    authors = models.JSONField(default=dict, help_text="Who last took each step")
    signers = models.JSONField(default=dict, help_text="The side on which each user has signed")
    signed_by = models.JSONField(default=dict, help_text="The name of whoever last signed each step")
    advised = models.JSONField(default=list, help_text="Each addressee so far, as role, station and user")
    detentions = models.JSONField(default=list)
    attachments = models.JSONField(default=list, help_text="Each photograph or scan, with its SHA-256")
    rung = models.JSONField(default=dict, help_text="When the SM last rang each station that had nobody on duty")
    escalated = models.JSONField(default=list, help_text="The escalations that have fired")
    rounds = models.JSONField(default=dict, help_text="How often each escalation has begun afresh")
    paper_number = models.CharField(max_length=40, blank=True, db_index=True)
    began_at = models.DateTimeField(help_text="The opening's time as corrected")
    opened_at = models.DateTimeField(help_text="The opening's time as first stated")
    last_at = models.DateTimeField(help_text="The time of the latest step in its table, as corrected")
    ended_at = models.DateTimeField(null=True, help_text="By the server's clock, for the rules")
    finished_at = models.DateTimeField(null=True, help_text="The time of the step that ended it, as corrected")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["station", "kind", "year", "imported", "serial"], name="one_record_a_number"
            )
        ]
        indexes = [
            models.Index(fields=["kind", "id"], name="records_of_a_kind"),
            models.Index(fields=["kind", "began_at", "id", "station"], name="a_register"),
            models.Index(fields=["kind", "state", "began_at", "id", "station"], name="a_register_by_state"),
            models.Index(fields=["station", "kind", "began_at", "id"], name="a_stations_register"),
            models.Index(fields=["station", "kind", "state", "began_at", "id"], name="a_stations_register_by_state"),
            models.Index(fields=["kind", "ended_at"], name="records_by_their_end"),
            models.Index(fields=["kind", "finished_at"], name="records_by_their_finish"),
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def other_ends(self) -> list[str]:
        """The stations that see it, apart from its own. Their SMs act on it as "the other SM"."""
        return list(self.stations[1:])

    @classmethod
    def from_db(cls, *args: Any, **kwargs: Any) -> Self:
        record = super().from_db(*args, **kwargs)
        if record.about == (words := from_json(record.about_words)):
            record.about = words
        return record

    def refresh_from_db(
        self, using: Any = None, fields: Iterable[str] | None = None, from_queryset: Any = None
    ) -> None:
        loaded = (each.attname for each in self._meta.concrete_fields if each.attname in vars(self))
        fields = list(loaded if fields is None else fields)
        if "state" in fields:
            # django-fsm lets a protected state be set only where there is none.
            vars(self).pop("state", None)
        super().refresh_from_db(using, fields, from_queryset)

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        # Only a step sets the state, and a column is empty until the step that fills it.
        empty = (each.name for each in self._meta.concrete_fields if getattr(self, each.attname) in each.empty_values)
        super().clean_fields({"state", *empty, *(exclude or ())})


class Sight(models.Model):
    """An index of `Record.stations`."""

    record = models.ForeignKey(Record, models.PROTECT, related_name="sights")
    station = models.CharField(max_length=10)
    kind = models.CharField(max_length=20)

    class Meta:
        indexes = [models.Index(fields=["station", "kind", "record"], name="records_at_a_station")]

    def __str__(self) -> str:
        return f"{self.station} sees {self.record_id}"


class Cover(models.Model):
    """An index of `Record.covers`: each gear's history."""

    record = models.ForeignKey(Record, models.PROTECT, related_name="cover_rows")
    gear = models.CharField(max_length=80)
    kind = models.CharField(max_length=20)
    opened_at = models.DateTimeField(help_text="As corrected")

    class Meta:
        indexes = [
            models.Index(fields=["gear", "kind", "record"], name="records_of_a_gear"),
            models.Index(fields=["gear", "kind", "opened_at"], name="a_gears_history"),
        ]

    def __str__(self) -> str:
        return f"{self.record_id} covers {self.gear}"


class CorrectedTime(models.Model):
    """An index of the times to which entries have been moved. The ledger's own has them as first stated."""

    record = models.ForeignKey(Record, models.PROTECT, related_name="corrected_times")
    station = models.CharField(max_length=10)
    at = models.DateTimeField()

    class Meta:
        indexes = [models.Index(fields=["station", "at"], name="corrected_times_at_a_station")]

    def __str__(self) -> str:
        return f"{self.record_id} at {self.at}"


class Held(models.TextChoices):
    """What a record can hold. Rules ask for these, so no kind needs to know another."""

    OPEN = "open"
    OUTSTANDING = "outstanding"  # It has ended, but leaves something to do that is handed over with the duty.
    # On a user.
    ON_DUTY = "on_duty"
    CALLED_OUT = "called_out"
    OWED = "owed"  # A task for this user. If no user is named, it is for the role that `detail` names.
    # On gear.
    SUSPECT = "suspect"
    DEFECTIVE = "defective"
    ASKED_FOR = "asked_for"
    DISCONNECTED = "disconnected"
    WORKED_ON = "worked_on"
    UNDER_TEST = "under_test"
    SECURED = "secured"
    AUTHORISED = "authorised"
    ON_ROUTE = "on_route"  # An authority's signal, gates and track sections. Its points are AUTHORISED.
    RESETTING = "resetting"
    ATTENDED = "attended"  # Staff are at it under a consent, and it stays in service.
    # On a relay room.
    KEY_WANTED = "key_wanted"  # From the asking until the SM has it back, unless it is lost.
    KEY_OUT = "key_out"
    KEY_LOST = "key_lost"
    # On an automatic signal.
    WATCHED = "watched"
    RESET_BARRED = "reset_barred"
    ASPECT_UNVERIFIED = "aspect_unverified"
    FUSES_OUT = "fuses_out"
    # On an approach signal.
    WARNED_OF = "warned_of"
    TRAIN_WARNED = "train_warned"
    # On a section.
    DIRECTION = "direction"
    LINE_CLEAR = "line_clear"
    SUSPENDED = "suspended"
    TICKET = "ticket"
    # On a direction of traffic.
    FIRST_TRAIN = "first_train"


class Hold(models.Model):
    """Kept only while in force, once for each station that sees the record."""

    record = models.ForeignKey(Record, models.PROTECT, related_name="hold_rows")
    station = models.CharField(max_length=10, db_index=True)
    what = models.CharField(max_length=20)
    on = models.CharField(max_length=80, blank=True, db_index=True)
    detail = models.CharField(max_length=100, blank=True)

    def __str__(self) -> str:
        return f"{self.on} {self.what}"


class Advice(models.Model):
    """Word of a step, sent to whoever holds a role at a station, or to one user."""

    record = models.ForeignKey(Record, models.PROTECT, related_name="advices")
    role = models.CharField(max_length=20, choices=Role)
    station = models.CharField(max_length=10)
    user = models.CharField(max_length=60, blank=True)
    step = models.CharField(max_length=40)
    event = models.CharField(max_length=80, blank=True, help_text="What happened, in a few set words")
    text = WordsField()
    urgent = models.BooleanField(default=False)
    sent_at = models.DateTimeField()
    sent_by = models.CharField(max_length=60, blank=True)
    read_at = models.DateTimeField(null=True)
    read_by = models.CharField(max_length=100, blank=True)
    overtaken = models.BooleanField(default=False, help_text="Nobody read it: at `read_at`, it ceased to matter")

    class Meta:
        indexes = [
            models.Index(fields=["role", "station"], condition=models.Q(read_at=None), name="unread_advices"),
            models.Index(fields=["sent_by", "sent_at"], condition=models.Q(read_at=None), name="unread_by_sender"),
        ]

    def __str__(self) -> str:
        return str(self.text)


class Refusal(models.Model):
    """A refused attempt, kept for officers to read."""

    at = models.DateTimeField()
    user = models.CharField(max_length=60)
    name = models.CharField(max_length=100)
    station = models.CharField(max_length=10, blank=True, db_index=True)
    kind = models.CharField(max_length=20)
    number = models.CharField(max_length=40, blank=True)
    step = models.CharField(max_length=40)
    code = models.CharField(max_length=40)
    rule = models.CharField(max_length=80, blank=True)
    source = models.CharField(max_length=100, blank=True)
    message = WordsField()
    stated = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"{self.step}: {self.code}"


class Replay(models.Model):
    """The first success under an idempotency key."""

    user = models.CharField(max_length=60)
    key = models.CharField(max_length=64)
    request = models.CharField(max_length=64, blank=True, help_text="Its SHA-256, where that was kept")
    reply = models.JSONField(encoder=DjangoJSONEncoder)
    at = models.DateTimeField(default=clock.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_reply_a_key")]

    def __str__(self) -> str:
        return self.key
