"""A diagram for the Rafiganj of tests/network, and short ways to read and load one."""

import csv

from railway_ops.spreadsheets.network import load
from workflows.network.diagrams import notation
from workflows.network.yard import StoredYard

LOOP = "Down Loop: 23 31/32"
DOWN = "Down Main: JHN-RFJ S1> LC9 21A> 23> 4T <31/32 S7> RFJ-IMGE"
UP = "Up Main: JHN-RFJ <S8 <21B 6X <S2 RFJ-IMGE"
LINES = (LOOP, DOWN, UP)


def rows(lines):
    return [tuple(part.strip() for part in line.split(":")) for line in lines]


def read(*lines):
    return notation.read("RFJ", rows(lines or LINES), StoredYard())


def sheet(folder, name, *table):
    with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(table)
    return folder / f"{name}.csv"


def yards(folder, *lines):
    return sheet(folder, "yards", ["place", "line", "items"], *(["RFJ", *row] for row in rows(lines or LINES)))


def draw(folder, *lines, **options):
    return load(yards(folder, *lines), **options)
