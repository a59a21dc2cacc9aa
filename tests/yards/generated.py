"""Yards made at random, with long names, ladders, crossovers, gates, and branches that cross other lines."""

import random

from workflows.network.diagrams import notation
from workflows.network.models import Gear, Section
from workflows.network.yard import Yard

SECTIONS = [Section("WWW-MID", "WWW", "MID"), Section("MID-E", "MID", "E"), Section("MID-BRANCH", "MID", "BRANCH")]
LINE_NAMES = ["Main", "Down Goods Loop", "P", "WAGON WORKS MMM", "अप मेन लाइन"]


def generate(seed, most_lines=12):
    """Items are added from left to right across the whole yard, so their order can always be drawn."""
    chance, gear = random.Random(seed), []
    count = 1 + seed % most_lines
    lines, begun, ended = [[] for _ in range(count)], {chance.randrange(count)}, set()

    def new(kind, stem, crossover=""):
        name = f"{stem}{len(gear)}{chance.choice(['', '', '', 'W', '/WM12'])}"
        gear.append(Gear(ref=f"MID/{name}", place="MID", kind=kind, crossover=crossover))
        return name

    for row in range(count):
        if row in begun or chance.random() < 0.3:
            begun.add(row)
            lines[row].append("WWW-MID")
    for step in range(count * 8):
        running = sorted(begun - ended)
        row, what = chance.choice(running), chance.random()
        others = [other for other in running if other != row]
        if what < 0.25 and (waiting := sorted(set(range(count)) - begun)):
            begun.add(other := chance.choice(waiting))
            lines[other].append(name := new("point", ""))
            lines[row].append(f"{name}>")
        elif what < 0.4 and others:
            lines[row].append(new("point", "", f"X{step}") + ">")
            lines[chance.choice(others)].append("<" + new("point", "", f"X{step}"))
        elif what < 0.45 and others:
            ended.add(other := chance.choice(others))
            lines[other].append(name := new("point", ""))
            lines[row].append(f"<{name}")
        elif what < 0.5:
            name = new("gate", "LC")
            for other in [row, *chance.sample(others, len(others) // 2)]:
                lines[other].append(name)
        elif what < 0.8:
            lines[row].append(chance.choice(["{}>", "<{}"]).format(new("signal", "S")))
        else:
            lines[row].append(new(chance.choice(["track_circuit", "other"]), "T"))
    for row in set(range(count)) - ended:
        lines[row] += [new("track_circuit", "T"), *chance.choice([[], ["MID-E"], ["MID-BRANCH"]])]
    rows = [(f"{chance.choice(LINE_NAMES)} {row}", " ".join(items)) for row, items in enumerate(lines)]
    return notation.read("MID", rows, Yard([*SECTIONS, *gear]))
