"""The morning position: one day's failures, disconnections and detentions, and what is still open."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any

from railway_ops.office.reconciliation import as_signed_for, still_agrees
from railway_ops.office.scope import Scope
from railway_ops.registers.counting import minutes_detained, trains_detained
from railway_ops.registers.register import columns_of, rows_of
from railway_ops.web.kinds import SITES
from railway_ops.web.tables import Duration, Link, Paper, Row, Table
from workflows import clock
from workflows.engine.archive import StoredArchive, open_during
from workflows.engine.history import stories
from workflows.engine.models import Record
from workflows.engine.procedure import KINDS, Procedure
from workflows.engine.scope import UNINDEXED_STATION
from workflows.engine.timing import Happening
from workflows.oversight.endorsements import Endorsement
from workflows.procedures.disconnection import REFUSED, Disconnection
from workflows.procedures.failure import Failure
from workflows.procedures.obstruction import INCIDENCE, Obstruction
from workflows.staff.models import Role
from workflows.wording import listed, say

RECONCILERS = (Role.FAULT_CONTROL, Role.SECTION_CONTROLLER)


def records_during(scope: Scope, start: datetime, end: datetime) -> list[Procedure]:
    """Oldest first: those that were open at any time in the span, and those that are open now."""
    kinds = [
        name
        for name, kind in KINDS.items()
        if ((kind.DETAINS or kind.HANDED_OVER) and SITES[name].in_morning_position) or SITES[name].morning_table
    ]
    own = Record.objects.alias(place=UNINDEXED_STATION).filter(kind__in=kinds, place__in=scope.stations)
    numbers = own.values_list("number", flat=True)
    wanted = open_during(numbers, start, end).union(numbers.filter(ended_at=None))
    return sorted(StoredArchive().of_any_kind(list(wanted)), key=lambda each: (each.began_at, each.pk))


def detained_between(record: Record, told: list[Happening], start: datetime, end: datetime) -> list[dict[str, Any]]:
    """Each belongs to the time that it was recorded for; one added to an ended record, to the time of its end."""
    entered = [each.at for each in told if each.step == "detention"]
    # Imported detentions are first in the list and have no entries, so they take the record's own time.
    times = [record.began_at] * (len(record.detentions) - len(entered)) + entered
    timed = zip(record.detentions, times, strict=True)
    return [detention for detention, at in timed if start <= min(at, record.finished_at or at) < end]


class Position:
    def __init__(self, scope: Scope, day: date, records: list[Procedure] | None = None) -> None:
        """`records` are from `records_during`, for a span that takes in the day."""
        self.scope, self.day = scope, day
        self.start, self.end = clock.midnight(day), clock.midnight(day + timedelta(days=1))
        records = records_during(scope, self.start, self.end) if records is None else records
        self.still_open = [each for each in records if each.HANDED_OVER and not each.has_ended]
        self.in_play = [
            each for each in records if each.began_at < self.end and (each.finished_at or self.end) >= self.start
        ]
        self.notices = [each for each in self.in_play if isinstance(each, Disconnection)]
        begun = [each for each in self.in_play if self._that_day(each.began_at)]
        self.failures = [each for each in begun if isinstance(each, Failure) and each.counted]
        self.incidences = [each for each in begun if isinstance(each, Obstruction) and each.state == INCIDENCE]

    @property
    def has_ended(self) -> bool:
        return self.day < clock.today()

    def _that_day(self, moment: datetime | None) -> bool:
        return moment is not None and self.start <= moment < self.end

    def _ran_over(self, notice: Disconnection) -> bool:
        """On the day when its time ran out, and on each later day until it ended."""
        since = notice.overran_at(self._stories[notice.number], clock.now())
        return since is not None and since < self.end

    @cached_property
    def _stories(self) -> dict[str, list[Happening]]:
        return stories(each for each in self.in_play if each.detentions or isinstance(each, Disconnection))

    @cached_property
    def detentions(self) -> list[tuple[Procedure, dict[str, Any]]]:
        return [
            (record, detention)
            for record in self.in_play
            if record.detentions and record.state != "cancelled"
            for detention in detained_between(record, self._stories[record.number], self.start, self.end)
        ]

    @cached_property
    def figures(self) -> dict[str, int]:
        # What is left after a part reconnection carries on the same work, and is not asked for or allowed again.
        notices = [each for each in self.notices if not each.split_from_id]
        overrun = {each.number: each.split_from_id for each in self.notices if self._ran_over(each)}
        return {
            say("Failures"): len(self.failures),
            say("Incidences"): len(self.incidences),
            say("Still open"): len(self.still_open),
            say("Disconnections asked"): sum(self._that_day(each.began_at) for each in notices),
            say("Allowed"): sum(self._that_day(each.allowed_at) for each in notices),
            say("Refused"): sum(each.state == REFUSED and self._that_day(each.finished_at) for each in notices),
            say("Overrun"): sum(parent not in overrun for parent in overrun.values()),
            say("Trains detained"): trains_detained(each for _, each in self.detentions),
            say("Detention minutes"): minutes_detained(each for _, each in self.detentions),
        }

    def tables(self) -> list[Table]:
        now = clock.now()
        return [
            self._register(say("Failures"), Failure, self.failures, when_empty=say("No gear failed on this day.")),
            Table(
                say("Incidences"),
                [say("Number"), say("Point"), say("Flashing"), say("Details")],
                [[Link.to_record(each.number), each.about, each.began_at, each.summary()] for each in self.incidences],
                when_empty=say("No incidence was recorded on this day."),
            ),
            Table(
                say("Still open"),
                [say("Number"), say("About"), say("Since"), say("For"), say("State")],
                list(self._open_rows(now)),
                say("As at {time}.", time=clock.show(now)),
                when_empty=say("Nothing is open now."),
            ),
            self._register(
                say("Disconnections"),
                Disconnection,
                self.notices,
                say("Each that was waiting or in force at any time in the day."),
                when_empty=say("No disconnection was waiting or in force on this day."),
            ),
            Table(
                say("Trains detained"),
                [say("Number"), say("About"), say("Train"), say("Minutes detained")],
                list(self._detained()),
                when_empty=say("No detention was recorded for this day."),
            ),
            *self._kinds_own(),
        ]

    def _kinds_own(self) -> Iterator[Table]:
        for name, site in SITES.items():
            if site.morning_table and (records := [each for each in self.in_play if each.kind == name]):
                yield self._register(site.morning_table, site.kind, records)

    def _open_rows(self, now: datetime) -> Iterator[Row]:
        for record in self.still_open:
            waited = Duration(clock.minutes_between(record.began_at, now))
            yield [Link.to_record(record.number), record.about, record.began_at, waited, record.state_words]

    def _detained(self) -> Iterator[Row]:
        for record, each in self.detentions:
            yield [Link.to_record(record.number), record.about, each["train"], each["minutes"]]

    def _register(
        self, title: str, kind: type[Procedure], wanted: Sequence[Procedure], note: str = "", when_empty: str = ""
    ) -> Table:
        records = kind._default_manager.filter(pk__in=[each.pk for each in wanted]).order_by("began_at", "id")
        shown = columns_of(kind, in_sheet=False)
        rows = [row for _, row in rows_of(records, shown, None)]
        return Table(title, [each.heading for each in shown], rows, note, when_empty=when_empty)

    def to_reconcile(self) -> dict[str, list[str | None]]:
        """Each disconnection as it stood when the day ended, so that later work on it changes nothing here."""
        return {notice.number: as_signed_for(notice, notice.finished_at, self.day) for notice in self.notices}

    @cached_property
    def signatures(self) -> list[Endorsement]:
        divisions = [each.code for each in self.scope.divisions]
        what = Endorsement.What.RECONCILIATION
        return list(Endorsement.objects.filter(what=what, place__in=divisions, topic="", day=self.day).order_by("pk"))

    def standing(self, division: str) -> list[Endorsement]:
        """The signatures on this division's disconnections as they now read."""
        return self._standing.get(division, [])

    @cached_property
    def _standing(self) -> dict[str, list[Endorsement]]:
        return {each.code: self._standing_in(each.code) for each in self.scope.divisions}

    def _standing_in(self, division: str) -> list[Endorsement]:
        own = {code for code, station in self.scope.stations.items() if station.division_id == division}

        def theirs(notices: dict[str, Any]) -> dict[str, Any]:
            return {number: times for number, times in notices.items() if number.partition("/")[0] in own}

        now = theirs(self.to_reconcile())
        return [
            each for each in self.signatures if each.place == division and still_agrees(each, theirs(each.details), now)
        ]

    def paper(self) -> Paper:
        summary = Table("", list(self.figures), [list(self.figures.values())])
        signed = [each for division in self.scope.divisions for each in self.standing(division.code)]
        # A signature's entry names the whole division's disconnections, so it goes only on the whole division's paper.
        signed = signed if self.scope.is_whole else []
        sides = [
            [
                division.code,
                role.label,
                listed(e.name for e in self.standing(division.code) if e.role == role) or "Not signed yet",
            ]
            for division in self.scope.divisions
            for role in RECONCILERS
        ]
        tables = [
            summary,
            *self.tables(),
            Table("Reconciliation of disconnections", ["Division", "Side", "Signed by"], sides),
        ]
        about = f"{self.scope.name}, {self.day:%d-%m-%Y}."
        return Paper("Morning position", "प्रातःकालीन स्थिति", about, tables, signed, wide=True)
