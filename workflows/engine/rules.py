"""A rule: one reason, with its citation, for which a step may be refused."""

import inspect
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from workflows.engine.refusals import Lead, Refused
from workflows.wording import joined, say

if TYPE_CHECKING:
    from workflows.engine.act import Act
    from workflows.engine.procedure import Procedure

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

    def asked_early(self, of: Callable[["Act"], Iterable[Any]], *, id: str, words: str) -> "Rule":
        """A copy of a caused step's rule, for the step that causes it. `of` gives the records that it is asked of.

        The caused step obeys the rule in any case. With the copy, a page can show the refusal before anyone presses.
        """

        def test(record: Any, act: "Act") -> Objection | None:
            return next(filter(None, (self.test(each, act) for each in of(act))), None)

        return replace(self, id=id, words=say(words), test=test)


def rule(
    code: str,
    source: str = OURS,
    *,
    id: str = "",
    on_input: bool = False,
    waiver_flag: str = "",
    answered_by: str = "",
    rechecks: tuple[str, ...] = (),
) -> Callable[[Test], Rule]:
    """Declare a rule. Its docstring states it in plain words.

    `id` is kept in stored refusals and in the rulebook's addresses, so it never changes once released.
    A rule that is not `on_input` is also asked before anything is typed, so that a page can show it early.
    One with a `waiver_flag` yields to `because`, and the record is flagged.
    `answered_by` names an input that a page asks for only when this rule objects.
    `rechecks` names the inputs on whose correction it is asked again.
    """

    def declare(test: Test) -> Rule:
        if not id:
            warnings.warn(f"Give the rule {test.__name__} an id.", DeprecationWarning, stacklevel=2)
        return Rule(
            id or f"{test.__module__.removesuffix('.rules').rpartition('.')[2]}.{test.__name__}",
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


@rule("same-person", id="deciding.one_side_each")
def one_side_each(record: "Procedure", act: "Act") -> Objection | None:
    """Nobody signs both sides of a record."""
    side = record.sides(act.situation).get(act.actor.user)
    if side and act.party and side != act.party.name:
        return Objection(
            say(
                "You have acted on this record as {side}. Someone else must act as {party}.",
                side=say(side),
                party=act.party.name,
            )
        )
    return None
