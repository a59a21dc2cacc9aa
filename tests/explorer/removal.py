"""Take out each rule in turn, and say which property and which test notices. Exits 1 if neither does."""

import argparse
import sys

from django_fsm import TransitionNotAllowed

from tests.explorer.noticing import TESTS, by_tests
from tests.explorer.search import explore
from tests.explorer.stepping import Stepper, StepperWithout
from tests.explorer.worlds import WORLDS
from workflows.engine.deciding import rules_of
from workflows.engine.procedure import KINDS

# Refusals are looked for in each world's NEAREST states. Then, without a rule, a search begins from up to STARTS of
# the states where it refused, and tries STATES in all. So a rule that no property notices here may matter further out.
NEAREST, STARTS, STATES = 6000, 200, 1000


def every_rule():
    found = {rule for kind in KINDS.values() for step in kind.steps.values() for rule in rules_of(step)}
    ids = sorted(rule.id for rule in found)
    assert len(set(ids)) == len(ids), "Two rules have one id, and would be taken out together."
    return ids


def violation_without(stepper, rule_id, **bounds):
    try:
        return explore(StepperWithout(stepper, rule_id), **bounds).violation
    except TransitionNotAllowed:
        # The state machine stopped what the rule would have. That is no property failing, so a test must notice.
        return None


def by_properties(rule_ids, worlds=WORLDS, most=None):
    """For each rule, a property that fails without it, and the world in which it does."""
    noticed = {}
    for world in worlds:
        print(f"Exploring {world.name}", file=sys.stderr, flush=True)
        stepper = Stepper(world)
        whole = explore(stepper, most)
        if whole.violation:
            raise SystemExit(f"With every rule in place, in {world.name}:\n{whole.violation}")
        for rule_id in rule_ids:
            if rule_id not in noticed and (states := whole.refused_by.get(rule_id)):
                starts = states[:: 1 + len(states) // STARTS]
                if violation := violation_without(stepper, rule_id, most=STATES, starts=starts):
                    noticed[rule_id] = (violation.property, world.name)
    return noticed


def report(rule_ids, properties, tests):
    """Print a line for each rule, and give the exit status."""
    for rule_id in rule_ids:
        by = ["property {} in {}".format(*properties[rule_id])] if rule_id in properties else []
        by += [tests[rule_id]] if rule_id in tests else []
        print(f"{rule_id:44}{'; '.join(by) or 'NOTHING NOTICED'}")
    unnoticed = [rule_id for rule_id in rule_ids if rule_id not in properties | tests]
    print(
        f"{len(rule_ids)} rules taken out. A property noticed {len(properties)}, a test {len(tests)}, "
        f"and nothing {len(unnoticed)}."
    )
    return int(bool(unnoticed))


def main():
    rule_ids, worlds = every_rule(), {world.name: world for world in WORLDS}
    parser = argparse.ArgumentParser(prog="python -m tests.explorer.removal", description=__doc__)
    parser.add_argument("--states", type=int, help=f"look for refusals in this many states a world, not {NEAREST}")
    parser.add_argument("--trace", nargs=2, metavar=("RULE", "WORLD"), help="print the shortest trace without one rule")
    parser.add_argument("--rule", action="append", help="only the rules whose ids begin so; may be repeated")
    parser.add_argument("--world", action="append", choices=worlds, help="only this one; may be repeated")
    parser.add_argument("--tests", nargs="+", default=[TESTS], help="only these test files")
    options = parser.parse_args()
    if options.trace:
        rule_id, name = options.trace
        if rule_id not in rule_ids or name not in worlds:
            parser.error(f"The rules are {', '.join(rule_ids)}. The worlds are {', '.join(worlds)}.")
        print(violation_without(Stepper(worlds[name]), rule_id, most=options.states) or "No property failed.")
        return 0
    rule_ids = [each for each in rule_ids if each.startswith(tuple(options.rule or [""]))]
    tests = by_tests(rule_ids, *options.tests)
    chosen = [worlds[name] for name in options.world or worlds]
    return report(rule_ids, by_properties(rule_ids, chosen, options.states or NEAREST), tests)


if __name__ == "__main__":
    sys.exit(main())
