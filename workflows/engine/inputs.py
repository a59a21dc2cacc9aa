"""What a step takes. Django's own fields are too lenient: they reject `false`, and accept a dict as text."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any, ClassVar, cast

from django import forms
from django.core.exceptions import ValidationError

from workflows import clock
from workflows.engine.refusals import Refused
from workflows.wording import Terms, Words, joined, listed, quoted, say

if TYPE_CHECKING:
    from workflows.engine.act import Act

LONGEST_LIST = 500


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def cause_of(error: ValidationError) -> str:
    """Its sentence as it was given. `error.messages` would fix the language too soon."""
    return cast(str, error.message)


@dataclass
class Option:
    """One answer that a page may offer for an input."""

    value: str
    label: str
    note: str = ""
    tag: str = ""
    kind: str = ""
    words: str = ""


class Input(forms.Field):
    """A strict field. Its clean value is plain JSON, or None when absent."""

    control: ClassVar[str] = "text"
    json_type: ClassVar[str] = "string"
    correctable = False
    # Whether it bears on where a new record belongs, and so is read before the rest of the opening's form is shown.
    locates = False

    label: Words

    def __init__(self, label: str, *, optional: bool = False, hint: str = "", rare: bool = False) -> None:
        """A `rare` field is optional, and folded away on the page."""
        super().__init__(label=say(label), required=not (optional or rare), help_text=say(hint))
        self.rare = rare

    def to_python(self, value: Any) -> Any:
        return None if is_blank(value) else self.read(value)

    def validate(self, value: Any) -> None:
        if value is None and self.required:
            raise ValidationError(say("This is required."))

    def read(self, value: Any) -> Any:
        raise NotImplementedError

    def check(self, value: Any, act: "Act") -> None:
        """Hold a well-formed value against the network and the record."""

    def offer(self, act: "Act", station: str) -> list[Option] | None:
        """The answers to choose from, or None if it is typed. With none to offer, a page does not ask."""
        return None

    def from_text(self, text: str) -> Any:
        """The value that typed text stands for. Text that stands for none is left for `read` to refuse."""
        return text

    def to_column(self, value: Any) -> Any:
        return value

    def show(self, value: Any) -> str:
        return value if isinstance(value, str) else str(value)

    def show_in_history(self, value: Any, changes: Mapping[str, Any]) -> str:
        """For a value that only points at something, whose words are among what its entry changed."""
        return self.show(value)

    def schema(self) -> dict[str, Any]:
        return {"type": self.json_type, "title": str(self.label)}


class Text(Input):
    correctable = True
    limit = 200

    def read(self, value: Any) -> str | None:
        if not isinstance(value, str):
            raise ValidationError(say("This must be text."))
        text = value.replace("\r\n", "\n").strip()
        if len(text) > self.limit:
            raise ValidationError(
                say("This is {count} characters long, and the limit is {limit}.", count=len(text), limit=self.limit)
            )
        if any(unicodedata.category(char) in ("Cc", "Cs") and char not in "\n\t" for char in text):
            raise ValidationError(say("This holds a character that cannot be printed."))
        # Direction overrides would make a form read otherwise than it is stored.
        text = re.sub("[\u202a-\u202e\u2066-\u2069\u200b\ufeff]", "", text).strip()
        return unicodedata.normalize("NFC", text) or None

    def schema(self) -> dict[str, Any]:
        return super().schema() | {"maxLength": self.limit}


class Said(Input):
    """One of the product's own sentences, which is shown in the reader's language."""

    def show(self, value: Any) -> str:
        return say(value)


class Prose(Text):
    control = "prose"
    limit = 2000


class Code(Text):
    """A train's number or a private number: text, though a caller may send it as a number."""

    limit = 40

    def read(self, value: Any) -> str | None:
        return super().read(str(value) if type(value) is int else value)


class YesNo(Input):
    control = "yes_no"
    json_type = "boolean"

    def read(self, value: Any) -> bool:
        if not isinstance(value, bool):
            raise ValidationError(say("This must be true or false."))
        return value

    def from_text(self, text: str) -> Any:
        return {"yes": True, "no": False}.get(text, text)

    def offer(self, act: "Act", station: str) -> list[Option]:
        return [Option("yes", say("Yes")), Option("no", say("No"))]

    def show(self, value: Any) -> str:
        return say("Yes") if value else say("No")


class Count(Input):
    control = "count"
    json_type = "integer"
    most = 999_999_999

    def __init__(self, label: str, *, least: int = 0, correctable: bool = False, **more: Any) -> None:
        super().__init__(label, **more)
        self.least, self.correctable = least, correctable or self.correctable

    def read(self, value: Any) -> int:
        if type(value) is not int or not self.least <= value <= self.most:
            raise ValidationError(
                say("This must be a whole number from {least} to {most}.", least=self.least, most=self.most)
            )
        return value

    def from_text(self, text: str) -> Any:
        return int(text) if re.fullmatch(r"\s*\d{1,12}\s*", text) else text

    def schema(self) -> dict[str, Any]:
        return super().schema() | {"minimum": self.least, "maximum": self.most}


class Minutes(Count):
    correctable = True
    most = 60 * 24 * 90


class Measure(Count):
    """A reading is a fact, and is not turned away for having a fraction."""

    json_type = "number"

    def read(self, value: Any) -> Any:
        return value if type(value) is float and self.least <= value <= self.most else super().read(value)

    def from_text(self, text: str) -> Any:
        return float(text) if re.fullmatch(r"\s*\d{1,9}\.\d{1,3}\s*", text) else super().from_text(text)


