"""A counter cannot be put back, so each reading follows from the last: a reset's, a key's or an emergency one's."""

from typing import ClassVar, NamedTuple

from workflows.engine.act import Act
from workflows.engine.inputs import Prose
from workflows.engine.procedure import KINDS, Procedure
from workflows.engine.rules import Objection
from workflows.engine.situation import Situation
from workflows.network.models import GearKind
from workflows.wording import say

BECAUSE = Prose("Why the counter does not tally", optional=True)
READ_AGAIN = say("Read it again. If it is right, say why; the record is then flagged.")


class ReadsCounters(Procedure):
    READS: ClassVar[GearKind]

    class Meta:
        abstract = True

    def reading_of(self, gear: str) -> int | None:
        """Where this record left the counter of this gear, if it says."""
        raise NotImplementedError

    @property
    def used_unread(self) -> bool:
        """Whether it moved the counter on by one, and nobody read it afterwards."""
        return False


class Reading(NamedTuple):
    value: int
    record: ReadsCounters
    uses_since: int = 0


def last_reading(situation: Situation, gear: str, station: str, before: Procedure | None = None) -> Reading | None:
    """The reading of this gear that this station entered last. With `before`, the last before that record."""
    found = []
    for kind in KINDS.values():
        if issubclass(kind, ReadsCounters) and situation.yard.is_a(gear, kind.READS):
            uses = 0
            for record in situation.archive.latest_first(kind, gear):
                if record.station_id != station or (before is not None and record.pk >= before.pk):
                    continue
                uses += record.used_unread
                if (value := record.reading_of(gear)) is not None:
                    found.append(Reading(value, record, uses))
                    break
    return max(found, key=lambda reading: reading.record.pk, default=None)


def not_as_last_read(record: Procedure, act: Act) -> Objection | None:
    if act["counter_before"] is None:
        return None
    last = last_reading(act.situation, record.covers[0], record.station_id, record if act.corrected_by else None)
    if last is None or last.value + last.uses_since == act["counter_before"]:
        return None
    message = say(
        "{about}: its counter last read {reading}, under {number}, not {counter_before}.",
        about=record.about,
        reading=last.value,
        number=last.record.number,
        counter_before=act["counter_before"],
    )
    if last.uses_since:
        message = say(
            "{about}: its counter last read {reading}, under {number}. With each use since, it should read {expected}.",
            about=record.about,
            reading=last.value,
            number=last.record.number,
            expected=last.value + last.uses_since,
        )
    return Objection(message, way_out=READ_AGAIN)


def not_one_more(record: Procedure, before: int | None, after: int | None) -> Objection | None:
    if before is None or after in (None, before + 1):
        return None
    message = say(
        "{about}: the counter read {counter_before} before, and each use adds one.",
        about=record.about,
        counter_before=before,
    )
    return Objection(message, way_out=READ_AGAIN)
