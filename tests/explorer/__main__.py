"""Explore each world to exhaustion. Exits 1, with the shortest trace, if a property fails."""

import argparse
import sys
import time

from tests.explorer.moves import steps_of
from tests.explorer.search import explore
from tests.explorer.stepping import Stepper
from tests.explorer.worlds import WORLDS


def main():
    by_name = {world.name: world for world in WORLDS}
    parser = argparse.ArgumentParser(prog="python -m tests.explorer", description=__doc__)
    parser.add_argument("--world", action="append", choices=by_name, help="only this one; may be repeated")
    parser.add_argument("--states", type=int, help="stop each world after trying the moves of this many states")
    options = parser.parse_args()
    worlds = [by_name[name] for name in options.world or by_name]

    print(f"{'World':16}{'States':>10}{'Transitions':>13}{'Refusals':>12}{'Decided':>9}{'Depth':>7}{'Seconds':>9}")
    failed, never_taken = False, {f"{kind}.{step.name}" for world in worlds for kind, step in steps_of(world)}
    for world in worlds:
        began, stepper = time.perf_counter(), Stepper(world)
        search = explore(stepper, options.states)
        depth = len(search.trace(next(reversed(search.came_from))))
        print(
            f"{world.name:16}{len(search.came_from):10,}{search.transitions:13,}{search.refusals:12,}"
            f"{stepper.decisions:9,}{depth:7}{time.perf_counter() - began:9.1f}"
            f"{'' if search.exhausted else '  not exhausted'}",
            flush=True,
        )
        never_taken -= {event.name for taken in search.steps_taken for event in taken.events}
        if search.violation:
            failed = True
            print(search.violation, flush=True)
    if never_taken:
        print("Never taken:", ", ".join(sorted(never_taken)))
        if not (failed or options.states or options.world):
            print("So the worlds prove less than they should. Give them the answers that those steps need.")
            return 1
    print("A property fails." if failed else "Every property holds in every state found.")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
