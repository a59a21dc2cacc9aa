"""A junction has more gear and routes than a page can hold, so its forms show a few and look for the rest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from django.http import QueryDict

from railway_ops.web.forms import whole_number
from workflows.network.models import Gear, Route

Part = TypeVar("Part", Gear, Route)

MOST_SHOWN = 80
# The name of the buttons that look. Their value is the input's name, a colon, and how many to pass over.
LOOKING = "looking"


@dataclass
class Search:
    wanted: str
    asked: bool
    first: int
    last: int
    total: int


def narrow(
    name: str, parts: Sequence[Part], words: Callable[[Part], str], typed: QueryDict
) -> tuple[Sequence[Part], Search | None]:
    """The parts to show. A short list is shown whole; a long one, as those chosen and one page of matches."""
    if len(parts) <= MOST_SHOWN:
        return parts, None
    wanted = (typed.get(f"find-{name}") or "").strip()[:100]
    pressed, _, skip = (typed.get(LOOKING) or "").partition(":")
    start = (whole_number(skip) or 0) if pressed == name else 0
    matching = list(parts)
    if terms := wanted.casefold().split():
        matching = [part for part in parts if all(map(words(part).casefold().__contains__, terms))]
        names = {part.ref: part.name.casefold() for part in matching}
        matching.sort(key=lambda part: (names[part.ref] != wanted.casefold(), not names[part.ref].startswith(terms[0])))
    page: list[str] = [part.ref for part in matching[start : start + MOST_SHOWN]]
    shown = {*typed.getlist(name), *page}
    search = Search(wanted, pressed == name, start + 1, start + len(page), len(matching))
    return [part for part in parts if part.ref in shown], search
