"""Takes a path of the explorer's through the real gateway, on a database and a running clock, and compares.

This is what shows that memory.py forgets nothing that matters, and that stepping.py skips nothing.
"""

from datetime import timedelta

from railway_ops.spreadsheets.network import load
from tests.cast import OUTLYING, PIN, Person
from tests.explorer import memory
from tests.explorer.moves import opened_from
from tests.explorer.stepping import Refusal
from tests.train_working import TELEPHONE
from workflows import clock
from workflows.engine import gateway
from workflows.engine.archive import StoredArchive, load_actor
from workflows.engine.models import Record
from workflows.engine.procedure import KINDS
from workflows.engine.snapshots import columns


class Replay:
    def __init__(self, stepper):
        self.stepper, self.world = stepper, stepper.world
        self.now = clock.now()
        load(OUTLYING)
        load(TELEPHONE)
        # The explorer uses a number again, and the database never does.
        self.stored_as = {}

    def run(self, path, lots):
        for taken, state in path:
            self.now += timedelta(seconds=1) if taken.move else memory.A_WAIT
            with clock.pinned(self.now):
                if taken.move:
                    self._take(taken)
                self._compare_records(state)
                self._compare_verdicts(state, lots)

    def _take(self, taken):
        request = self._request(taken.move, taken.subject)
        newest = Record.objects.latest("pk").pk
        gateway.submit(taken.move.actor.user, request, pin=PIN)
        opened = Record.objects.filter(pk__gt=newest).order_by("pk").values_list("number", flat=True)
        self.stored_as |= zip([event.number for event in taken.events if event.opens], opened, strict=True)

    def _request(self, move, subject):
        # The explorer lets any of its SMs act at any moment. Here that takes a change of duty.
        if load_actor(move.actor.user).on_duty_at != move.actor.on_duty_at:
            Person(move.actor.user).take_over(move.actor.on_duty_at)
        number = subject and self.stored_as[subject.number]
        if not move.step.opens:
            return gateway.Request(move.kind, move.step.name, move.data, number)
        named = {opened_from(move.step): Record.objects.get(number=number).pk} if subject else {}
        return gateway.Request(move.kind, move.step.name, move.data | named)

    def _compare_records(self, state):
        stored = [record for kind in self.world.at_once for record in KINDS[kind].objects.filter(ended_at=None)]
        found = {each.number: _comparable(memory.forget(each, self.world), self.now, {}) for each in stored}
        expected = {
            self.stored_as[row.number]: _comparable(row.record, memory.NOW, self.stored_as) for row in state.rows
        }
        assert found == expected
        reconnected = {
            ref
            for memo in stored
            if memo.kind == "failure"
            for ref, _ in StoredArchive().ended_since("disconnection", "reconnected", memo.covers, memo.awaiting_since)
        }
        assert reconnected == state.reconnected

    def _compare_verdicts(self, state, lots):
        """Three more moves, each of which meets a different verdict in memory, meet the same at the gateway."""
        by_verdict = {}
        for move, subject, outcome in self.stepper.attempts(state):
            if move:
                by_verdict.setdefault(outcome if type(outcome) is Refusal else None, []).append((move, subject))
        for verdict in lots.sample(list(by_verdict), min(3, len(by_verdict))):
            move, subject = lots.choice(by_verdict[verdict])
            refused = gateway.rehearse(move.actor.user, self._request(move, subject))
            assert (refused and Refusal(refused.code, refused.rule)) == verdict, move


def _comparable(record, now, stored_as):
    kept = {name: value for name, value in columns(record).items() if name not in ("number", "serial", "year")}
    if record.kind == "reconnection":
        kept["disconnection"] = stored_as.get(record.disconnection_id, record.disconnection_id)
    if record.kind == "advance-authority":
        kept["rear_warning"] = stored_as.get(record.rear_warning_id, record.rear_warning_id)
    if record.kind == "failure":
        kept["split_from"] = bool(record.split_from_id)
    if record.kind == "auto-signal":
        kept["confirmed_at"] = record.confirmed_at and now - record.confirmed_at >= memory.A_WAIT
    return kept
