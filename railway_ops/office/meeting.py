"""The morning meeting: what was out of the ordinary in the 24 hours up to a division's hour, as things stood then."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from railway_ops.office.earlier import as_it_stood
from railway_ops.office.investigated import investigations_of
from railway_ops.office.morning import Position, detained_between, records_during
from railway_ops.office.scope import Scope
from railway_ops.office.usual import DAY, Day, Figure, Past
from railway_ops.records.incidents import Incident, group
from railway_ops.registers.counting import minutes_detained, trains_detained
from railway_ops.web.kinds import site_of
from workflows import clock
from workflows.engine.flags import Flag
from workflows.engine.history import stories
from workflows.engine.procedure import Procedure
from workflows.network.models import Division
from workflows.procedures.failure import Failure
from workflows.procedures.failure.terms import CANCELLED
from workflows.procedures.investigation import Investigation
from workflows.procedures.investigation.terms import WATCHED_FOR
from workflows.procedures.obstruction import INCIDENCE
from workflows.wording import joined, say, some_of, span

MOST_TRAINS_NAMED = 4
# A failure is long from when the division has its officers told of it.
NOT_RECTIFIED = next(each for each in Failure.ESCALATIONS if each.name == "failure_not_rectified")


def latest_morning(division: Division) -> date:
    """The last day whose hour has come."""
    return clock.day(clock.now() - timedelta(hours=division.morning_hour))


class Reasons(NamedTuple):
    """Why the meeting should hear of something, gravest first. Each is words, or empty."""

    unsafe: str
    open: str
    long: str
    repeated: str
    detained: str


@dataclass
class Item:
    """One trouble, however many records tell it."""

    incident: Incident
    reasons: Reasons
    minutes: int | None
    outcome: str
    trains: str
    # What has become of it between the hour and the meeting itself.
    since: str
    investigation: Investigation | None = None

    def line(self) -> str:
        where = joined([self.incident.main.station_id, self.incident.title], ": ")
        return joined([where, joined(self.reasons, "; "), self.outcome], " · ")


class Meeting:
    """Of one division, or of some of its stations."""

    def __init__(self, scope: Scope, day: date) -> None:
        self.scope, self.day, (self.division,) = scope, day, scope.divisions
        self.end = clock.midnight(day) + timedelta(hours=self.division.morning_hour)
        self.start, self.as_at = self.end - DAY, min(self.end, clock.now())
        self.long = self.division.escalation.get(NOT_RECTIFIED.name, NOT_RECTIFIED.minutes)
        self._is_latest = day >= latest_morning(self.division)
        self.past = Past(scope, self.start)
        # One reading serves the meeting and the calendar day that is signed at it.
        records = records_during(scope, clock.midnight(day - DAY), self.end)
        self.position = Position(scope, day - DAY, records)
        self._now = {each.number: each for each in records if self._is_in_play(each)}
        self._stories = stories(self._now.values())

    def _is_in_play(self, record: Procedure) -> bool:
        # Voiding an imported row corrects it away. Cancelling a live memo is a step, which has its own time.
        voided = record.imported and record.state == CANCELLED
        is_trouble = (record.DETAINS or record.HANDED_OVER) and site_of(record).in_morning_position
        was_open = record.began_at < self.end and (record.finished_at or self.end) >= self.start
        return is_trouble and was_open and not voided

    @cached_property
    def _records(self) -> list[Procedure]:
        then = {number: as_it_stood(each, self._stories[number], self.end) for number, each in self._now.items()}
        for memo in [each for each in then.values() if isinstance(each, Failure)]:
            memo.reckon()
            if memo.rectified_at and memo.rectified_at >= self.end:
                memo.minutes = None
            # Gear that is carried over keeps its time of failure, so its new memo seems to be older than it is.
            parent = then.get(memo.split_from_id or "")
            if isinstance(parent, Failure) and all(each["number"] != memo.number for each in parent.moved):
                del then[memo.number]
        return [each for each in then.values() if not (each.finished_at and each.state == CANCELLED)]

    def _detentions(self, records: list[Procedure]) -> list[dict[str, Any]]:
        return [
            detention
            for each in records
            for detention in detained_between(self._now[each.number], self._stories[each.number], self.start, self.end)
        ]

    def _is_new(self, record: Procedure) -> bool:
        return record.began_at >= self.start

    @cached_property
    def _items(self) -> list[Item]:
        items = map(self._item, group(self._records))
        return sorted(items, key=lambda item: [not reason for reason in item.reasons])

    @cached_property
    def exceptions(self) -> list[Item]:
        items = [each for each in self._items if any(each.reasons)]
        refs = {ref for each in items for ref in each.incident.main.covers}
        found = investigations_of(refs, begun_by=None if self._is_latest else self.end)
        for item in items:
            main = item.incident.main
            own = (found[ref] for ref in main.covers if ref in found)
            # Show an investigation that closed shortly before this failure too, since its remedy has not held.
            watching = (each for each in own if (each.finished_at or self.end) >= main.began_at - WATCHED_FOR)
            item.investigation = next(watching, None)
        return items

    @property
    def others(self) -> list[Item]:
        """The rest of the failures, so that each that is counted can be found."""
        plain = (each for each in self._items if not any(each.reasons))
        return [each for each in plain if _is_failure(each.incident.main) and self._is_new(each.incident.main)]

    def _item(self, incident: Incident) -> Item:
        main, detentions = incident.main, self._detentions(incident.records)
        still_open = [each for each in (main, *incident.records) if each.HANDED_OVER and not each.finished_at]
        minutes = self._lasted(main)
        is_long = isinstance(main, Failure) and minutes is not None and minutes >= self.long
        detained = say("Trains detained: {trains}, for {minutes} min")
        reasons = Reasons(
            Flag.UNSAFE_SIDE.label if Flag.UNSAFE_SIDE in main.flags else "",
            say("Still open") if still_open else "",
            say("Long") if is_long else "",
            self.past.repeated(main) if _is_failure(main) or main.state == INCIDENCE else "",
            detained.given(trains=trains_detained(detentions), minutes=minutes_detained(detentions))
            if detentions
            else "",
        )
        outcome = joined([_outcome(main), still_open and _progress(still_open[0], main)], " · ")
        trains = some_of([each["train"] for each in detentions if each["train"]], MOST_TRAINS_NAMED)
        return Item(incident, reasons, minutes, outcome, trains, self._since(still_open[0]) if still_open else "")

    def _lasted(self, record: Procedure) -> int | None:
        """A failure lasts until it is rectified, as in the register. An old register may not say when that was."""
        if isinstance(record, Failure) and (record.minutes is not None or record.finished_at):
            return record.minutes
        return clock.minutes_between(record.began_at, record.finished_at or self.as_at)

    def _since(self, then: Procedure) -> str:
        now = self._now[then.number]
        if not self._is_latest or (now.state == then.state and not now.finished_at):
            return ""
        return say("Now: {state}", state=now.state_words)

    def figures(self) -> list[Figure]:
        begun = list(filter(self._is_new, self._records))
        failures = [each for each in begun if isinstance(each, Failure) and each.counted]
        detentions = self._detentions(self._records)
        # By when it was rectified. A repair that runs past the hour would otherwise count on neither morning.
        mended = [e for e in self._records if isinstance(e, Failure) and (e.rectified_at or e.began_at) >= self.start]
        today = Day(
            len(failures),
            sum(each.state == INCIDENCE for each in begun),
            trains_detained(detentions),
            minutes_detained(detentions),
            [each.minutes for each in mended if each.counted and each.minutes is not None],
        )
        return self.past.against(today)

    def definition(self) -> str:
        return say("Long is {span} or more from the failure to its rectification.", span=span(self.long))

    def lines(self) -> list[str]:
        """For the email."""
        heading = say("The 24 hours up to {time}", time=clock.show(self.end))
        return [heading, *([each.line() for each in self.exceptions] or [say("Nothing out of the ordinary.")])]


def _is_failure(record: Procedure) -> bool:
    return isinstance(record, Failure) and record.counted


def cause_and_remedy(memo: Failure) -> str:
    return joined([memo.as_written.get("cause") or memo.get_cause_display(), memo.work_done], ": ")


def _outcome(record: Procedure) -> str:
    if not isinstance(record, Failure):
        return record.summary()
    if record.minutes is None and not record.finished_at:
        return say("Cause not known yet")
    return cause_and_remedy(record) or say("No cause was given")


def _progress(record: Procedure, main: Procedure) -> str:
    # A record entered from paper afterwards has only its last state, so its progress then is not known.
    words = "" if record.has_ended else site_of(record).progress(record)
    return words if record is main else joined([record.TITLE, words], ": ")
