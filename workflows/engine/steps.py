"""The one declaration of a step, from which its page, its API route and its checks all come."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from django_fsm import ANY_STATE, RETURN_VALUE, transition

from workflows.engine.actor import Party
from workflows.engine.inputs import Code, Input, Moment, Text, Upload
from workflows.engine.models import NEW
from workflows.engine.rules import Rule, one_side_each
from workflows.staff.models import Role
from workflows.wording import say

Method = TypeVar("Method", bound=Callable[..., Any])

AT = Moment("When it happened", rare=True, hint="Leave it empty for now.")


@dataclass(frozen=True)
class Step:
    name: str
    label: str
    done: str
    statement: str
    sources: tuple[str, ...]
    moves: tuple[tuple[str, str], ...]
    by: tuple[Party, ...]
    signed: bool
    relayable: bool
    takes: Mapping[str, Input]
    rules: Sequence[Rule]
    keeps: Sequence[str]
    stamps: str
    binds: bool
    quiet: bool
    settles: Callable[[Any], None] | None
    backdated: bool = False
    cites: str = ""

    @property
    def all_rules(self) -> list[Rule]:
        """In the order that they are asked."""
        return [one_side_each, *self.rules] if self.binds else list(self.rules)

    @property
    def opens(self) -> bool:
        return self.sources == (NEW,)

    @property
    def in_table(self) -> bool:
        """Whether it is part of the kind's own procedure, rather than a step that every record has."""
        return self.sources != (ANY_STATE,)

    @property
    def takes_a_file(self) -> bool:
        """Such a step is taken from a page only, since the API speaks JSON."""
        return any(isinstance(each, Upload) for each in self.takes.values())

    def inputs(self, relayed: bool = False) -> dict[str, Input]:
        inputs = dict(self.takes)
        if relayed:
            inputs = {
                "relayed_from": Text("Who told you", hint="The name of the person who called."),
                **inputs,
            }
            if Role.STATION_MASTER in self.by[0].roles:
                inputs.setdefault("private_number", Code("Their private number"))
        return {**inputs, "at": inputs.get("at", AT)}


def step(
    source: str | Sequence[str],
    *,
    to: str | Sequence[str] | Mapping[str, str] | None = None,
    by: Party | Sequence[Party] = (),
    label: str = "",
    done: str,
    cites: str = "",
    signed: bool = False,
    relayable: bool = False,
    takes: Mapping[str, Input] | None = None,
    rules: Sequence[Rule] = (),
    keeps: Sequence[str] = (),
    stamps: str = "",
    binds: bool = False,
    quiet: bool = False,
    when: Callable[[Any], bool] | None = None,
    settles: Callable[[Any], None] | None = None,
    backdated: bool = False,
) -> Callable[[Method], Method]:
    """Declare a method to be a django-fsm transition and a step. Its docstring is what the person attests.

    to:      a state; several, of which the method returns one; or one for each source that moves.
    by:      who takes it. With nobody, only another step or a timer can cause it.
    label:   its button. `done` is its line in the history.
    cites:   the paragraph that orders it, or OURS.
    keeps:   the inputs that go into columns of the same name. `stamps` names the column for its time.
    binds:   it ties the person to one side of the record, as opening and signing always do.
    quiet:   it leaves the version alone, so that it makes nobody's page stale.
    when:    a condition on the record that counts as part of its state.
    settles: checks the inputs of an act against each other, once each is valid alone.
    backdated: when another record's step causes it, it takes the time of that record's opening.
    """
    sources = (source,) if isinstance(source, str) else tuple(source)
    opens = sources == (NEW,)

    def target(state: str) -> Any:
        if isinstance(to, Mapping):
            return to.get(state)
        return to if to is None or isinstance(to, str) else RETURN_VALUE(*to)

    def reached(state: str) -> list[str]:
        found = to.get(state) if isinstance(to, Mapping) else to
        return [found] if isinstance(found, str) else list(found or ())

    def declare(method: Method) -> Method:
        declared = Step(
            name=method.__name__,
            label=say(label),
            done=say(done),
            statement=say(" ".join((inspect.getdoc(method) or "").split())),
            sources=sources,
            moves=tuple((state, each) for state in sources for each in reached(state)),
            by=(by,) if isinstance(by, Party) else tuple(by),
            signed=signed,
            relayable=relayable,
            takes=takes or {},
            rules=rules,
            keeps=keeps,
            stamps="began_at" if opens else stamps,
            binds=binds or opens or (signed and sources != (ANY_STATE,)),
            quiet=quiet,
            settles=settles,
            backdated=backdated,
            cites=say(cites),
        )
        wrapped: Any = method
        for state in sources:
            wrapped = transition("state", state, target(state), conditions=[when] if when else None)(wrapped)
        wrapped.step = declared
        return cast(Method, wrapped)

    return declare
