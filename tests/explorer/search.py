"""Breadth first through a world, so that the first violation met has the shortest trace."""

from collections import defaultdict
from dataclasses import dataclass, field

from tests.explorer.memory import State
from tests.explorer.properties import OF_A_STATE, OF_A_STEP, WORDS, first_broken
from tests.explorer.stepping import Refusal

START = State()


@dataclass
class Violation:
    property: int
    wrong: str
    trace: list

    def __str__(self):
        steps = (f"  {place:2}. {taken}" for place, taken in enumerate(self.trace, 1))
        return "\n".join([f"Property {self.property} fails: {WORDS[self.property]}.", *steps, f"  {self.wrong}"])


@dataclass
class Search:
    """
    came_from:   each state found, with the state and the step that first led to it.
    transitions: the moves that went through within the bounds, those that change nothing included.
    refusals:    the moves refused, apart from those that were not that person's to take.
    refused_by:  for each rule, the states in which it refused something, nearest first.
    """

    came_from: dict = field(default_factory=dict)
    transitions: int = 0
    refusals: int = 0
    exhausted: bool = False
    violation: Violation | None = None
    steps_taken: set = field(default_factory=set)
    refused_by: dict = field(default_factory=lambda: defaultdict(list))

    def trace(self, state):
        steps = []
        while self.came_from[state]:
            state, taken = self.came_from[state]
            steps.append(taken)
        return steps[::-1]


def explore(stepper, most=None, starts=(START,)):
    """Go on until there is no new state, a property fails, or the moves of `most` states have been tried."""
    search = Search(dict.fromkeys(starts))
    queue, leads_to = list(starts), defaultdict(list)
    tried = 0
    while tried < len(queue) and tried != most:
        state = queue[tried]
        tried += 1
        for after in _successors(stepper, search, state, queue):
            leads_to[after].append(state)
        if search.violation:
            return search
    search.exhausted = tried == len(queue)
    # A state whose moves were not tried gets the benefit of the doubt, so a bounded run raises no false alarm.
    if stuck := _stuck(queue, [*queue[tried:], *(state for state in queue if not state.rows)], leads_to):
        left = ", ".join(f"{row.number} ({row.state})" for row in stuck.rows)
        search.violation = Violation(8, f"No sequence of steps ends all of {left}.", search.trace(stuck))
    return search


def _successors(stepper, search, state, queue):
    found, rules = set(), set()
    for _, _, outcome in stepper.attempts(state):
        if type(outcome) is Refusal:
            search.refusals += 1
            rules.add(outcome.rule)
            continue
        after = stepper.after(state, outcome)
        if after is None:
            continue
        search.transitions += 1
        search.steps_taken.add(outcome)
        broken = first_broken(OF_A_STEP, state, outcome, after, stepper.world)
        if not broken and after not in search.came_from:
            search.came_from[after] = (state, outcome)
            queue.append(after)
            broken = first_broken(OF_A_STATE, after)
        if broken:
            search.violation = Violation(*broken, [*search.trace(state), outcome])
            break
        found.add(after)
    for rule in rules:
        search.refused_by[rule].append(state)
    return found


def _stuck(states, ends, leads_to):
    """The nearest state from which none of these ends can be reached."""
    can_end, waiting = set(ends), list(ends)
    while waiting:
        for earlier in leads_to[waiting.pop()]:
            if earlier not in can_end:
                can_end.add(earlier)
                waiting.append(earlier)
    return next((state for state in states if state not in can_end), None)
