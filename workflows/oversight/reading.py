"""One of the office's signatures in words, for the person who is about to give it with a passkey."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from workflows.engine.procedure import KINDS
from workflows.ledger.personal import Content
from workflows.wording import joined, say

Rows = Iterator[tuple[object, object]]

# Each one's heading, and its statement.
WORDS = {
    "review": (say("Review"), say("I have reviewed these registers up to this day.")),
    "reconciliation": (
        say("Reconciliation"),
        say("The disconnections listed above agree with my own record of the day, apart from anything in my remarks."),
    ),
    "statement": (
        say("Monthly statement"),
        say("I seal this statement as it stands. Anything corrected later will be listed in the next."),
    ),
    "sign_off": (say("Irregularities"), say("I have reviewed those that are ticked, and sign them off.")),
    "circular": (say("Circular"), say("This circular is to be carried out in the division by this day.")),
    "exemption": (say("Exemption"), say("I exempt them, for the reason in my remarks.")),
}


def reading_of(entry: Content) -> Rows:
    row = entry["changes"]
    heading, statement = WORDS[row["what"]]
    yield heading, row["place"]
    yield from _particulars(row["what"], row["topic"], date.fromisoformat(row["day"]), row["details"])
    if row["remarks"]:
        yield say("Remarks"), row["remarks"]
    yield say("By"), joined([row["name"], row["designation"]], ", ")
    yield "", statement if row["details"].get("exempt", True) else say("I withdraw their exemption.")


def _particulars(what: str, topic: str, day: date, details: dict[str, Any]) -> Rows:
    shown = f"{day:%d-%m-%Y}"
    match what:
        case "review":
            yield from [(say("Register"), KINDS[topic].REGISTER), (say("Reviewed up to"), shown)]
        case "reconciliation":
            yield from [(say("Day"), shown), (say("Disconnections"), ", ".join(details) or "–")]
        case "statement":
            yield from [(say("Month"), f"{day:%m-%Y}"), (say("Failures"), ", ".join(details["lines"]) or "–")]
            if corrected := [number for _, number, *_ in details["corrections"]]:
                yield say("Corrections"), ", ".join(corrected)
        case "sign_off":
            yield from ((number or code, joined([code, words], ": ")) for _, code, number, words in details["items"])
        case "circular":
            yield from [(details["reference"], details["title"]), (say("What it orders"), details["words"])]
            yield from ((question, say("Yes") if yes else say("No")) for question, yes in details["checklist"])
            if details["document"]:
                yield say("Document"), f"SHA-256 {details['document']['sha256']}"
            yield say("Due by"), shown
        case "exemption":
            yield say("Checks"), ", ".join(details["subjects"])
