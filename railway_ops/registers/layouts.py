"""Each register's columns, between the record's number and its state."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from railway_ops.registers import lookups
from railway_ops.registers.columns import (
    DETAINED,
    Column,
    about,
    in_readers_language,
    labels,
    link,
    minutes,
    plain,
    signer,
    term,
    yes_no,
)
from railway_ops.registers.counting import department_of
from workflows.network.models import Position, is_unlisted, name_of, place_of
from workflows.procedures.auto_signal.terms import Why
from workflows.procedures.failure import Cause, Department, Symptom
from workflows.procedures.inspection import Result
from workflows.procedures.obstruction import Finding
from workflows.procedures.report import View
from workflows.wording import joined, say

SYMPTOMS, CAUSES, DEPARTMENTS = labels(Symptom), labels(Cause), labels(Department)
SM, MAINTAINER = say("Station Master"), say("Maintainer")


def _failed_gear(english: str, words: Any, moved: list[Mapping[str, str]]) -> str:
    gear, gone = in_readers_language(english, words), [say("{about} (moved)", about=each["about"]) for each in moved]
    return joined([gear, *gone], "; ") if gone else gear


def gear_names(station: str, covers: list[str], gear_text: str, written: Mapping[str, str]) -> str:
    """As `load_register` reads them."""
    names = (gear_text if is_unlisted(ref) else name_of(ref) if place_of(ref) == station else ref for ref in covers)
    return written["gear"] if "gear" in written else ", ".join(names)


def _nature(symptom: str, further: list[str], details: str, imported: bool) -> str:
    if imported:
        return details
    symptoms = [SYMPTOMS[each] for each in (symptom, *further)]
    return "; ".join(map(str, filter(None, [*symptoms, details])))


def _department(department: str, cause: str, imported: bool, written: Mapping[str, str]) -> str | None:
    return written.get("department") or DEPARTMENTS.get(department_of(department, cause, imported))


def _cooperated(signed_by: Mapping[str, str], caller: str | None) -> str | None:
    """When it came by phone, the signature is that of the SM who took the call."""
    return say("{name}, by phone", name=caller) if caller else signed_by.get("cooperate")


def _positions(last: str, in_turn: list[str] | None) -> str:
    return joined((Position(each).label for each in in_turn or [last]), ", ")


def _handle_back(taken: bool, still_out: bool, returned_at: datetime | None, released_at: datetime | None) -> object:
    if still_out:
        return say("Still out")
    return (returned_at or released_at) if taken else None


LAYOUTS: dict[str, tuple[Column, ...]] = {
    "failure": (
        Column(say("Gear"), ("about", "about_words", "moved"), _failed_gear, in_sheet=False),
        Column(say("Gear"), ("station", "covers", "gear_text", "as_written"), gear_names, to_read=False),
        Column(say("Nature of failure"), ("symptom", "further_symptoms", "details", "imported"), _nature),
        plain(say("Failed at"), "began_at"),
        plain(say("Told at"), "acknowledged_at"),
        plain(say("Arrived at"), "arrived_at"),
        # A memo that was sent back is not rectified, though it once was.
        Column(say("Rectified at"), ("rectified_at", "minutes"), lambda at, taken: None if taken is None else at),
        minutes(say("Duration"), "minutes", in_sheet=False),
        minutes(say("Minutes to rectify"), "minutes", to_read=False),
        plain(say("Closed at"), "closed_at", to_read=False),
        minutes(say("Minutes out of use"), "minutes_out", to_read=False),
        Column(say("Cause"), ("cause", "as_written"), lambda cause, written: written.get("cause") or CAUSES.get(cause)),
        Column(say("Department"), ("department", "cause", "imported", "as_written"), _department),
        *DETAINED,
        plain(say("Remarks"), "work_done", to_read=False),
        signer(SM, "close", "cancel", "open", "from_paper"),
        signer(MAINTAINER, "rectify", "acknowledge"),
        yes_no(say("Counted"), "counted", to_read=False),
    ),
    "obstruction": (
        about(say("Point")),
        term(say("Wanted"), "position", Position),
        plain(say("Flashing"), "began_at"),
        plain(say("Inspected by"), "name"),
        term(say("Finding"), "finding", Finding),
        plain(say("What was in the point"), "what"),
        plain(say("Restored"), "restored_at"),
        link(say("Failure memo"), "failure"),
        *DETAINED,
        signer(SM, "restore", "declare_failure", "cancel"),
    ),
    "disconnection": (
        about(say("Gear")),
        plain(say("Work"), "work"),
        plain(say("Repercussion on signals"), "repercussion", to_read=False),
        plain(say("Asked"), "began_at"),
        minutes(say("For"), "minutes"),
        signer(say("Asked by"), "open"),
        plain(say("Allowed"), "allowed_at"),
        signer(say("Answered by"), "allow", "refuse", "from_paper"),
        plain(say("Reason"), "reason"),
        plain(say("Reconnected"), "reconnected_at"),
        signer(say("Offered by"), "offer"),
        signer(say("Accepted by"), "reconnect"),
        *DETAINED,
    ),
    "reconnection": (
        about(say("Gear")),
        link(say("Disconnection"), "disconnection"),
        plain(say("Work done"), "work_done"),
        plain(say("Offered"), "began_at"),
        plain(say("Accepted"), "accepted_at"),
        signer(MAINTAINER, "open"),
        signer(SM, "accept", "reject"),
        link(say("Rest moved to"), "remainder"),
    ),
    "securing": (
        about(say("Point")),
        Column(say("Set to"), ("position",), _positions, looks_up=lookups.cranked_to),
        yes_no(say("Crank handle"), "crank_handle"),
        plain(say("Secured by"), "by"),
        plain(say("Secured"), "began_at"),
        signer(SM, "open"),
        plain(say("Released"), "released_at"),
        signer(say("Released by"), "release"),
        Column(
            say("Handle returned"), ("crank_handle", "handle_out", "handle_returned_at", "released_at"), _handle_back
        ),
    ),
    "authority": (
        plain(say("Train"), "train"),
        about(say("Route")),
        plain(say("Issued"), "began_at"),
        signer(SM, "open"),
        signer(say("Loco Pilot"), "receive"),
        plain(say("Passed"), "passed_at"),
        plain(say("Line seen clear by"), "line_verified_by", to_read=False),
    ),
    "report": (
        about(say("Signal")),
        plain(say("Reported"), "began_at"),
        plain(say("Train"), "train"),
        plain(say("Heard from"), "reported_by"),
        term(say("View ahead"), "view", View),
        Column(say("Speed past it, in km/h"), ("speed",), lambda speed: None if speed is None else f"{speed:g}"),
        plain(say("What was seen"), "details"),
    ),
    "auto-signal": (
        about(say("Signal")),
        plain(say("Seen at ON"), "began_at"),
        term(say("Cause"), "cause", Why),
        link(say("Failure memo"), "failure"),
        *(replace(column, fields=(), looks_up=lookups.detained_under_cases) for column in DETAINED),
    ),
    "reset": (
        plain(say("Axle counter"), "gear"),
        plain(say("Opened"), "began_at"),
        yes_no(say("Supervisory"), "supervisory"),
        plain(say("Last train"), "last_train"),
        plain(say("Counter before"), "counter_before"),
        plain(say("Counter after"), "counter_after"),
        plain(say("Private number"), "private_number"),
        plain(say("Verified by"), "verified_by"),
        plain(say("Applied"), "applied_at"),
        plain(say("First train"), "train"),
        signer(SM, "apply", "open"),
        Column(say("Co-operated"), ("signed_by",), _cooperated, looks_up=lookups.cooperated_by_phone),
    ),
    "direction": (
        about(say("Direction")),
        plain(say("Proposed"), "began_at"),
        plain(say("Private number"), "private_number"),
        plain(say("Ended"), "given_up_at"),
    ),
    "line-clear": (
        plain(say("Train"), "train"),
        plain(say("Section"), "section"),
        plain(say("Asked"), "began_at"),
        plain(say("Private number"), "private_number"),
        plain(say("Entered"), "entered_at"),
        plain(say("Arrived"), "arrived_at"),
    ),
    "inspection": (
        about(say("Check")),
        plain(say("Done on"), "tested_on"),
        term(say("Result"), "result", Result),
        plain(say("Required"), "required"),
        signer(MAINTAINER, "open"),
        signer(say("Verified by"), "verify"),
        plain(say("Reason"), "reason"),
    ),
    "duty": (
        plain(SM, "holder"),
        plain(say("Post"), "post"),
        plain(say("From"), "began_at"),
        plain(say("To"), "left_at"),
        Column(say("Signed for"), ("seen",), ", ".join),
    ),
}
