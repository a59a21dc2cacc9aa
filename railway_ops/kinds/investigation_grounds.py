"""Opening an investigation by itself, and keeping it true to its memos.

The step that may call for one only queues a job, so an SM never waits for this and is never refused by it. An import
and an upgrade take no such step, and so open none. The job reads how things stand, and doing it twice changes nothing.
"""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Q

from railway_ops.background import registry
from railway_ops.office.figures import repeats
from railway_ops.registers.counting import minutes_detained
from workflows import clock
from workflows.engine import gateway, placing, saving, timing
from workflows.engine.act import Act
from workflows.engine.archive import stored_situation
from workflows.engine.models import Cover
from workflows.engine.procedure import Procedure
from workflows.ledger.writing import Pen, station_chain
from workflows.network.models import Division
from workflows.outbox import queue
from workflows.outbox.models import Job
from workflows.procedures.failure import Failure
from workflows.procedures.failure.terms import CANCELLED, UNSAFE
from workflows.procedures.investigation import CLOSED, Ground, Investigation
from workflows.procedures.investigation.terms import WATCHED_FOR, Memo

# A memo that ended longer ago opens none, when it is entered from paper or corrected.
RECENT = timedelta(days=30)


def _to_be_weighed(act: Act) -> Iterator[Job]:
    record, step = act.record, act.step.name
    is_failure = isinstance(record, Failure)
    if step in (timing.CORRECT, timing.RETIME) or act.changes.get("state") == CANCELLED:
        matters = is_failure or bool(record.detentions)
    elif step == "detention":
        matters = _is_long(record, act.yard.station(record.station_id).division)
    else:
        matters = is_failure and step in ("open", "from_paper", "add_symptom")
    if matters:
        yield queue.job(queue.WEIGH, record.number, act.now, version=record.version)


saving.SEQUELS.append(_to_be_weighed)


@registry.job(queue.WEIGH, queue=registry.ALERTS)
def weigh(number: str, version: int = 0) -> None:
    """`version` is unused. It gives each step a job of its own, which is not merged with one that is running."""
    first = Weighing(number)
    for weighing in (first, *map(Weighing, first.later_failures())):
        # Most memos call for nothing, and then no station is kept waiting for a lock.
        if moves := list(weighing.moves()):
            with transaction.atomic():
                Pen().lock(station_chain(code) for move in moves for code in move.investigation.stations)
                for investigation, step, stated in list(Weighing(weighing.memo.number).moves()):
                    if investigation.number:
                        gateway.cause(investigation.number, step, **stated)
                    else:
                        gateway.originate(investigation, step, **stated)


def _is_long(record: Procedure, division: Division) -> bool:
    return minutes_detained(record.detentions) >= division.long_detention


class Move(NamedTuple):
    investigation: Investigation
    step: str
    stated: dict[str, Any]


