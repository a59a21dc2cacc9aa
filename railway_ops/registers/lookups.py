"""What a register shows of a record that its own row does not hold. Each answers for many numbers at once."""

from typing import Any

from railway_ops.families import families
from railway_ops.history import histories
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
    resets = Record.objects.filter(number__in=numbers).only("number", "kind", "flags", "about", "about_words")
    callers = {}
    for number, lines in histories(reset for reset in resets if Flag.RELAYED in reset.flags).items():
        for line in lines:
            if line.step.name == "cooperate" and (caller := line.facts.get("relayed_from")):
                callers[number] = [caller.text, *caller.corrections][-1]
    return callers
