"""The emergency counters, as the SM who takes over reads them."""

import re
from typing import Any

from django.core.exceptions import ValidationError

from workflows.engine.act import Act
from workflows.engine.inputs import LONGEST_LIST, Count, Input
from workflows.engine.references import GearRef
from workflows.network.models import GearKind
from workflows.wording import joined, say


class Readings(Input):
    json_type = "array"
    correctable = True
    LINE = {"gear": GearRef("Counter", GearKind.COUNTER), "reading": Count("Reading")}

    def read(self, value: Any) -> list[dict[str, Any]] | None:
        if not isinstance(value, list) or len(value) > LONGEST_LIST:
            raise ValidationError(say("This must be a list of at most {longest_list}.", longest_list=LONGEST_LIST))
        lines = [self._read_line(count, line) for count, line in enumerate(value, 1)]
        seen = set()
        for line in lines:
            if line["gear"] in seen:
                raise ValidationError(say("{gear} has two readings.", gear=line["gear"]))
            seen.add(line["gear"])
        return lines or None

    def _read_line(self, count: int, line: Any) -> dict[str, Any]:
        if not isinstance(line, dict):
            raise ValidationError(say("Line {count} must give a counter and its reading.", count=count))
        read = {}
        for name, field in self.LINE.items():
            try:
                read[name] = field.clean(line.get(name))
            except ValidationError as error:
                raise ValidationError(
                    say("Line {count}, {name}: {message}", count=count, name=name, message=error.message)
                ) from None
        return read

    def check(self, value: Any, act: Act) -> None:
        for line in value:
            self.LINE["gear"].check(line["gear"], act)

    def from_text(self, text: str) -> Any:
        """As `show` writes them, which is how a correction is typed."""
        lines = (re.fullmatch(r"(.+) (\d{1,12})", each.strip()) for each in text.split(";") if each.strip())
        return [line and {"gear": line[1], "reading": int(line[2])} for line in lines]

    def show(self, value: Any) -> str:
        return joined((f"{line['gear']} {line['reading']}" for line in value), "; ")

    def schema(self) -> dict[str, Any]:
        properties = {name: field.schema() for name, field in self.LINE.items()}
        line = {"type": "object", "properties": properties, "required": list(self.LINE)}
        return super().schema() | {"maxItems": LONGEST_LIST, "items": line}
