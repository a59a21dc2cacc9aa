"""What each register shows after a record's number."""

from collections.abc import Callable
from operator import attrgetter, methodcaller
from typing import Any

from railway_ops.desks.tags import when
from workflows.wording import joined, say, span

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
        (
            say("Gear"),
            lambda memo: joined(
                [memo.about, *(say("{about} (moved)", about=each["about"]) for each in memo.moved)], "; "
            ),
        ),
        (say("Symptom"), text("symptoms")),
        (say("Failed"), time("began_at")),
        (say("To rectify"), duration("minutes")),
        (say("Out of use"), duration("minutes_out")),
        (say("Cause"), words("cause")),
        (say("Trains detained"), detained),
    ],
    "obstruction": [
        (say("Point"), text("about")),
        (say("Wanted"), words("position")),
        (say("Flashing"), time("began_at")),
        (say("Inspected by"), text("name")),
        (say("Finding"), lambda record: record.what or record.get_finding_display()),
        (say("Restored"), time("restored_at")),
    ],
    "disconnection": [
        (say("Gear"), text("about")),
        (say("Work"), text("work")),
        (say("Asked"), time("began_at")),
        (say("For"), duration("minutes")),
        (say("Allowed"), time("allowed_at")),
        (say("Reconnected"), time("reconnected_at")),
    ],
    "reconnection": [
        (say("Gear"), text("about")),
        (say("Disconnection"), text("disconnection_id")),
        (say("Work done"), text("work_done")),
        (say("Offered"), time("began_at")),
        (say("Accepted"), time("accepted_at")),
    ],
    "securing": [
        (say("Point"), text("about")),
        (say("Set to"), words("position")),
        (say("Crank handle"), lambda record: say("Taken") if record.crank_handle else say("Not taken")),
        (say("Secured by"), text("by")),
        (say("Secured"), time("began_at")),
        (say("Released"), time("released_at")),
    ],
    "authority": [
        (say("Train"), text("train")),
        (say("Route"), text("about")),
        (say("Issued"), time("began_at")),
        (say("Passed"), time("passed_at")),
    ],
    "report": [
        (say("Signal"), text("about")),
        (say("Reported"), time("began_at")),
        (say("Heard from"), text("reported_by")),
        (say("Report"), methodcaller("summary")),
    ],
    "auto-signal": [
        (say("Signal"), text("about")),
        (say("Seen at ON"), time("began_at")),
        (say("Cause"), words("cause")),
        (say("Failure memo"), text("failure_id")),
        (say("Trains detained"), detained),
    ],
    "reset": [
        (say("Axle counter"), text("gear")),
        (say("Opened"), time("began_at")),
        (say("Last train"), text("last_train")),
        (say("Reading"), methodcaller("summary")),
        (say("Private number"), text("private_number")),
        (say("Verified by"), text("verified_by")),
        (say("Applied"), time("applied_at")),
        (say("First train"), text("train")),
    ],
    "direction": [
        (say("Direction"), text("about")),
        (say("Proposed"), time("began_at")),
        (say("Private number"), text("private_number")),
        (say("Ended"), time("given_up_at")),
    ],
    "line-clear": [
        (say("Train"), text("train")),
        (say("Section"), text("section")),
        (say("Asked"), time("began_at")),
        (say("Private number"), text("private_number")),
        (say("Entered"), time("entered_at")),
        (say("Arrived"), time("arrived_at")),
    ],
    "duty": [
        (say("Station Master"), text("holder")),
        (say("Post"), text("post")),
        (say("From"), time("began_at")),
        (say("To"), time("left_at")),
        (say("Signed for"), lambda record: ", ".join(record.seen)),
    ],
}
