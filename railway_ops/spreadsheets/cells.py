"""Reading one row's cells as codes, choices, numbers and dates."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import lru_cache

from django.db import models

from railway_ops.spreadsheets.moments import could_be_month_first, read_date, read_moment
from railway_ops.spreadsheets.values import ERROR, NO_VALUE
from workflows import clock
from workflows.wording import listed, quoted, sentence

NOTHING = {"-", "--", "–", "—", "n/a", "n.a.", "na", "nan", "nil", "none", "null", "\\n"}
LIKE_A_FORMULA = re.compile(r"'*\s*[=+\-@]")
# Not "do" alone, which is a station's code.
DITTO = re.compile(r"""(?i)-+ ?(do|वही) ?-*|do ?-+|ditto|(same )?as above|["“”〃]|''|,,""")
# Control characters, and what Hindi and accents become when a file is saved or opened in the wrong encoding.
DAMAGED = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ufffd]|(?<!\S)\?\?\?|à[¤¥]|â€|[ÂÃ][¡-¿]")

# The first day that the site's own date boxes take.
EARLIEST = date(1950, 1, 1)


@lru_cache(maxsize=1024)
def slug(text: str) -> str:
    """'Competency Until ' and 'competency_until' are the same."""
    return re.sub(r"[\W_]+", "", text.casefold())


def joined(parts: Iterable[str], gap: str = " ") -> str:
    """Several cells as one. An error in any of them is an error in the whole."""
    filled = [part for part in parts if part and part.casefold() not in NOTHING]
    return next(filter(ERROR.fullmatch, filled), gap.join(filled))


@dataclass
class Row:
    """A bad cell is noted in `problems` and read as empty, so that one pass finds every fault in the row."""

    where: str
    cells: dict[str, str]
    problems: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # The columns that are merged with the row above; and all that take anything from it, if only by a ditto mark.
    carried: set[str] = field(default_factory=set)
    borrowed: set[str] = field(default_factory=set)

    def reject(self, column: str, cause: str) -> None:
        self.problems.setdefault(column, f"{self.where}, {column}: {cause}" if self.where else cause)

    def warn(self, cause: str) -> None:
        self.warnings.append(f"{self.where}: {cause}" if self.where else sentence(cause))

    def text(self, column: str, limit: int = 100, required: bool = False, lines: bool = False) -> str:
        text = self.cells.get(column, "") if lines else self.cells.get(column, "").replace("\n", " ")
        if not required and text.casefold() in NOTHING:
            return ""
        if required and not text:
            self.reject(column, "it is empty.")
        elif len(text) > limit:
            self.reject(column, f"it is longer than {limit} characters.")
        elif DAMAGED.search(text):
            self.reject(column, f"{quoted(text)} was damaged in saving. Save the original as CSV UTF-8 or XLSX.")
        elif text == NO_VALUE:
            self.reject(column, "its formula has no saved result. Type the value, or save it from Excel as XLSX.")
        elif ERROR.fullmatch(text):
            self.reject(column, f"{text} is a spreadsheet's error, not a value.")
        else:
            return text
        return ""

    def matching(self, column: str, pattern: str, shape: str, required: bool = True) -> str:
        text = self.text(column, required=required)
        if text and not re.fullmatch(pattern, text):
            self.reject(column, f"{quoted(text)} is not {shape}.")
            return ""
        return text

    def code(self, column: str) -> str:
        return self.matching(column, "[A-Za-z0-9]{1,10}", "a code of up to ten letters and digits").upper()

    def words(self, column: str) -> list[str]:
        """A list, parted by commas or semicolons if it has any, and otherwise by spaces."""
        text = self.text(column, limit=4000)
        parts = re.split("[,;]", text) if re.search("[,;]", text) else text.split()
        return list(dict.fromkeys(filter(None, map(str.strip, parts))))

    def choice(self, column: str, options: type[models.TextChoices], required: bool = True) -> str:
        known = {slug(str(name)): str(value) for value, label in options.choices for name in (value, label)}
        if (written := slug(self.cells.get(column, ""))) in known:
            return known[written]
        if text := self.text(column, required=required):
            self.reject(column, f"{quoted(text)} is not one of {listed(options.values, 'or')}.")
        return ""

    def yes_no(self, column: str, default: bool) -> bool:
        text = self.matching(column, "(?i)yes|y|true|1|no|n|false|0", "yes or no", required=False)
        return text[0] in "yYtT1" if text else default

    def degrees(self, column: str, most: int) -> float | None:
        text = self.matching(
            column, r"[-+]?\d{1,3}([.,]\d+)?([eE][-+]?\d\d?)?°?", "a number of degrees", required=False
        )
        value = float(text.replace(",", ".").rstrip("°")) if text else None
        if value and abs(value) > most:
            self.reject(column, f"{text} is not between -{most} and {most}.")
        return value

    def day(self, column: str) -> date | None:
        return self._day(column, read_date)

    def past_day(self, column: str) -> date | None:
        """Being past, it may have a year of two digits, or be a spreadsheet's count of days."""
        found = self._day(column, read_moment)
        found = found.date() if isinstance(found, datetime) else found
        if found and not EARLIEST <= found <= clock.today():
            self.reject(column, f"{found:%d-%m-%Y} is not between {EARLIEST.year} and today. Give the whole year.")
        return found

    def _day(self, column: str, read: Callable[[str], date | None]) -> date | None:
        if not (text := self.text(column)):
            return None
        if (found := read(text)) is None:
            self.reject(column, f"{quoted(text)} is not a date. Write it day first with the whole year, as 31-01-2027.")
        elif could_be_month_first(text):
            self.warnings.append(f"{self.where}, {column}: {text} was read day first, as {found:%d %B %Y}.")
        return found
