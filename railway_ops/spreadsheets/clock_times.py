"""Times of day typed as plain numbers. 2.30 is stored as 2.3, so the rest of the file has to say what is meant."""

import re
from collections.abc import Iterable
from datetime import timedelta

from railway_ops.spreadsheets.values import shown

NUMBER = re.compile(r"\d{1,4}|\d{1,2}\.\d+([eE]-\d+)?")
DOTTED, RAILWAY, FRACTION = "dotted", "railway", "fraction"


def _styles(text: str) -> dict[str, str]:
    """Each time that a number could be, by the style of writing that would make it so."""
    whole, _, part = text.partition(".")
    found = {}
    if len(whole) <= 2 and len(part) <= 2:
        found[DOTTED] = f"{int(whole):02}:{part.ljust(2, '0')}"
    if not part:
        found[RAILWAY] = f"{whole.zfill(4)[:2]}:{whole.zfill(4)[2:]}"
    found = {style: time for style, time in found.items() if time <= "24:00" and time[3:] < "60"}
    if len(whole) == 1 and float(text) <= 1:
        found[FRACTION] = shown(timedelta(days=float(text))).removesuffix(":00")
    return found


class ClockTimes:
    """A number is in hours and minutes (2.30), in the railway's four figures (230), or a fraction of a day (0.104)."""

    def __init__(self, cells: Iterable[str]) -> None:
        readings = [_styles(text) for text in set(cells) if NUMBER.fullmatch(text)]
        self.in_use = {min(styles) for styles in readings if len(styles) == 1}
        # With nothing else to go by, 14 was typed as 14.00.
        if not self.in_use and any(set(styles) == {DOTTED, RAILWAY} for styles in readings):
            self.in_use = {DOTTED}

    def read(self, text: str) -> str | None:
        """As hours and minutes, or nothing if it could be two times or none. Other text is given back as it is."""
        if not NUMBER.fullmatch(text):
            return text
        styles = _styles(text)
        times = {time for style, time in styles.items() if style in self.in_use}
        if not times and re.fullmatch(r"0\.\d\d", text):
            return styles.get(DOTTED)
        return times.pop() if len(times) == 1 else None
