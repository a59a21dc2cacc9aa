"""How a register's cell is made from a record's stored values. One list of columns serves the page and each export."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from django.utils.translation import get_language

from railway_ops.registers.counting import minutes_detained
from railway_ops.web.tables import Duration, Link
from workflows.engine.flags import Flag
from workflows.engine.history import stories
from workflows.engine.models import Record
from workflows.wording import Terms, from_json, labels, say


def _itself(value: Any) -> Any:
    return value


@dataclass(frozen=True)
class Column:
    heading: str
    fields: tuple[str, ...]
    cell: Callable[..., object]
    # A page or a PDF is read, and joins what a spreadsheet keeps apart.
    to_read: bool = True
    in_sheet: bool = True
    # For what the record's own row does not hold. It is asked once for all the rows, and its answer for each number
    # is the cell's last argument.
    looks_up: Callable[[list[str]], Mapping[str, Any]] | None = None


def plain(heading: str, field: str, **where: Any) -> Column:
    return Column(heading, (field,), _itself, **where)


def minutes(heading: str, field: str, **where: Any) -> Column:
    return Column(heading, (field,), lambda value: None if value is None else Duration(value), **where)


def term(heading: str, field: str, terms: type[Terms]) -> Column:
    return Column(heading, (field,), labels(terms).get)


def yes_no(heading: str, field: str, **where: Any) -> Column:
    answers = {True: say("Yes"), False: say("No")}
    return Column(heading, (field,), answers.get, **where)


def in_readers_language(english: str, words: Any) -> str:
    return from_json(words) if get_language() == "hi" else english


def about(heading: str) -> Column:
    return Column(heading, ("about", "about_words"), in_readers_language)


def link(heading: str, field: str) -> Column:
    return Column(heading, (field,), lambda number: number and Link.to_record(number))


def signer(heading: str, *steps: str) -> Column:
    """Whoever signed the first of these steps that has been signed."""

    def name(signed_by: Mapping[str, str]) -> str | None:
        return next((signed_by[step] for step in steps if step in signed_by), None)

    return Column(heading, ("signed_by",), name)


def signer_or_caller(heading: str, step: str) -> Column:
    """For a step that may come by phone. It is then signed by the SM who took the call, and not by who gave it."""

    def callers(numbers: list[str]) -> dict[str, str]:
        records = Record.objects.filter(number__in=numbers).only("number", "flags", "about", "about_words")
        told = stories(record for record in records if Flag.RELAYED in record.flags)
        given = ((number, each.stated) for number, story in told.items() for each in story if each.step == step)
        return {number: stated.get("relayed_from", "") for number, stated in given}

    def name(signed_by: Mapping[str, str], caller: str | None) -> str | None:
        return say("{name}, by phone", name=caller) if caller else signed_by.get(step)

    return Column(heading, ("signed_by",), name, looks_up=callers)


def trains(detentions: list[Mapping[str, Any]]) -> str:
    return ", ".join(each["train"] for each in detentions if each["train"])


def _minutes_if_known(detentions: list[Mapping[str, Any]]) -> int | None:
    return minutes_detained(detentions) if any(each["minutes"] is not None for each in detentions) else None


def _detained(detentions: list[Mapping[str, Any]]) -> str | None:
    if (total := _minutes_if_known(detentions)) is None:
        return trains(detentions)
    return say("{trains} ({minutes} min)", trains=trains(detentions), minutes=total)


DETAINED = (
    Column(say("Trains detained"), ("detentions",), _detained, in_sheet=False),
    Column(say("Trains detained"), ("detentions",), trains, to_read=False),
    Column(say("Detention minutes"), ("detentions",), _minutes_if_known, to_read=False),
)
SM, MAINTAINER = say("Station Master"), say("Maintainer")
