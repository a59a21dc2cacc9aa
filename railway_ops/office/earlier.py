"""A record as it stood at an earlier moment, going by when each step happened and not by when it was entered."""

import copy
from datetime import datetime
from typing import TypeVar

from workflows.engine.procedure import Procedure
from workflows.engine.snapshots import fold
from workflows.engine.timing import Happening
from workflows.wording import from_json

P = TypeVar("P", bound=Procedure)


def as_it_stood(record: P, told: list[Happening], moment: datetime) -> P:
    """A copy, to be read and never saved. A correction counts from the time of the step that it corrects.

    One that was entered whole, as from paper, has its last state from the start: `finished_at` says if it had ended.
    """
    earlier = [each for each in told if (each.corrects or each).at < moment]
    columns = fold(each.entry for each in earlier)
    changed = {name for each in told if each not in earlier for name in each.changes if name in columns}
    then = copy.copy(record)
    # Straight into the instance, since django-fsm lets only a step set the state.
    vars(then).update(
        {each.attname: each.to_python(columns[each.name]) for each in record._meta.fields if each.name in changed}
    )
    if "about_words" in changed:
        then.about = from_json(then.about_words)
    if record.finished_at and record.finished_at >= moment:
        then.finished_at = None
    return then
