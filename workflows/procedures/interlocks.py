"""Rules that keep trains and work apart, which several kinds share."""

from collections.abc import Iterable, Iterator

from workflows.engine.act import Act
from workflows.engine.models import Held
from workflows.engine.procedure import Procedure
from workflows.engine.refusals import Lead
from workflows.engine.rules import Objection, rule
from workflows.engine.situation import Holding, Situation, numbers
from workflows.procedures.leaving_out import staying, unless_left_out
from workflows.wording import say


@rule("train-authorised", id="interlocks.no_train_authorised")
def no_train_authorised(record: Procedure, act: Act) -> Objection | None:
    """A point is left as it is while a train holds an authority to pass over it."""
    if held := act.held(Held.AUTHORISED):
        message = say(
            "A train is authorised over {gear} by {numbers}. It must pass first, or the authority be cancelled.",
            gear=act.situation.held_gear(held),
            numbers=numbers(held),
        )
        return Objection(message, Lead.to(held[0].number))
    return None


@rule("still-secured", id="interlocks.not_secured")
def not_secured(record: Procedure, act: Act) -> Objection | None:
    """A point is not worked on or tested while it is secured for trains."""
    held = act.held(Held.SECURED, on=staying(act))
    return unless_left_out(act, held, still_secured(act, held))


def still_secured(act: Act, held: list[Holding]) -> Objection | None:
    if not held:
        return None
    message = say(
        "Still secured under {numbers}: {gear}. The SM releases it first.",
        numbers=numbers(held),
        gear=act.situation.held_gear(held),
    )
    return Objection(message, Lead.to(held[0].number))


def staff_at(situation: Situation, refs: Iterable[str]) -> Iterator[str]:
    """A caution for whoever authorises a train over this gear."""
    if held := situation.on(refs, Held.ATTENDED):
        yield say(
            "Staff are working at {gear}, under {numbers}. Warn them before the train moves.",
            gear=situation.held_gear(held),
            numbers=numbers(held),
        )


def trains_in(act: Act, section: str) -> list[Holding]:
    """The line clears on a section that are granted or entered."""
    return act.held(Held.LINE_CLEAR, on=[section])
