"""Single paths through a world: one that is written out, or one chosen by lot."""

from collections import Counter

from tests.explorer.memory import State
from tests.explorer.stepping import Taken


def onward(stepper, state):
    """Each move that goes through here and stays within bounds, with the state that it leads to."""
    taken = (outcome for _, _, outcome in stepper.attempts(state) if type(outcome) is Taken)
    return [(each, after) for each in taken if (after := stepper.after(state, each)) is not None]


def follow(stepper, script):
    """The path, as (step, state) pairs. Each line is `kind.step`, then any words that its printed form must hold."""
    path, state = [], State()
    for line in script:
        name, *words = line.split()
        fitting = (
            (taken, after)
            for taken, after in onward(stepper, state)
            if taken.name == name and set(words) <= set(str(taken).split())
        )
        taken, state = next(fitting, (None, None))
        assert taken, f"Nobody can take “{line}” here."
        path.append((taken, state))
    return path


def wander(stepper, lots, length):
    """A path that favours the steps that it has taken least, so that it gets beyond opening and cancelling."""
    path, state, times = [], State(), Counter()
    for _ in range(length):
        choices = onward(stepper, state)
        ways = Counter(taken.name for taken, _ in choices)
        weights = [1 / ways[taken.name] / (1 + times[taken.name]) ** 3 for taken, _ in choices]
        ((taken, state),) = lots.choices(choices, weights)
        times[taken.name] += 1
        path.append((taken, state))
    return path


TO_THE_REAR_CLEAR = [
    "auto-signal.open cause=both",
    "auto-signal.declare_failure",
    "disconnection.open",
    "disconnection.allow",
    "auto-signal.remove_fuses",
    "auto-signal.request_reset",
    "reset.open supervisory=True",
    "reset.train_passed cleared=True",
    "auto-signal.confirm_clear",
    "auto-signal.confirm_no_train",
]
