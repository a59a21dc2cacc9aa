"""What each register shows after a record's number."""

from collections.abc import Callable
from operator import attrgetter, methodcaller
from typing import Any

from railway_ops.desks.tags import when
from workflows.wording import span

Column = tuple[str, Callable[[Any], object]]


def text(name: str) -> Callable[[Any], object]:
    return lambda record: attrgetter(name)(record) or ""


def words(name: str) -> Callable[[Any], object]:
    return methodcaller(f"get_{name}_display")


def time(name: str) -> Callable[[Any], object]:
    return lambda record: when(getattr(record, name))


def duration(name: str) -> Callable[[Any], object]:
    return lambda record: "" if getattr(record, name) is None else span(getattr(record, name))


def detained(record: Any) -> str:
    return ", ".join(f"{each['train']} ({span(each['minutes'])})" for each in record.detentions)


COLUMNS: dict[str, list[Column]] = {
    "failure": [
        ("Gear", text("about")),
        ("Symptom", words("symptom")),
        ("Failed", time("began_at")),
        ("To rectify", duration("minutes")),
        ("Out of use", duration("minutes_out")),
        ("Cause", words("cause")),
        ("Trains detained", detained),
    ],
    "obstruction": [
        ("Point", text("about")),
        ("Wanted", words("position")),
        ("Flashing", time("began_at")),
        ("Inspected by", text("name")),
        ("Finding", lambda record: record.what or record.get_finding_display()),
        ("Restored", time("restored_at")),
    ],
    "disconnection": [
        ("Gear", text("about")),
        ("Work", text("work")),
        ("Asked", time("began_at")),
        ("For", duration("minutes")),
        ("Allowed", time("allowed_at")),
        ("Reconnected", time("reconnected_at")),
    ],
    "reconnection": [
        ("Gear", text("about")),
        ("Disconnection", text("disconnection_id")),
        ("Work done", text("work_done")),
        ("Offered", time("began_at")),
        ("Accepted", time("accepted_at")),
    ],
    "duty": [
        ("Station Master", text("holder")),
        ("Post", text("post")),
        ("From", time("began_at")),
        ("To", time("left_at")),
        ("Signed for", lambda record: ", ".join(record.seen)),
    ],
}
