"""What a register shows of a record that its own row does not hold. Each answers for many numbers at once."""

from typing import Any

from railway_ops.families import families
from railway_ops.history import stories
from workflows.engine.flags import Flag
from workflows.engine.models import Record
from workflows.procedures.auto_signal import AutoSignal


def detained_under_cases(numbers: list[str]) -> dict[str, list[dict[str, Any]]]:
    """An SM records a detention on whichever record is at hand: the case, its memo or its disconnection."""
    cases = list(AutoSignal.objects.filter(number__in=numbers))
    family = families(cases)
    return {case.number: [each for one in (case, *family[case.number]) for each in one.detentions] for case in cases}


def cooperated_by_phone(numbers: list[str]) -> dict[str, str]:
    """For each reset whose co-operation was relayed, who gave it."""
    resets = Record.objects.filter(number__in=numbers).only("number", "flags", "about", "about_words")
    told = stories(reset for reset in resets if Flag.RELAYED in reset.flags)
    given = ((number, each.stated) for number, story in told.items() for each in story if each.step == "cooperate")
    return {number: stated.get("relayed_from", "") for number, stated in given}


def cranked_to(numbers: list[str]) -> dict[str, list[str]]:
    """For each point that was re-cranked, its positions in turn."""
    told = stories(Record.objects.filter(number__in=numbers, authors__has_key="change"))
    return {
        number: [each.stated["position"] for each in story if "position" in each.stated]
        for number, story in told.items()
    }