class Weighing:
    """One memo, held against the investigations of its stations. It may be of any kind that detains trains."""

    def __init__(self, number: str) -> None:
        self.situation = stored_situation()
        (self.memo,) = self.situation.of_any_kind([number])
        self.division = self.situation.yard.station(self.memo.station_id).division
        self.stands = self.memo.state != CANCELLED and not self.memo.imported
        self.counts = self.stands and isinstance(self.memo, Failure) and self.memo.counted
        self.earliest = min(self.memo.began_at, self.memo.opened_at)

    def later_failures(self) -> list[str]:
        """Whether each of these is a repeat depends on this one, which may have come late or been moved."""
        if not isinstance(self.memo, Failure):
            return []
        since = max(self.earliest, clock.now() - RECENT)
        later = Cover.objects.filter(gear__in=self.memo.covers, kind=Failure.KIND, opened_at__gte=since)
        numbers = later.exclude(record=self.memo.pk).order_by("opened_at").values_list("record__number", flat=True)
        return list(dict.fromkeys(numbers))

    def moves(self) -> Iterator[Move]:
        memo, grounds = self.memo, self._grounds()
        is_recent = memo.finished_at is None or memo.finished_at >= clock.now() - RECENT
        unanswered = dict(grounds) if is_recent else {}
        # Those that have ended come first: what one of them has dealt with is not raised again.
        for each in sorted(self._investigations(), key=lambda each: not each.has_ended):
            noted = next((line for line in each.all_memos if line.number == memo.number), None)
            bearing = [ground for ground, gear in grounds.items() if ground != Ground.REPEATER or each.is_of(gear)]
            stated: dict[str, Any] = {"memo": memo.number} | ({"grounds": bearing} if bearing else {})
            is_further = self.counts and is_recent and (memo.pk > each.pk or memo.began_at > each.began_at)
            if each.has_ended:
                bearing = list(noted.grounds) if noted else []
                yield from self._against(each) if each.state == CLOSED and not noted else ()
            elif noted:
                if noted != Memo(memo.number, clock.iso(memo.began_at), bearing, not self.stands):
                    yield Move(each, "reweigh", stated | ({} if self.stands else {"cancelled": True}))
            elif each.is_of(memo.covers) and (is_further or unanswered.keys() & bearing):
                yield Move(each, "join", stated)
            else:
                continue
            for ground in unanswered.keys() & bearing:
                # One cable cut may hold two repeaters, of which only one is being investigated.
                others = [ref for ref in unanswered.pop(ground) if ground == Ground.REPEATER and ref not in each.covers]
                unanswered |= {ground: others} if others else {}
        if unanswered:
            yield self._opening(unanswered)

    def _grounds(self) -> dict[str, list[str]]:
        """Each with the gear that it is about."""
        memo = self.memo
        is_unsafe = isinstance(memo, Failure) and any(each in UNSAFE for each in (memo.symptom, *memo.further_symptoms))
        found = {
            Ground.UNSAFE_SIDE.value: memo.covers if is_unsafe else [],
            Ground.REPEATER.value: self._repeating() if self.counts else [],
            Ground.LONG_DETENTION.value: memo.covers if _is_long(memo, self.division) else [],
        }
        return {ground: gear for ground, gear in found.items() if gear and self.stands}

    def _repeating(self) -> list[str]:
        memo, division = self.memo, self.division
        reach = max(timedelta(days=division.repeat_days), timedelta(hours=division.repeat_hours))
        span = (memo.began_at - reach, memo.began_at)
        lately = Cover.objects.filter(gear__in=memo.covers, kind=Failure.KIND, opened_at__range=span)
        times = {ref: [memo.began_at] for ref in memo.covers}
        for ref, at, pk in lately.filter(record__as_failure__counted=True).values_list("gear", "opened_at", "record"):
            if (at, pk) < (memo.began_at, memo.pk):
                times[ref].append(at)
        return [ref for ref in memo.covers if memo.began_at in repeats(sorted(times[ref]), division)]

    def _investigations(self) -> list[Investigation]:
        in_time = Q(ended_at=None) | Q(ended_at__gte=self.earliest - WATCHED_FOR)
        found = Investigation.objects.filter(in_time, kind=Investigation.KIND, station__in=self.memo.stations)
        return list(found.order_by("pk"))

    def _against(self, closed: Investigation) -> Iterator[Move]:
        assert closed.ended_at
        memo, start = self.memo, closed.ended_at.replace(microsecond=0)
        shown = next((each for each in closed.later_failures if each.number == memo.number), None)
        if self.counts and (shown or closed.is_of(memo.covers)) and start <= memo.began_at <= start + WATCHED_FOR:
            if not shown or shown.began != memo.began_at:
                yield Move(closed, "fail_again", {"memo": memo.number})
        elif shown:
            yield Move(closed, "strike_off", {"memo": memo.number})

    def _opening(self, grounds: dict[str, list[str]]) -> Move:
        investigation = Investigation(station_id=self.memo.station_id)
        gear = [ref for ref in self.memo.covers if any(ref in refs for refs in grounds.values())]
        placing.cover(investigation, self.situation, gear, getattr(self.memo, "gear_text", ""))
        return Move(
            investigation, "arise", {"memo": self.memo.number, "grounds": [g for g in Ground.values if g in grounds]}
        )
