"""A row of the network or the staff in words, for a preview and for the log."""

from typing import Any

from railway_ops.spreadsheets.template import as_cell


def _in_words(value: Any) -> str:
    if isinstance(value, list):
        gap = "; " if any(isinstance(each, list) for each in value) else " "
        return gap.join(filter(None, map(_in_words, value)))
    return "" if value is None else str(as_cell(value))


def _heading(column: str) -> str:
    return column.removeprefix("is_").removesuffix("_station")


def difference(before: dict[str, Any] | None, after: dict[str, Any]) -> str:
    if before is None:
        given = {name: value for name, value in after.items() if value and name not in ("code", "ref")}
        return "; ".join(f"{_heading(name)}: {_in_words(value)}" for name, value in given.items())
    return "; ".join(
        f"{_heading(name)}: {_in_words(before[name]) or '–'} → {_in_words(after[name]) or '–'}"
        for name in after
        if before[name] != after[name]
    )
