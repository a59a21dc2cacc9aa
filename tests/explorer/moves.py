"""Every step that someone might try, read from the declarations. Whether they may is left to the engine."""

from dataclasses import dataclass
from itertools import product

from tests.explorer.network import YARD
from workflows.engine.actor import Actor
from workflows.engine.inputs import Choice, Count, Text, YesNo
from workflows.engine.procedure import KINDS
from workflows.engine.references import RecordId
from workflows.engine.steps import Step
from workflows.network.models import GearKind
from workflows.procedures.reconnection import Tests

SOME_TEXT = "x"

# Beneath each world's own answers. Failing both, a yes or no is tried both ways, a choice every way,
# and any other input is given one value if it is required.
USUAL = {
    "because": [None, SOME_TEXT],
    "no_disconnection_because": [None, SOME_TEXT],
    "symptom": ["no_indication"],
    "failure.cause": ["power", "relay"],
    "designation": ["pointsman"],
    "via": ["vhf"],
    "maintainer": ["esm"],
    "loco_pilot": ["pilot"],
    "joint_with_engineering": [None],
    "rear_told": [None],
    "suspension.open.reason": ["ordered"],
    "means": ["station_phone"],
    "ticket.direction": ["up"],
    # The counter stands still. A reason is always given at the opening, so no earlier reading can refuse it.
    "counter_before": [1],
    "counter_after": [2, 3],
    "reset.open.because": [SOME_TEXT],
}


@dataclass(frozen=True, eq=False)
class Move:
    actor: Actor
    kind: str
    step: Step
    data: dict

    def __str__(self):
        shown = {name: value for name, value in self.data.items() if value != SOME_TEXT or name not in self.required}
        if "tests" in shown:
            shown["tests"] = [" ".join(map(str, line.values())) for line in shown["tests"]]
        said = " ".join(f"{name}={value}" for name, value in shown.items())
        where = f" at {self.actor.on_duty_at}" if self.actor.on_duty_at else ""
        return f"{self.actor.user}{where}: {self.kind}.{self.step.name} {said}".strip()

    @property
    def required(self):
        return [name for name, field in self.step.takes.items() if field.required]


def steps_of(world):
    """The steps in each kind's table that a person can take before it has ended. One that needs a file is left out."""
    for kind in world.at_once:
        for step in KINDS[kind].steps.values():
            in_reach = step.by and step.in_table and not set(step.sources) <= set(KINDS[kind].ENDINGS)
            if in_reach and not step.takes_a_file and f"{kind}.{step.name}" not in world.left_out:
                yield kind, step


def opened_from(step):
    """The input, if any, by which an opening names the record that it follows, as a reconnection does."""
    return next((name for name, each in step.takes.items() if isinstance(each, RecordId) and each.required), None)


def moves(world, record=None):
    """What may be tried on this record; or, with none, the openings that need none."""
    for kind, step in steps_of(world):
        if not step.opens:
            fits = record and record.kind == kind and record.state_allows(step)
        elif name := opened_from(step):
            fits = record and record.kind == step.takes[name].kind
        else:
            fits = record is None
        if fits:
            for actor, data in product(world.people, _ways_to_fill(world, kind, step, record)):
                yield Move(actor, kind, step, data)


def _ways_to_fill(world, kind, step, record):
    for relayed in (False, True)[: 1 + step.relayable]:
        inputs = step.inputs(relayed)
        answers = [_answers(world, kind, step, name, field, record) for name, field in inputs.items()]
        for values in product(*answers):
            yield {name: value for name, value in zip(inputs, values, strict=True) if value is not None}


def _answers(world, kind, step, name, field, record):
    for table, key in product([world.answers, USUAL], [f"{kind}.{step.name}.{name}", f"{kind}.{name}", name]):
        if key in table:
            return table[key]
    match field:
        case YesNo():
            return [True, False]
        case _ if not field.required:
            return [None]
        case Choice():
            return list(field.options)
        case Tests():
            return _correspondence_tests(record)
        case Count():
            return [1]
        case Text():
            return [SOME_TEXT]
    raise LookupError(f"The world {world.name} has no answer for {kind}.{step.name}.{name}.")


def full_test(refs):
    """The lines of a whole correspondence test: each gear, and each end of a point in each position."""
    for ref in refs:
        positions = [{"position": "normal"}, {"position": "reverse"}] if YARD.is_a(ref, GearKind.POINT) else [{}]
        yield from ({"gear": ref, **position, "agrees": True} for position in positions)


def _correspondence_tests(record):
    """One that is whole, one with a line missing, and two with a line that disagrees."""
    first, *_ = lines = list(full_test(record.covers))
    return [lines, lines[:-1], [*lines[:-1], lines[-1] | {"agrees": False}], [first | {"agrees": False}, *lines[1:]]]
