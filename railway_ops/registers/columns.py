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
        ("Gear", lambda memo: "; ".join([memo.about, *(f"{each['about']} (moved)" for each in memo.moved)])),
        ("Symptom", text("symptoms")),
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
    "securing": [
        ("Point", text("about")),
        ("Set to", words("position")),
        ("Crank handle", lambda record: "Taken" if record.crank_handle else "Not taken"),
        ("Secured by", text("by")),
        ("Secured", time("began_at")),
        ("Released", time("released_at")),
    ],
    "authority": [
        ("Train", text("train")),
        ("Route", text("about")),
        ("Issued", time("began_at")),
        ("Passed", time("passed_at")),
    ],
    "report": [
        ("Signal", text("about")),
        ("Reported", time("began_at")),
        ("Heard from", text("reported_by")),
        ("Report", methodcaller("summary")),
    ],
    "auto-signal": [
        ("Signal", text("about")),
        ("Seen at ON", time("began_at")),
        ("Cause", words("cause")),
        ("Failure memo", text("failure_id")),
        ("Trains detained", detained),
    ],
    "reset": [
        ("Axle counter", text("gear")),
        ("Opened", time("began_at")),
        ("Last train", text("last_train")),
        ("Reading", methodcaller("summary")),
        ("Private number", text("private_number")),
        ("Verified by", text("verified_by")),
        ("Applied", time("applied_at")),
        ("First train", text("train")),
    ],
    "direction": [
        ("Direction", text("about")),
        ("Proposed", time("began_at")),
        ("Private number", text("private_number")),
        ("Ended", time("given_up_at")),
    ],
    "line-clear": [
        ("Train", text("train")),
        ("Section", text("section")),
        ("Asked", time("began_at")),
        ("Private number", text("private_number")),
        ("Entered", time("entered_at")),
        ("Arrived", time("arrived_at")),
    ],
    "duty": [
        ("Station Master", text("holder")),
        ("Post", text("post")),
        ("From", time("began_at")),
        ("To", time("left_at")),
        ("Signed for", lambda record: ", ".join(record.seen)),
    ],
}
