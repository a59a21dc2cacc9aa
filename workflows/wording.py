"""The sentences that staff read, in English for the record and in each reader's own language."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, cast

from django.db import models
from django.utils.translation import get_language, gettext


class Words(str):
    """English text that remembers how it was made.

    It is stored, signed and compared as the English. `str()`, and so a template, gives the active language.
    What people typed is plain text among its values, and is never translated.
    """

    template: str
    values: Mapping[str, str]
    case: str

    def __str__(self) -> str:
        if get_language() in (None, "en"):
            return str.__str__(self)
        template = gettext(self.template) if self.template else ""
        text = (
            template.format_map({name: str(value) for name, value in self.values.items()}) if self.values else template
        )
        return _cased(text, self.case)

    def given(self, **values: object) -> "Words":
        """The same sentence, for one whose values were not known when it was declared."""
        return say(self.template, **values)


def say(template: str, /, **values: object) -> Words:
    """Mark a sentence for translation, and fill in its {names}."""
    if isinstance(template, Words):
        return template
    return _made(template, {name: value if isinstance(value, str) else str(value) for name, value in values.items()})


def _made(template: str, values: Mapping[str, str], case: str = "") -> Words:
    english = template.format_map({name: str.__str__(value) for name, value in values.items()}) if values else template
    words = Words(_cased(english, case))
    words.template, words.values, words.case = str.__str__(template), values, case
    return words


def _cased(text: str, case: str) -> str:
    """Only the first letter changes, since `str.capitalize` would lower 'S1'; and not that of a code, such as BBU."""
    if text[:2].isupper() and text[:2].isalnum():
        return text
    return {"upper": text[:1].upper(), "lower": text[:1].lower()}.get(case, text[:1]) + text[1:]


def sentence(text: str) -> Words:
    return _made("{text}", {"text": text}, "upper")


def lowered(text: str) -> Words:
    return _made("{text}", {"text": text}, "lower")


def joined(parts: Iterable[object], gap: str = " ") -> Words:
    """Like `str.join`, leaving out what is empty."""
    values = {f"_{place}": part for place, part in enumerate(filter(None, parts))}
    return say(gap.join(f"{{{name}}}" for name in values), **values)


def listed(items: Iterable[object], joint: str = "and") -> Words:
    """'S1, S2 and 103', each item once."""
    *others, last = list(dict.fromkeys(items)) or [""]
    if not others:
        return joined([last])
    pattern = say("{others} or {last}") if joint == "or" else say("{others} and {last}")
    return pattern.given(others=joined(others, ", "), last=last)


@lru_cache(4096)
def span(minutes: int) -> Words:
    """'18 min', '2 h 05 min' or '3 d 4 h'."""
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    if days:
        return say("{days} d {hours} h", days=days, hours=hours)
    return (
        say("{hours} h {minutes} min", hours=hours, minutes=f"{minutes:02}")
        if hours
        else say("{minutes} min", minutes=minutes)
    )


_TO_TEN = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_TEENS = ("eleven", "twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen")
UNITS = tuple(map(say, _TO_TEN + _TEENS))
TENS = ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
# Hindi has a word of its own for each number to 99, so each is translated whole.
NUMBERS = (
    *UNITS,
    *(say(f"{tens}-{units}" if place else tens) for tens in TENS for place, units in enumerate(_TO_TEN[:10])),
)


def in_words(number: int) -> str:
    """0 to 99, as a line's number is written on an authority."""
    return NUMBERS[number]


def quoted(value: object) -> str:
    """A value that someone gave, made safe and short enough to repeat in a message."""
    text = "".join(char if char.isprintable() else " " for char in str(value)[:61])
    return f"“{text[:60]}…”" if len(text) > 60 else f"“{text}”"


def to_json(text: str) -> Any:
    if isinstance(text, Words):
        return [text.template, {name: to_json(value) for name, value in text.values.items()}, text.case]
    return text


def from_json(stored: Any) -> str:
    if not isinstance(stored, list):
        return cast(str, stored)
    template, values, case = stored
    return _made(template, {name: from_json(value) for name, value in values.items()}, case)


class WordsField(models.JSONField):
    """Keeps a sentence so that whoever reads it later has it in their own language."""

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> str:
        return from_json(super().from_db_value(value, expression, connection))

    def get_prep_value(self, value: Any) -> Any:
        return super().get_prep_value(to_json(value))


class Terms(models.TextChoices):
    """Choices whose labels are translated."""

    @property
    def label(self) -> Words:
        return say(str(self._label_))


def labels(terms: type[Terms]) -> dict[str, str]:
    return {str(each.value): each.label for each in terms}


def some_of(items: Sequence[object], most: int) -> str:
    """'S1, S2 and 14 more'."""
    if len(items) <= most:
        return listed(items)
    return listed([*items[:most], say("{count} more", count=len(items) - most)])
