"""A rule: one reason, with its citation, for which a step may be refused."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from workflows.engine.refusals import Lead, Refused
from workflows.wording import joined, say

if TYPE_CHECKING:
    from workflows.engine.act import Act

OURS = "Railway Ops' own rule"


@dataclass(frozen=True)
class Objection:
    """What a rule holds against a step. `way_out` says how the same step may still be taken."""

    message: str
    lead: Lead | None = None
    way_out: str = ""


Test = Callable[[Any, "Act"], Objection | None]


@dataclass(frozen=True)
class Rule:
    id: str
    code: str
    source: str
    words: str
    test: Test
    on_input: bool
    waiver_flag: str
    answered_by: str
    rechecks: tuple[str, ...] = ()

    def refusal(self, act: "Act") -> Refused | None:
        objection = self.test(act.record, act)
        if objection is None:
            return None
        message = joined([objection.message, objection.way_out])
        return Refused(self.code, message, self.source, lead=objection.lead, rule=self.id, way_out=objection.way_out)


def rule(
    code: str,
    source: str = OURS,
    *,
    on_input: bool = False,
    waiver_flag: str = "",
    answered_by: str = "",
    rechecks: tuple[str, ...] = (),
) -> Callable[[Test], Rule]:
    """Declare a rule. Its docstring states it in plain words.

    A rule that is not `on_input` is also asked before anything is typed, so that a page can show it early.
    One with a `waiver_flag` yields to `because`, and the record is flagged.
    `answered_by` names an input that a page asks for only when this rule objects.
    `rechecks` names the inputs on whose correction it is asked again.
    """

    def declare(test: Test) -> Rule:
        name = f"{test.__module__.removesuffix('.rules').rpartition('.')[2]}.{test.__name__}"
        return Rule(
            name,
            code,
            say(source),
            say(" ".join((inspect.getdoc(test) or "").split())),
            test,
            on_input,
            waiver_flag,
            "because" if waiver_flag else answered_by,
            rechecks,
        )

    return declare