class Choice(Input):
    control = "choice"

    def __init__(self, label: str, options: type[Terms], *, correctable: bool = False, **more: Any) -> None:
        super().__init__(label, **more)
        self.options = {str(option.value): option.label for option in options}
        self.correctable = correctable

    def read(self, value: Any) -> str:
        if not isinstance(value, str) or value.strip() not in self.options:
            raise ValidationError(
                say("{value} is not one of {items}.", value=quoted(value), items=listed(self.options, "or"))
            )
        return value.strip()

    def offer(self, act: "Act", station: str) -> list[Option]:
        return [Option(value, label) for value, label in self.options.items()]

    def show(self, value: Any) -> str:
        return self.options.get(value, value)

    def schema(self) -> dict[str, Any]:
        return super().schema() | {"enum": list(self.options)}


class Moment(Input):
    control = "moment"
    correctable = True

    def read(self, value: Any) -> str:
        try:
            # A bare date would silently mean midnight.
            if re.fullmatch(r"[\d-]{8,10}[T ]\d\d.{0,30}", value.strip()):
                moment = clock.parse(value.strip()).replace(microsecond=0)
                if 2000 <= moment.year < 2999:
                    return clock.iso(moment)
        except (AttributeError, ValueError, OverflowError):
            pass
        raise ValidationError(say("{value} is not a date and time such as 2026-01-31T14:05.", value=quoted(value)))

    def to_column(self, value: Any) -> Any:
        return clock.parse(value)

    def show(self, value: Any) -> str:
        return clock.show(clock.parse(value))

    def schema(self) -> dict[str, Any]:
        return super().schema() | {"format": "date-time", "maxLength": 43}


class MomentAhead(Moment):
    """A time that is still to come. On a page, a time with no day is the next at which the clock shows it."""

    control = "moment_ahead"


def check_is_ahead(act: "Act", name: str, furthest: timedelta, too_far: str) -> None:
    """For a step's `settles`. It is judged from the step's own time, so that a late entry can be true."""
    if act[name]:
        # People type whole minutes, and the minute in hand has not passed.
        ahead = clock.parse(act[name]) - act.at.replace(second=0)
        if not timedelta() <= ahead <= furthest:
            passed = say("{time} has passed.", time=clock.show(clock.parse(act[name])))
            raise Refused.invalid(**{name: too_far if ahead > furthest else passed})


class Day(Input):
    control = "day"

    def read(self, value: Any) -> str:
        try:
            if 1950 <= (day := date.fromisoformat(value.strip())).year < 2999:
                return day.isoformat()
        except (AttributeError, ValueError):
            pass
        raise ValidationError(say("Give a day such as 2026-01-31."))

    def to_column(self, value: Any) -> Any:
        return date.fromisoformat(value)

    def show(self, value: Any) -> str:
        return f"{date.fromisoformat(value):%d-%m-%Y}"

    def schema(self) -> dict[str, Any]:
        return super().schema() | {"format": "date", "maxLength": 10}


@dataclass(frozen=True)
class StoredFile:
    sha256: str
    media_type: str
    size: int


class Upload(Input):
    """A file that has been checked and stored. No JSON can stand for one, so none can be claimed by its hash."""

    control = "upload"

    def __init__(self, label: str, *, pdf_too: bool = False, **more: Any) -> None:
        super().__init__(label, **more)
        self.pdf_too = pdf_too

    def read(self, value: Any) -> dict[str, Any]:
        if not isinstance(value, StoredFile):
            raise ValidationError(say("Choose a file."))
        return asdict(value)

    def show(self, value: Any) -> str:
        return f"SHA-256 {value['sha256']}"


class Several(Input):
    """A list of one other input. An empty one counts as absent."""

    control = "several"
    json_type = "array"

    def __init__(self, label: str, item: Input, **more: Any) -> None:
        super().__init__(label, **more)
        self.item = item

    def read(self, value: Any) -> list[Any] | None:
        if not isinstance(value, list) or len(value) > LONGEST_LIST:
            raise ValidationError(say("This must be a list of at most {longest_list}.", longest_list=LONGEST_LIST))
        return list(dict.fromkeys(self.item.clean(item) for item in value if not is_blank(item))) or None

    def check(self, value: Any, act: "Act") -> None:
        for item in value:
            self.item.check(item, act)

    def show(self, value: Any) -> str:
        return joined((self.item.show(item) for item in value), ", ")

    def schema(self) -> dict[str, Any]:
        return super().schema() | {"items": self.item.schema(), "maxItems": LONGEST_LIST}


class Inputs(forms.Form):
    """A step's inputs as one form."""

    def __init__(self, takes: Mapping[str, Input], data: Mapping[str, Any], act: "Act") -> None:
        super().__init__(data)
        self.fields.update(takes)
        self.takes, self.act = takes, act

    def clean(self) -> None:
        for name, value in list(self.cleaned_data.items()):
            try:
                if value is not None:
                    self.takes[name].check(value, self.act)
            except ValidationError as error:
                self.add_error(name, error)

    def stated(self) -> dict[str, Any]:
        """The values given, or an `invalid` refusal that names each bad field."""
        if not self.is_valid():
            raise Refused.invalid(**{name: cause_of(causes[0]) for name, causes in self.errors.as_data().items()})
        return {name: value for name, value in self.cleaned_data.items() if value is not None}
