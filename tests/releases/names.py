"""The names that entries and refusals hold. An old record's page and reprint need each of them to be declared."""

from workflows.engine.deciding import rules_of
from workflows.engine.flags import Flag
from workflows.engine.models import Held
from workflows.engine.procedure import KINDS


def declared():
    names = {f"flag {flag}" for flag in Flag.values} | {f"hold {held}" for held in Held.values}
    for name, kind in KINDS.items():
        names.add(f"kind {name} {kind.SERIES}")
        names |= {f"state {name} {state}" for state in kind.STATES}
        for step in kind.steps.values():
            names.add(f"step {name} {step.name}")
            names |= {f"rule {rule.id} {rule.code}" for rule in rules_of(step)}
            for field, taken in step.inputs(step.relayable).items():
                names.add(f"input {name} {step.name} {field}")
                names |= {f"choice {name} {step.name} {field} {each}" for each in taken.schema().get("enum", ())}
    return names
