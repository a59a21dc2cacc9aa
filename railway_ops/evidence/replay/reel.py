"""Hundreds of drawings in little more room than one.

Two drawings of a yard differ in a gear or two. So each is cut into pieces, about one to a gear; each piece is kept
once; and a drawing is a few runs of pieces. `replay.js` joins them again, and knows nothing of what they show.
"""

import re
from collections.abc import Iterable
from typing import Any

BEFORE_A_GEAR = re.compile("(?=<(?:a|g|p|span|figcaption)[ >])")


class Reel:
    def __init__(self, stations: Iterable[str]) -> None:
        self._pieces: dict[str, int] = {}
        self._numbers: dict[str, int] = {}
        self._drawings: list[list[list[int]]] = []
        self._cuts: dict[str, list[tuple[int, int]]] = {code: [] for code in stations}

    def __contains__(self, likeness: str) -> bool:
        return likeness in self._numbers

    def keep(self, likeness: str, drawing: str) -> None:
        runs: list[list[int]] = []
        for piece in BEFORE_A_GEAR.split(drawing):
            number = self._pieces.setdefault(piece, len(self._pieces))
            if runs and runs[-1][1] == number:
                runs[-1][1] += 1
            else:
                runs.append([number, number + 1])
        self._numbers[likeness] = len(self._drawings)
        self._drawings.append(runs)

    def show(self, station: str, place: int, likeness: str) -> None:
        """From this moment on, the station has this drawing."""
        cuts, number = self._cuts[station], self._numbers[likeness]
        if not cuts or cuts[-1][1] != number:
            cuts.append((place, number))

    def as_json(self) -> dict[str, Any]:
        return {"pieces": list(self._pieces), "drawings": self._drawings, "cuts": self._cuts}
