"""Small helpers for the sentences that staff read."""

from collections.abc import Iterable

UNITS = (
    *("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve"),
    *("thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen"),
)
TENS = ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")


def listed(items: Iterable[str], joint: str = "and") -> str:
    """'S1, S2 and 103', each item once."""
    *others, last = list(dict.fromkeys(items)) or [""]
    return f"{', '.join(others)} {joint} {last}" if others else last


def span(minutes: int) -> str:
    """'18 min', '2 h 05 min' or '3 d 4 h'."""
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    if days:
        return f"{days} d {hours} h"
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def in_words(number: int) -> str:
    """0 to 99, as a line's number is written on an authority."""
    tens, units = divmod(number, 10)
    return UNITS[number] if number < 20 else TENS[tens - 2] + (f"-{UNITS[units]}" if units else "")


def quoted(value: object) -> str:
    """A value that someone gave, made safe and short enough to repeat in a message."""
    text = "".join(char if char.isprintable() else " " for char in str(value)[:61])
    return f"“{text[:60]}…”" if len(text) > 60 else f"“{text}”"


def sentence(text: str) -> str:
    """Raise the first letter alone, since `str.capitalize` would lower 'S1'."""
    return text[:1].upper() + text[1:]
