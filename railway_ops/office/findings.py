"""What the analysis leads with: the few things in its figures that someone can act on."""

import statistics
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from railway_ops.office.figures import Figures, GearRecord
from railway_ops.office.investigated import investigations_of
from railway_ops.web.links import path_to
from railway_ops.web.tables import Link, as_text, duration
from workflows.engine.flags import Flag
from workflows.procedures.failure.terms import CAUSES
from workflows.procedures.investigation import Investigation
from workflows.wording import joined, say

MOST_REPEATERS = 3
# A station's median says little until it has this many repairs, and a small lead over the rest is chance.
FEWEST_REPAIRS, SLOWER_BY = 3, 1.25
Rows = Callable[..., str]


class Finding(NamedTuple):
    """`failures` counts the register's rows to which it leads."""

    failures: Link
    title: str
    words: str
    is_grave: bool = False
    gear: str = ""
    investigation: Investigation | None = None

    @property
    def address(self) -> str:
        return path_to("gear", self.gear) if self.gear else self.failures.address


def findings(figures: Figures, rows: Rows) -> Iterator[Finding]:
    """`rows` gives the address of the counted failures that also pass its filters."""
    tally = figures.tally
    if tally.unsafe:
        unsafe = Link(tally.unsafe, rows(flag=Flag.UNSAFE_SIDE.value))
        yield Finding(unsafe, say("Unsafe-side failures"), say("Read the cause of each."), is_grave=True)
    if tally.still_open:
        yield Finding(Link(tally.still_open, rows(open="yes")), say("Still open"), say("Ask what each waits for."))
    worst = sorted(figures.by_gear, key=lambda each: -each.repeat_failures)[:MOST_REPEATERS]
    repeaters = {each.gear.ref: each for each in worst if each.repeat_failures}
    investigations = investigations_of(list(repeaters))
    yield from (_repeater(each, rows, investigations.get(ref)) for ref, each in repeaters.items())
    yield from _costliest_cause(figures, rows)
    yield from _slowest_station(figures, rows)


def commonest_cause(causes: Counter[str]) -> str:
    """One that has come more than once, and more often than any other."""
    known = {cause: count for cause, count in causes.items() if cause}
    most = max(known.values(), default=0)
    leading = [CAUSES[cause] for cause, count in known.items() if count == most]
    if most < 2 or len(leading) > 1:
        return ""
    return say("Commonest cause: {cause} ({count}).", cause=leading[0], count=most)


def _repeater(record: GearRecord, rows: Rows, investigation: Investigation | None) -> Finding:
    gear = record.gear
    title = say("{place} {gear} keeps failing", place=gear.place, gear=str(gear))
    words = joined([say("Repeat failures: {count}.", count=record.repeat_failures), commonest_cause(record.causes)])
    return Finding(
        Link(len(record.failures), rows(gear=gear.ref)), title, words, gear=gear.ref, investigation=investigation
    )


def _costliest_cause(figures: Figures, rows: Rows) -> Iterator[Finding]:
    detained = figures.tally.detained_by_cause
    for cause, minutes in [each for each in detained.most_common() if all(each)][:1]:
        yield Finding(
            Link(figures.tally.by["cause"][cause], rows(cause=cause)),
            say("The cause that detained trains longest: {cause}", cause=CAUSES[cause]),
            say(
                "{minutes} of the {total} minutes recorded on these failures.", minutes=minutes, total=detained.total()
            ),
        )


def _slowest_station(figures: Figures, rows: Rows) -> Iterator[Finding]:
    repairs = figures.tally.repairs_by_station
    medians = {code: statistics.median(each) for code, each in sorted(repairs.items()) if len(each) >= FEWEST_REPAIRS}
    if not medians:
        return
    code, overall = max(medians, key=medians.__getitem__), statistics.median(figures.tally.minutes["repair"])
    if medians[code] > overall * SLOWER_BY:
        own, usual = (as_text(duration(each)) for each in (medians[code], overall))
        yield Finding(
            Link(len(repairs[code]), rows(station=code, counted="timed")),
            say("Repairs are slowest at {station}", station=str(figures.scope.stations[code])),
            say("The median is {own}, against {usual} at all these stations.", own=own, usual=usual),
        )
