"""One move, taken through the engine's own `admit` and `decide`."""

from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple
from unittest import mock

from tests.explorer import ghost, memory
from tests.explorer.memory import NOW, MemorySituation, Row, State
from tests.explorer.moves import Move, moves
from workflows.engine.deciding import admit, begin, decide
from workflows.engine.procedure import KINDS
from workflows.engine.refusals import NOT_FOUND, WRONG_ROLE, Refused
from workflows.engine.rules import Rule


class Refusal(NamedTuple):
    code: str
    rule: str = ""


NOT_THEIRS = (Refusal(NOT_FOUND), Refusal(WRONG_ROLE))


@dataclass(eq=False)
class Taken:
    """A move that went through. With no move, it is a wait."""

    move: Move | None
    subject: Row | None = None
    events: tuple = ()
    # Each record that changed, by number; None if it ended.
    rows: dict | None = None
    reconnected: frozenset = frozenset()
    awaited_anew: frozenset = frozenset()

    @property
    def name(self):
        return self.events[0].name if self.move else "wait"

    def __str__(self):
        if self.move is None:
            return f"{memory.A_WAIT.seconds // 60} minutes pass"
        ends = {event.number: event.state for event in self.events}
        return f"{self.move} => " + ", ".join(f"{number} {state}" for number, state in ends.items())


class Fork(NamedTuple):
    """A question that a decision asked, and where each answer met so far has led."""

    question: tuple
    branches: dict


class Stepper:
    """Deciding is pure, so a move that gets the same answers to the same questions is decided only once."""

    def __init__(self, world):
        self.world = world
        self.decisions = 0
        self._rows, self._moves, self._known = {}, {}, {}

    def attempts(self, state):
        """Each move that can be tried here, with the record that it is tried on and what comes of it."""
        answers = {}
        for subject in (None, *state.rows):
            for move in self._worth_trying(state, subject):
                yield move, subject, self.outcome(state, move, subject, answers)
        if fresh := [row for row in state.of("auto-signal") if row.record.confirmed_at == NOW]:
            yield None, None, Taken(None, rows={row.number: self._aged(row) for row in fresh})

    def after(self, state, taken):
        """The next state, or None if it lies beyond the world's bounds."""
        rows = {row.number: row for row in state.rows} | taken.rows
        rows = tuple(row for _, row in sorted(rows.items()) if row)
        if any(event.opens for event in taken.events):
            counts = Counter(row.kind for row in rows)
            if any(count > self.world.at_once.get(kind, 0) for kind, count in counts.items()):
                return None
        if reconnected := (state.reconnected | taken.reconnected) - taken.awaited_anew:
            reconnected &= {ref for row in rows if row.kind == "failure" for ref in row.gear}
        return State(rows, reconnected, ghost.after(state.ghost, taken, self.world))

    def outcome(self, state, move, subject, answers):
        found = self._known.get(move)
        while type(found) is Fork:
            question = found.question
            if question not in answers:
                answers[question] = question[0](state, *question[1:])
            found = found.branches.get(answers[question])
        if found is None:
            found, asked = self.decide(state, move, subject)
            branches, key = self._known, move
            for question, answer in asked.items():
                fork = branches.setdefault(key, Fork(question, {}))
                assert fork.question == question, f"Deciding is not pure: {move}"
                branches, key = fork.branches, answer
            branches[key] = found
        return found

    def decide(self, state, move, subject):
        """What the gateway does, less the PIN and the writing. Gives the outcome, and the questions that it asked."""
        self.decisions += 1
        situation, kind = MemorySituation(state, subject), KINDS[move.kind]
        record = kind() if move.step.opens else situation.record(kind, subject.number)
        try:
            if not (move.step.opens or move.actor.sees(record)):
                raise Refused.not_found()
            act = begin(record, move.step, move.actor, move.data, situation, NOW)
            admit(act, move.data)
            acts = decide(act)
        except Refused as refusal:
            return Refusal(refusal.code, refusal.rule), situation.archive.asked
        return self._taken(state, move, subject, acts), situation.archive.asked

    def _taken(self, state, move, subject, acts):
        records = [act.record for act in acts]
        assert not any(act.step.opens and memory.row_numbered(state, act.record.number) for act in acts)
        return Taken(
            move,
            subject,
            events=tuple(map(ghost.Event.of, acts)),
            rows={each.number: None if each.has_ended else self._row(each) for each in records},
            reconnected=frozenset(ref for each in records if each.state == "reconnected" for ref in each.covers),
            awaited_anew=frozenset(
                ref for each in records if getattr(each, "awaiting_since", None) == NOW for ref in each.covers
            ),
        )

    def _worth_trying(self, state, subject):
        """Who a person is to a record never changes, so a move refused on that ground is not tried again."""
        if subject not in self._moves:
            worth, barred = [], set()
            for move in moves(self.world, subject and subject.record):
                # Only at an opening can what is typed decide who they are.
                who = move if move.step.opens else (id(move.actor), move.step.name, "relayed_from" in move.data)
                if who in barred or self.outcome(state, move, subject, {}) in NOT_THEIRS:
                    barred.add(who)
                else:
                    worth.append(move)
            self._moves[subject] = worth
        return self._moves[subject]

    def _row(self, record):
        record = memory.forget(record, self.world)
        key = memory.fingerprint(record)
        if key not in self._rows:
            self._rows[key] = Row(record)
        return self._rows[key]

    def _aged(self, row):
        record = memory.duplicate(row.record)
        record.confirmed_at -= memory.A_WAIT
        return self._row(record)


@contextmanager
def removed(rule_id):
    """While this lasts, the rule objects to nothing."""
    real = Rule.refusal
    with mock.patch.object(Rule, "refusal", lambda rule, act: None if rule.id == rule_id else real(rule, act)):
        yield


class StepperWithout(Stepper):
    """The same world less one rule. Only what that rule refused has to be decided again."""

    def __init__(self, whole, rule_id):
        super().__init__(whole.world)
        self.whole, self.rule_id = whole, rule_id
        self._rows, self._moves = whole._rows, whole._moves

    def outcome(self, state, move, subject, answers):
        found = self.whole.outcome(state, move, subject, answers)
        if type(found) is Refusal and found.rule == self.rule_id:
            return super().outcome(state, move, subject, answers)
        return found

    def decide(self, state, move, subject):
        with removed(self.rule_id):
            return super().decide(state, move, subject)
