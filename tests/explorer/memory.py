"""A state of a world, and exactly what it leaves out.

Two histories are one state if they differ only in what is forgotten here. A column that is not named below is kept,
so one that is added later costs time and never hides a state. replay.py holds all this against the real database.
Not kept at all: advices, timers, ledger entries, duties, and the order in which open records were opened.
"""

import copy
import json
from datetime import datetime, timedelta
from typing import NamedTuple

from django.conf import settings

from tests.explorer.network import YARD, person
from workflows import clock
from workflows.engine.flags import Flag
from workflows.engine.situation import Holding, Situation
from workflows.engine.snapshots import columns
from workflows.procedures.readings import ReadsCounters

# The clock stands at NOW, and every earlier step was at THEN. Only a confirmation that no train is in rear has an age.
NOW = datetime(2026, 6, 1, 12, tzinfo=clock.IST)
THEN = NOW - timedelta(seconds=1)
A_WAIT = timedelta(minutes=settings.CONFIRMATION_MINUTES + 1)

# Columns that serve only pages, advices, flags and figures. Each goes back to its default after a step.
FORGOTTEN = {
    "every kind": ["version", "linked", "advised", "signed_by", "about_words", "rounds"],
    "obstruction": ["name", "designation", "anything_removed"],
    "failure": [
        *("symptom", "further_symptoms", "details", "signal_at_on", "called_out", "left_out", "moved", "failure_id"),
        *(
            "cause",
            "work_done",
            "no_disconnection_because",
            "minutes",
            "came_right_at",
            "acknowledged_at",
            "arrived_at",
        ),
    ],
    "disconnection": ["overdue"],
    "reconnection": ["remainder_id"],
    "securing": ["because"],
    "authority": ["defects"],
    "rear-warning": ["first_train", "called_off_at"],
    "advance-authority": ["defects"],
    "suspension": ["arrived_from"],
    "ticket": ["defects", "first_train", "suspension_id"],
    "auto-signal": ["train", "diary", "fuses_removed", "failure_id", "disputed_cause", "attended"],
    "reset": ["counter_after"],
}
FLAGS_KEPT = [Flag.ROUTE_CHANGED]


class Row:
    """An open record, less what is forgotten. Equal rows are one object, and it is never changed."""

    def __init__(self, record):
        self.record = record
        self.kind, self.number, self.state = record.kind, record.number, record.state
        self.gear = gear_of(record)
        self.holdings = [Holding(*claim, self.number, self.kind, self.state) for claim in record.claims()]


class State(NamedTuple):
    """
    rows:        the open records, by number. One that has ended is dropped, and its number is used again.
    reconnected: all that is kept of ended records: the gear reconnected since its memo was issued or last sent back.
    ghost:       see ghost.py. No rule can read it.
    """

    rows: tuple = ()
    reconnected: frozenset = frozenset()
    ghost: frozenset = frozenset()

    def of(self, kind, *states):
        return [row for row in self.rows if row.kind == kind and (not states or row.state in states)]


def gear_of(record):
    """The gear that its opener named, with both ends of a crossover. Holds come from `covers`, so that is not used."""
    named = getattr(record, "gear", [])
    return frozenset(YARD.whole(*([named] if isinstance(named, str) else named), *getattr(record, "also", [])))


def duplicate(record):
    twin = copy.copy(record)
    vars(twin).update(_copied(vars(twin)))
    return twin


def _copied(value):
    if type(value) is dict:
        return {key: _copied(each) for key, each in value.items()}
    return [_copied(each) for each in value] if type(value) is list else value


def forget(record, world):
    """Besides FORGOTTEN: each time but whether it is set, most flags, authors, and signers who have only one side."""
    record = duplicate(record)
    for column in record._meta.concrete_fields:
        name = column.attname
        if name in FORGOTTEN["every kind"] or name in FORGOTTEN.get(record.kind, ()):
            setattr(record, name, column.get_default())
        elif isinstance(getattr(record, name), datetime) and name != "confirmed_at":
            setattr(record, name, THEN)
    record.flags = [flag for flag in record.flags if flag in FLAGS_KEPT]
    record.authors = {"open": ""}
    record.signers = {user: side for user, side in record.signers.items() if user in world.two_sided}
    if record.kind == "disconnection":
        record.minutes_allowed, record.split_from_id = record.minutes, None
        # Running over its time raises a flag and refuses nothing, so here the time never runs out.
        record.due_at = record.due_at and NOW + timedelta(days=1)
    if record.kind == "suspension" and record.voided_by:
        record.voided_by = "a record"
    if record.kind == "auto-signal" and record.state != "rear_clear":
        record.confirmed_at = None
    return record


def fingerprint(record):
    return json.dumps(columns(record), sort_keys=True)


# The questions that deciding can put to a state. Each answer can be a dictionary's key.


def held_at(state, station, whats):
    seen = (each for row in state.rows if station in row.record.stations for each in row.holdings)
    return tuple(each for each in seen if not whats or each.what in whats)


def row_numbered(state, number):
    return next((row for row in state.rows if row.number == number), None)


def free_serial(state, kind, station, unsaved=frozenset()):
    used = {row.record.serial for row in state.of(kind) if row.record.station_id == station} | unsaved
    if kind == "rear-warning":
        # An advance authority can outlast its warning, whose number must not pass to another meanwhile.
        used |= {int(row.record.rear_warning_id[-4:]) for row in state.of("advance-authority")}
    return min(set(range(1, len(used) + 2)) - used)


def was_reconnected(state, ref):
    return ref in state.reconnected


class MemoryArchive:
    """The engine's `Archive`, answered from a state. `asked` gathers each question, in order, with its answer."""

    def __init__(self, state, subject=None):
        self.state, self.subject, self.asked = state, subject, {}

    def ask(self, question, *about):
        return self.asked.setdefault((question, *about), question(self.state, *about))

    def holdings(self, stations):
        # Noted by MemorySituation, which knows which of them are looked at.
        return {station: list(held_at(self.state, station, ())) for station in stations}

    def records(self, kind, numbers):
        rows = [self.ask(row_numbered, number) for number in sorted(numbers)]
        return [duplicate(row.record) for row in rows if row and row.kind == kind.KIND]

    def number_of(self, kind, pk):
        """Nothing here has an id. The only one ever given is that of the record from which another is opened."""
        return self.subject.number

    def ended_since(self, kind, state, gear, since):
        assert (kind, state) == ("disconnection", "reconnected"), "No other history is kept."
        return [(ref, "an earlier disconnection") for ref in gear if self.ask(was_reconnected, ref)]

    def latest_first(self, kind, gear):
        assert issubclass(kind, ReadsCounters), "Only a counter's last reading is known to be safe to leave out."
        return iter(())

    def entered_from_paper(self, kind, station, paper_number):
        raise NotImplementedError("Nobody here gives a paper form's number.")

    def entries(self, number):
        raise NotImplementedError("Nobody here corrects an entry, or runs over their time.")

    def actor(self, username):
        return person(username)


class MemorySituation(Situation):
    def __init__(self, state, subject=None):
        super().__init__(YARD, MemoryArchive(state, subject))

    def at(self, station, *whats):
        self.archive.ask(held_at, station, whats)
        return super().at(station, *whats)

    def next_serial(self, kind, station, year):
        """The lowest that is free. Numbers are used again here, so the one after a record's own may be taken."""
        changed = (each for each in self._changed.values() if (each.kind, each.station_id) == (kind, station))
        return self.archive.ask(free_serial, kind, station, frozenset(each.serial for each in changed))
