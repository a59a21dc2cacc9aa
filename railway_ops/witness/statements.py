"""What the authority is asked to stamp. It reads no database.

Entries go into a hash tree for each chain, and those into one tree for the stamp. So a few hashes show that an entry
was stamped, and an archive need give away no other entry.
"""

import hashlib
from collections.abc import Iterable

# Each step up a tree: whether the other hash goes on the left or the right, and that hash.
Path = list[tuple[str, str]]


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def statement(number: int, previous: str, root: str) -> str:
    return f"Railway Ops witness 1\nstamp {number}\nprevious {previous}\nheads {root}\n"


def root_in(statement: str) -> str:
    return statement.split()[-1]


def head_line(chain: str, seq: int, root: str) -> str:
    return f"{chain} {seq} {root}"


def _leaf(text: str) -> str:
    # The two prefixes keep a leaf from passing for a branch.
    return digest(f"leaf {text}")


def _branch(left: str, right: str) -> str:
    return digest(f"branch {left} {right}")


class Tree:
    def __init__(self, leaves: Iterable[str]) -> None:
        self._levels = [level := [_leaf(each) for each in leaves]]
        while len(level) > 1:
            odd_one = level[-1:] if len(level) % 2 else []
            self._levels.append(level := [*map(_branch, level[::2], level[1::2]), *odd_one])
        self.root = level[0] if level else digest("")

    def path(self, place: int) -> Path:
        path = []
        for level in self._levels:
            if (other := place ^ 1) < len(level):
                path.append(("left" if other < place else "right", level[other]))
            place //= 2
        return path


def root_from(leaf: str, path: Path) -> str:
    root = _leaf(leaf)
    for side, other in path:
        root = _branch(other, root) if side == "left" else _branch(root, other)
    return root
